;;; Making and testing lists (SRFI 1)

;; (xcons rest first) As cons, with the arguments exchanged.
(define (xcons rest first) (cons first rest))

;; (cons* x ... rest) As list, but the last argument is the tail.
(define (cons* first . more)
  (let ((backwards (reverse (cons first more))))
    (append-reverse (cdr backwards) (car backwards))))

(define (%tabulate who count procedure)
  (%need-count who count)
  (%need-procedure who procedure)
  (do ((index 0 (+ index 1))
       (results '() (cons (procedure index) results)))
      ((= index count) (reverse results))))

;; (list-tabulate count procedure) The procedure's results on 0, 1, and so on.
(define (list-tabulate count procedure) (%tabulate 'list-tabulate count procedure))

;; (make-initialized-list count procedure) The same as list-tabulate.
(define (make-initialized-list count procedure) (%tabulate 'make-initialized-list count procedure))

;; (iota count [start [step]]) A list of count numbers, by default 0, 1, and so on.
(define (iota count . options)
  (let ((start (%argument-or options 0 0))
        (step (%argument-or options 1 1)))
    (%need-count 'iota count)
    (unless (number? start) (%expected 'iota "NUMBER" start))
    (unless (number? step) (%expected 'iota "NUMBER" step))
    (do ((index (- count 1) (- index 1))
         (numbers '() (cons (+ start (* index step)) numbers)))
        ((< index 0) numbers))))

;; (circular-list x ...) A list that repeats the items without end.
(define (circular-list . items)
  (let ((ring (list-copy items)))
    (when (pair? ring) (set-cdr! (last-pair ring) ring))
    ring))

;; (proper-list? x) The same as list?.
(define (proper-list? object) (list? object))

;; (circular-list? x) Whether its cdrs never end.
(define (circular-list? object)
  (let next ((slow object) (fast object))
    (and (pair? fast)
         (pair? (cdr fast))
         (or (eq? (cdr slow) (cddr fast))
             (next (cdr slow) (cddr fast))))))

;; (dotted-list? x) Whether its cdrs end in something other than ().
(define (dotted-list? object) (not (or (list? object) (circular-list? object))))

;; (not-pair? x) Whether it is anything but a pair.
(define (not-pair? object) (not (pair? object)))

;; (null-list? list) As null?, but refuses what is no list.
(define (null-list? items)
  (cond ((pair? items) #f)
        ((null? items) #t)
        (else (%expected 'null-list? "LIST" items))))

;; (list= same? list ...) Whether the lists have the same items in the same order.
(define (list= same? . lists)
  (define (same-items? left right)
    (and (= (length left) (length right)) (every same? left right) #t))
  (for-each (lambda (items) (%need-list 'list= items)) lists)
  (or (null? lists) (every same-items? lists (cdr lists))))

;; (length+ list) The length, or #f for a circular list.
(define (length+ items)
  (cond ((list? items) (length items))
        ((circular-list? items) #f)
        (else (%expected 'length+ "LIST" items))))

;; (append! list ...) The lists joined by changing their last pairs.
(define (append! . lists)
  (reduce-right (lambda (front back)
                  (%need-list 'append! front)
                  (cond ((null? front) back)
                        (else (set-cdr! (last-pair front) back)
                              front)))
                '()
                lists))

;; (concatenate lists) The lists in a list, joined.
(define (concatenate lists)
  (%need-list 'concatenate lists)
  (unless (null? lists)
    (for-each (lambda (items) (%need-list 'concatenate items)) (except-last-pair lists)))
  (apply append lists))

;; (concatenate! lists) As concatenate, but changes the lists.
(define (concatenate! lists)
  (%need-list 'concatenate! lists)
  (apply append! lists))

;; (append-reverse list tail) The items, last first, in front of the tail.
(define (append-reverse items tail) (%fold-items 'append-reverse cons tail items))

;; (append-reverse! list tail) The same as append-reverse.
(define (append-reverse! items tail) (%fold-items 'append-reverse! cons tail items))

;; (reverse! list) The list reversed by changing its pairs.
(define (reverse! items)
  (%need-list 'reverse! items)
  (let next ((rest items) (done '()))
    (if (null? rest)
        done
        (let ((later (cdr rest)))
          (set-cdr! rest done)
          (next later rest)))))

;; (zip list ...) A list of the first items, one of the second items, and so on.
(define (zip items . more) (%rows-of 'zip (cons items more)))

(define (%unzip who rows width)
  (apply values
         (map (lambda (index) (%map who (lambda (row) (%item-at who row index)) rows '()))
              (iota width))))

;; (unzip1 rows) The first item of each row.
(define (unzip1 rows) (%unzip 'unzip1 rows 1))

;; (unzip2 rows) 2 values: the lists of the first two items of each row.
(define (unzip2 rows) (%unzip 'unzip2 rows 2))

;; (unzip3 rows) 3 values: the lists of the first three items of each row.
(define (unzip3 rows) (%unzip 'unzip3 rows 3))

;; (unzip4 rows) 4 values: the lists of the first four items of each row.
(define (unzip4 rows) (%unzip 'unzip4 rows 4))

;; (unzip5 rows) 5 values: the lists of the first five items of each row.
(define (unzip5 rows) (%unzip 'unzip5 rows 5))

;; (alist-cons key value pairs) The pairs with a new one in front.
(define (alist-cons key value pairs) (cons (cons key value) pairs))

;; (alist-copy pairs) A copy of the list and of each pair in it.
(define (alist-copy pairs)
  (%map 'alist-copy (lambda (entry) (if (pair? entry) (cons (car entry) (cdr entry)) entry)) pairs '()))

;; (tree-copy tree) A copy of all its pairs, at any depth.
(define (tree-copy tree)
  (let next ((rest tree) (copies '()))
    (if (pair? rest)
        (next (cdr rest) (cons (tree-copy (car rest)) copies))
        (append-reverse copies rest))))
