;;; Streams (SRFI 41 and MIT Scheme)
;;;
;;; A stream is () or a pair whose cdr is a promise, so its first item is always
;;; computed. Where the two orders of a count and a stream differ, both are taken.

;; Whether the stream has a first item.
(define (%stream-goes-on? who stream)
  (cond ((stream-pair? stream) #t)
        ((null? stream) #f)
        (else (%expected who "STREAM" stream))))

(define (%streams-go-on? who streams)
  (every (lambda (stream) (%stream-goes-on? who stream)) streams))

;; Calls (receiver who stream count), whichever of the two came first.
(define (%stream-and-count who left right receiver)
  (let ((stream (if (number? left) right left))
        (count (if (number? left) left right)))
    (%stream-goes-on? who stream)
    (%need-count who count)
    (receiver who stream count)))

;; stream-null The empty stream.
(define stream-null '())

;; (stream? x) Whether it is a stream, empty or not.
(define (stream? object) (or (null? object) (stream-pair? object)))

;; (stream-first stream) The same as stream-car.
(define (stream-first stream)
  (if (stream-pair? stream) (car stream) (%expected 'stream-first "STREAM" stream)))

;; (stream-rest stream) The same as stream-cdr.
(define (stream-rest stream)
  (if (stream-pair? stream) (force (cdr stream)) (%expected 'stream-rest "STREAM" stream)))

;; (stream x ...) A stream of the arguments.
(define (stream . items) (list->stream items))

;; (list->stream list) A stream of the items.
(define (list->stream items)
  (cond ((pair? items) (cons-stream (car items) (list->stream (cdr items))))
        ((null? items) '())
        (else (%expected 'list->stream "LIST" items))))

;; The first `count` items, or with #f all. Nothing after them is forced.
(define (%stream-items who stream count)
  (let next ((rest stream) (left count) (items '()))
    (cond ((or (eqv? left 0) (not (%stream-goes-on? who rest))) (reverse items))
          ((eqv? left 1) (reverse (cons (car rest) items)))
          (else (next (force (cdr rest)) (and left (- left 1)) (cons (car rest) items))))))

;; (stream->list stream [k]) A list of the items, or of the first k at most.
(define stream->list
  (case-lambda
    ((stream) (%stream-items 'stream->list stream #f))
    ((left right) (%stream-and-count 'stream->list left right %stream-items))))

;; (stream-head stream k) A stream of the first k items, which are computed now.
(define (stream-head stream count)
  (%stream-and-count 'stream-head stream count
                     (lambda (who stream count)
                       (let ((items (%stream-items who stream count)))
                         (when (< (length items) count) (%refuse-range who count))
                         (let ((head (list->stream items)))
                           (stream-length head)
                           head)))))

(define (%stream-after who stream count)
  (let next ((rest stream) (left count))
    (cond ((= left 0) rest)
          ((%stream-goes-on? who rest) (next (force (cdr rest)) (- left 1)))
          (else (%refuse-range who count)))))

;; (stream-tail stream k) The stream less its first k items.
(define (stream-tail stream count) (%stream-and-count 'stream-tail stream count %stream-after))

;; (stream-ref stream k) The item at k, from 0.
(define (stream-ref stream index)
  (%need-count 'stream-ref index)
  (let ((rest (%stream-after 'stream-ref stream index)))
    (if (%stream-goes-on? 'stream-ref rest) (car rest) (%refuse-range 'stream-ref index))))

(define (%stream-take who stream count)
  (if (and (> count 0) (%stream-goes-on? who stream))
      (cons-stream (car stream) (if (= count 1) '() (%stream-take who (force (cdr stream)) (- count 1))))
      '()))

;; (stream-take k stream) A stream of the first k items at most.
(define (stream-take count stream) (%stream-and-count 'stream-take count stream %stream-take))

(define (%stream-drop who stream count)
  (if (and (> count 0) (%stream-goes-on? who stream))
      (%stream-drop who (force (cdr stream)) (- count 1))
      stream))

;; (stream-drop k stream) The stream less its first k items at most.
(define (stream-drop count stream) (%stream-and-count 'stream-drop count stream %stream-drop))

;; (stream-take-while test stream) The items before the first that fails.
(define (stream-take-while test stream)
  (%need-procedure 'stream-take-while test)
  (if (and (%stream-goes-on? 'stream-take-while stream) (test (car stream)))
      (cons-stream (car stream) (stream-take-while test (force (cdr stream))))
      '()))

;; (stream-drop-while test stream) The stream from the first item that fails.
(define (stream-drop-while test stream)
  (%need-procedure 'stream-drop-while test)
  (if (and (%stream-goes-on? 'stream-drop-while stream) (test (car stream)))
      (stream-drop-while test (force (cdr stream)))
      stream))

(define (%map-streams who procedure streams)
  (if (%streams-go-on? who streams)
      (cons-stream (apply procedure (map car streams)) (%map-streams who procedure (map stream-cdr streams)))
      '()))

(define (%map-stream procedure stream)
  (if (%stream-goes-on? 'stream-map stream)
      (cons-stream (procedure (car stream)) (%map-stream procedure (force (cdr stream))))
      '()))

;; (stream-map procedure stream ...) As map, for streams.
(define (stream-map procedure stream . more)
  (%need-procedure 'stream-map procedure)
  (if (null? more)
      (%map-stream procedure stream)
      (%map-streams 'stream-map procedure (cons stream more))))

;; (stream-zip stream ...) As zip, for streams.
(define (stream-zip stream . more) (%map-streams 'stream-zip list (cons stream more)))

;; (stream-for-each procedure stream ...) As for-each, for streams.
(define (stream-for-each procedure stream . more)
  (%need-procedure 'stream-for-each procedure)
  (if (null? more)
      (when (%stream-goes-on? 'stream-for-each stream)
        (procedure (car stream))
        (stream-for-each procedure (force (cdr stream))))
      (stream-for-each (lambda (row) (apply procedure row))
                       (%map-streams 'stream-for-each list (cons stream more)))))

;; (stream-filter test stream) A stream of the items that pass.
(define (stream-filter test stream)
  (%need-procedure 'stream-filter test)
  (let next ((rest stream))
    (cond ((not (%stream-goes-on? 'stream-filter rest)) '())
          ((test (car rest)) (cons-stream (car rest) (stream-filter test (force (cdr rest)))))
          (else (next (force (cdr rest)))))))

(define (%join-streams who streams)
  (if (%stream-goes-on? who streams)
      (let next ((rest (car streams)))
        (if (%stream-goes-on? who rest)
            (cons-stream (car rest) (next (force (cdr rest))))
            (%join-streams who (force (cdr streams)))))
      '()))

;; (stream-append stream ...) The streams joined.
(define (stream-append . streams) (%join-streams 'stream-append (list->stream streams)))

;; (stream-concat streams) The streams in a stream, joined.
(define (stream-concat streams) (%join-streams 'stream-concat streams))

;; (stream-append-map procedure stream ...) The streams that stream-map gives, joined.
(define (stream-append-map procedure stream . more)
  (%need-procedure 'stream-append-map procedure)
  (%join-streams 'stream-append-map (%map-streams 'stream-append-map procedure (cons stream more))))

(define (%fold-stream who combine result stream)
  (%need-procedure who combine)
  (if (%stream-goes-on? who stream)
      (%fold-stream who combine (combine result (car stream)) (force (cdr stream)))
      result))

;; (stream-fold combine initial stream) As fold-left, for a stream.
(define (stream-fold combine initial stream) (%fold-stream 'stream-fold combine initial stream))

;; (stream-reduce combine default stream) As reduce-left, for a stream.
(define (stream-reduce combine default stream)
  (reduce-left combine default (%stream-items 'stream-reduce stream #f)))

;; (stream-scan combine initial stream) A stream of the initial value and each result of stream-fold.
(define (stream-scan combine initial stream)
  (%need-procedure 'stream-scan combine)
  (cons-stream initial
               (if (%stream-goes-on? 'stream-scan stream)
                   (let ((result (combine initial (car stream))))
                     (cons-stream result (stream-cdr (stream-scan combine result (force (cdr stream))))))
                   '())))

;; (stream-length stream) The number of items.
(define (stream-length stream) (%fold-stream 'stream-length (lambda (total item) (+ total 1)) 0 stream))

;; (stream-reverse stream) A stream of the items, last first.
(define (stream-reverse stream) (list->stream (%fold-stream 'stream-reverse xcons '() stream)))

;; (stream-last-pair stream) The stream from its last item.
(define (stream-last-pair stream)
  (if (and (%stream-goes-on? 'stream-last-pair stream) (stream-pair? (force (cdr stream))))
      (stream-last-pair (force (cdr stream)))
      stream))

;; (stream-iterate successor seed) The seed, its successor, and so on without end.
(define (stream-iterate successor seed)
  (%need-procedure 'stream-iterate successor)
  (cons-stream seed (stream-iterate successor (successor seed))))

;; (stream-from start [step]) The numbers from start on.
(define (stream-from start . options)
  (let ((step (%argument-or options 0 1)))
    (for-each (lambda (n) (unless (number? n) (%expected 'stream-from "NUMBER" n))) (list start step))
    (stream-iterate (lambda (number) (+ number step)) start)))

;; (stream-range start end [step]) The numbers from start to before end.
(define (stream-range start end . options)
  (for-each (lambda (n) (unless (real? n) (%expected 'stream-range "NUMBER" n))) (cons* start end options))
  (let* ((step (%argument-or options 0 (if (< start end) 1 -1)))
         (before? (if (> step 0) < >)))
    (stream-take-while (lambda (number) (before? number end)) (stream-from start step))))

;; (stream-constant x ...) A stream that repeats the items without end.
(define (stream-constant . items) (list->stream (apply circular-list items)))

;; (stream-unfold item-of go-on? successor seed) A stream with an item for each seed while they pass.
(define (stream-unfold item-of go-on? successor seed)
  (stream-map item-of (stream-take-while go-on? (stream-iterate successor seed))))

;; (stream-unfolds generator seed) Several streams: the generator gives the next seed and for each (item), #f or ().
(define (stream-unfolds generator seed)
  (define (rounds-from seed)
    (let-values (((next . results) (generator seed)))
      (cons-stream results (rounds-from next))))
  (define (column rounds index)
    (let ((result (list-ref (car rounds) index)))
      (cond ((null? result) '())
            ((pair? result) (cons-stream (car result) (column (stream-cdr rounds) index)))
            (else (column (stream-cdr rounds) index)))))
  (let ((rounds (rounds-from seed)))
    (apply values (list-tabulate (length (car rounds)) (lambda (index) (column rounds index))))))

;; (port->stream [port]) A stream of the port's characters.
(define (port->stream . port)
  (let* ((port (%argument-or port 0 (current-input-port)))
         (char (read-char port)))
    (if (eof-object? char) '() (cons-stream char (port->stream port)))))
