;;; The built-ins of Scheme and Lisp in Perl that call procedures.
;;;
;;; Programs cannot see a name that starts with %. Every other name here means
;;; the built-in, whatever a program defines later. Lisp in Perl takes () for
;;; false, so no test here may depend on the truth of a list.

(define true #t)
(define false #f)
(define nil '())

;;; Mapping. Results are gathered in reverse and never changed in place, so a
;;; continuation that enters the procedure again leaves earlier results alone.

;; Folds over the rows of the lists until one of them ends.
(define (%fold-rows operator combine result lists)
  (let next-row ((result result) (rests lists))
    (let next ((rests rests) (wholes lists) (row '()) (later '()))
      (cond ((null? rests) (next-row (combine (reverse row) result) (reverse later)))
            ((pair? (car rests))
             (next (cdr rests) (cdr wholes) (cons (caar rests) row) (cons (cdar rests) later)))
            ((null? (car rests)) result)
            (else (%expected operator "LIST" (car wholes)))))))

(define (%map operator procedure items more)
  (unless (procedure? procedure) (%expected operator "PROCEDURE" procedure))
  (cond ((null? more)
         (let next ((rest items) (results '()))
           (cond ((pair? rest) (let ((result (procedure (car rest)))) (next (cdr rest) (cons result results))))
                 ((null? rest) (reverse results))
                 (else (%expected operator "LIST" items)))))
        ((null? (cdr more))
         (let next ((left items) (right (car more)) (results '()))
           (cond ((and (pair? left) (pair? right))
                  (let ((result (procedure (car left) (car right))))
                    (next (cdr left) (cdr right) (cons result results))))
                 ((not (or (pair? left) (null? left))) (%expected operator "LIST" items))
                 ((not (or (pair? right) (null? right))) (%expected operator "LIST" (car more)))
                 (else (reverse results)))))
        (else
         (reverse (%fold-rows operator (lambda (row results) (cons (apply procedure row) results))
                              '() (cons items more))))))

(define (%for-each operator procedure items more)
  (unless (procedure? procedure) (%expected operator "PROCEDURE" procedure))
  (if (null? more)
      (let next ((rest items))
        (cond ((pair? rest) (procedure (car rest)) (next (cdr rest)))
              ((not (null? rest)) (%expected operator "LIST" items))))
      (%fold-rows operator (lambda (row nothing) (apply procedure row) nothing) (begin) (cons items more))))

(define (map procedure items . more) (%map 'map procedure items more))
(define (for-each procedure items . more) (%for-each 'for-each procedure items more))

;; Calls %map or %for-each on the items of vectors or strings.
(define (%across walk operator procedure sequences type is-sequence? sequence->list)
  (let ((lists (map (lambda (sequence)
                      (if (is-sequence? sequence) (sequence->list sequence) (%expected operator type sequence)))
                    sequences)))
    (walk operator procedure (car lists) (cdr lists))))

(define (vector-map procedure first . more)
  (list->vector (%across %map 'vector-map procedure (cons first more) "VECTOR" vector? vector->list)))

(define (vector-for-each procedure first . more)
  (if (and (null? more) (vector? first) (procedure? procedure))
      (do ((index 0 (+ index 1))) ((= index (vector-length first)))
        (procedure (vector-ref first index)))
      (%across %for-each 'vector-for-each procedure (cons first more) "VECTOR" vector? vector->list)))

(define (string-map procedure first . more)
  (let ((results (%across %map 'string-map procedure (cons first more) "STRING" string? string->list)))
    (for-each (lambda (result) (unless (char? result) (%expected 'string-map "CHAR" result))) results)
    (list->string results)))

(define (string-for-each procedure first . more)
  (%across %for-each 'string-for-each procedure (cons first more) "STRING" string? string->list))

;;; member and assoc with a third argument.

(define (%member-by key items same?)
  (unless (list? items) (%expected 'member "LIST" items))
  (let next ((rest items))
    (cond ((null? rest) #f)
          ((same? key (car rest)) rest)
          (else (next (cdr rest))))))

(define (%assoc-by key entries same?)
  (unless (list? entries) (%expected 'assoc "LIST" entries))
  (let next ((rest entries))
    (cond ((null? rest) #f)
          ((not (pair? (car rest))) (%expected 'assoc "PAIR" (car rest)))
          ((same? key (caar rest)) (car rest))
          (else (next (cdr rest))))))

;;; Extents. Each is a vector of its depth, the extent around it, the thunks
;;; for entering and leaving it, and whether those only swap values.

(define %outermost (vector 0))
(%set-extent! %outermost)

(define (%dynamic-wind before thunk after only-swaps?)
  (let ((outer (%extent)))
    (before)
    (%set-extent! (vector (+ (vector-ref outer 0) 1) outer before after only-swaps?))
    (let ((result (thunk)))
      (%set-extent! outer)
      (after)
      result)))

(define (dynamic-wind before thunk after)
  (cond ((not (procedure? before)) (%expected 'dynamic-wind "PROCEDURE" before))
        ((not (procedure? thunk)) (%expected 'dynamic-wind "PROCEDURE" thunk))
        ((not (procedure? after)) (%expected 'dynamic-wind "PROCEDURE" after))
        (else (%dynamic-wind before thunk after #f))))

(define (%swapping swap thunk) (%dynamic-wind swap thunk swap #t))

;; Leaves and enters extents until the target is the current one.
(define (%travel target)
  (let ((here (%extent)))
    (cond ((eq? here target))
          ((< (vector-ref here 0) (vector-ref target 0))
           (%travel (vector-ref target 1))
           ((vector-ref target 2))
           (%set-extent! target))
          (else
           (%set-extent! (vector-ref here 1))
           ((vector-ref here 3))
           (%travel target)))))

;; Leaves the extents of a run that failed. Their swaps are undone, but none of
;; the program's code runs.
(define (%abandon)
  (do ((here (%extent) (%extent))) ((eq? here %outermost))
    (%set-extent! (vector-ref here 1))
    (when (vector-ref here 4) ((vector-ref here 3)))))

;; Goes back into the extents that %abandon has left, again with only their swaps.
(define (%reenter extent)
  (unless (eq? extent %outermost)
    (%reenter (vector-ref extent 1))
    (if (vector-ref extent 4) ((vector-ref extent 2)))
    (%set-extent! extent)))

;; Lets a guard choose a clause in its own extent, and comes back if none fits.
(define (%select-in extent selector mask)
  (let ((here (%extent)))
    (%travel extent)
    (or (%select selector mask) (begin (%travel here) #f))))

(define (%exit status)
  (%travel %outermost)
  (%halt status))

;;; Parameters.

(define make-parameter
  (case-lambda
    ((value) (%parameter value #f))
    ((value converter) (%parameter (converter value) converter))))

;; Each setting is a new pair of a parameter and its other value.
(define (%with-parameters settings thunk)
  (do ((rest settings (cdr rest))) ((null? rest))
    (let ((converter (%parameterize (caar rest))))
      (when converter (set-cdr! (car rest) (converter (cdar rest))))))
  (%swapping (lambda ()
               (do ((rest settings (cdr rest))) ((null? rest))
                 (set-cdr! (car rest) (%swap-parameter! (caar rest) (cdar rest))))
               ;; Swapping back in the opposite order is right even for a parameter that comes twice.
               (set! settings (reverse settings)))
             thunk))

;;; Promises and streams. A promise's cell is (#t . value), (#f . thunk) for
;;; delay, or (0 . thunk) for delay-force. A chain of delay-force shares a cell.

(define (force promise)
  (let again ((cell (%promise-cell promise)))
    (cond ((not cell) promise)
          ((eq? (car cell) #t) (cdr cell))
          (else
           (let* ((chains? (car cell))
                  (result ((cdr cell)))
                  (cell (%promise-cell promise))
                  (next (and chains? (%promise-cell result))))
             ;; The thunk may have forced this very promise, and the first value stands.
             (cond ((eq? (car cell) #t))
                   (next (set-car! cell (car next))
                         (set-cdr! cell (cdr next))
                         (%set-promise-cell! result cell))
                   (else (set-car! cell #t)
                         (set-cdr! cell result)))
             (again cell))))))

(define the-empty-stream '())
(define stream-nil '())
(define stream-null? null?)
(define empty-stream? null?)

(define (stream-car stream)
  (if (and (pair? stream) (%promise-cell (cdr stream))) (car stream) (%expected 'stream-car "STREAM" stream)))

(define (stream-cdr stream)
  (if (and (pair? stream) (%promise-cell (cdr stream))) (force (cdr stream)) (%expected 'stream-cdr "STREAM" stream)))

;;; Ports.

(define (call-with-port port procedure)
  (unless (port? port) (%expected 'call-with-port "PORT" port))
  (let ((result (procedure port)))
    (close-port port)
    result))

(define (call-with-input-file name procedure) (call-with-port (open-input-file name) procedure))
(define (call-with-output-file name procedure) (call-with-port (open-output-file name) procedure))

(define (with-input-from-file name thunk)
  (call-with-input-file name (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

(define (with-output-to-file name thunk)
  (call-with-output-file name (lambda (port) (parameterize ((current-output-port port)) (thunk)))))
