;;; Searching and filtering lists (SRFI 1)

;; (%sift who test wanted? list) The items that pass the test, or with wanted? #f those that fail.
(define (%sift who test wanted? items)
  (%need-procedure who test)
  (let next ((rest items) (kept '()))
    (cond ((pair? rest)
           (if (if (test (car rest)) wanted? (not wanted?))
               (next (cdr rest) (cons (car rest) kept))
               (next (cdr rest) kept)))
          ((null? rest) (reverse kept))
          (else (%expected who "LIST" items)))))

;; (filter test list) The items that pass the test.
(define (filter test items) (%sift 'filter test #t items))

;; (filter! test list) The same as filter.
(define (filter! test items) (%sift 'filter! test #t items))

;; (remove test list) The items that fail the test. As in R6RS, any other object stands for what is equal? to it.
(define (remove test items)
  (%sift 'remove (if (procedure? test) test (lambda (item) (equal? test item))) #f items))

;; (remove! test list) The items that fail the test.
(define (remove! test items) (%sift 'remove! test #f items))

(define (%partition who test items)
  (%need-procedure who test)
  (%need-list who items)
  (let next ((rest items) (passed '()) (failed '()))
    (cond ((null? rest) (values (reverse passed) (reverse failed)))
          ((test (car rest)) (next (cdr rest) (cons (car rest) passed) failed))
          (else (next (cdr rest) passed (cons (car rest) failed))))))

;; (partition test list) Two values: the items that pass, and those that fail.
(define (partition test items) (%partition 'partition test items))

;; (partition! test list) The same as partition.
(define (partition! test items) (%partition 'partition! test items))

(define (%delete who unwanted items options)
  (let ((same? (%argument-or options 0 equal?)))
    (%sift who (lambda (item) (same? unwanted item)) #f items)))

;; (delete x list [same?]) The items that are not equal? to x.
(define (delete unwanted items . options) (%delete 'delete unwanted items options))

;; (delete! x list [same?]) The same as delete.
(define (delete! unwanted items . options) (%delete 'delete! unwanted items options))

(define (%delete-duplicates who items options)
  (define (seen? item kept)
    (if (null? options)
        (member item kept)
        (any (lambda (earlier) ((car options) earlier item)) kept)))
  (reverse (%fold-items who (lambda (item kept) (if (seen? item kept) kept (cons item kept))) '() items)))

;; (delete-duplicates list [same?]) The list with only the first of equal? items.
(define (delete-duplicates items . options) (%delete-duplicates 'delete-duplicates items options))

;; (delete-duplicates! list [same?]) The same as delete-duplicates.
(define (delete-duplicates! items . options) (%delete-duplicates 'delete-duplicates! items options))

(define (%alist-delete who key pairs options)
  (let ((same? (%argument-or options 0 equal?)))
    (%sift who (lambda (entry) (same? key (%key-of who entry))) #f pairs)))

;; (%key-of who entry) The car of an entry of an association list.
(define (%key-of who entry)
  (if (pair? entry) (car entry) (%expected who "PAIR" entry)))

;; (alist-delete key pairs [same?]) The pairs whose car is not equal? to the key.
(define (alist-delete key pairs . options) (%alist-delete 'alist-delete key pairs options))

;; (alist-delete! key pairs [same?]) The same as alist-delete.
(define (alist-delete! key pairs . options) (%alist-delete 'alist-delete! key pairs options))

;; (%find-tail who test list) As find-tail.
(define (%find-tail who test items)
  (%need-procedure who test)
  (let next ((rest items))
    (cond ((pair? rest) (if (test (car rest)) rest (next (cdr rest))))
          ((null? rest) #f)
          (else (%expected who "LIST" items)))))

;; (find-tail test list) The list from the first item that passes, or #f.
(define (find-tail test items) (%find-tail 'find-tail test items))

;; (find test list) The first item that passes, or #f.
(define (find test items)
  (let ((tail (%find-tail 'find test items)))
    (and tail (car tail))))

;; Splits before the first item that fails, or with wanted? #f that passes, and
;; calls (finish front back).
(define (%span who test wanted? items finish)
  (%need-procedure who test)
  (let next ((rest items) (front '()))
    (cond ((and (pair? rest) (if (test (car rest)) wanted? (not wanted?)))
           (next (cdr rest) (cons (car rest) front)))
          ((or (pair? rest) (null? rest)) (finish (reverse front) rest))
          (else (%expected who "LIST" items)))))

;; (take-while test list) The items before the first that fails.
(define (take-while test items) (%span 'take-while test #t items (lambda (front back) front)))

;; (take-while! test list) The same as take-while.
(define (take-while! test items) (%span 'take-while! test #t items (lambda (front back) front)))

;; (drop-while test list) The list from the first item that fails.
(define (drop-while test items) (%span 'drop-while test #t items (lambda (front back) back)))

;; (span test list) Two values: those of take-while and drop-while.
(define (span test items) (%span 'span test #t items values))

;; (span! test list) The same as span.
(define (span! test items) (%span 'span! test #t items values))

;; (break test list) As span, but splits at the first item that passes.
(define (break test items) (%span 'break test #f items values))

;; (break! test list) The same as break.
(define (break! test items) (%span 'break! test #f items values))

;; (%any who test list more) As any. The last test is a tail call.
(define (%any who test items more)
  (%need-procedure who test)
  (if (null? more)
      (let next ((rest items))
        (cond ((null? rest) #f)
              ((not (pair? rest)) (%expected who "LIST" items))
              ((null? (cdr rest)) (test (car rest)))
              (else (or (test (car rest)) (next (cdr rest))))))
      (let next ((rests (cons items more)))
        (and (%all-go-on? who rests)
             (or (apply test (map car rests)) (next (map cdr rests)))))))

;; (%every who test list more) As every.
(define (%every who test items more)
  (%need-procedure who test)
  (if (null? more)
      (let next ((rest items))
        (cond ((null? rest) #t)
              ((not (pair? rest)) (%expected who "LIST" items))
              ((null? (cdr rest)) (test (car rest)))
              (else (and (test (car rest)) (next (cdr rest))))))
      (let next ((rests (cons items more)) (result #t))
        (if (and result (%all-go-on? who rests))
            (next (map cdr rests) (apply test (map car rests)))
            result))))

;; (any test list ...) The first true result of the test, or #f.
(define (any test items . more) (%any 'any test items more))

;; (every test list ...) The last result if all are true, or else #f.
(define (every test items . more) (%every 'every test items more))

;; (list-index test list ...) The position of the first item that passes, or #f.
(define (list-index test items . more)
  (%need-procedure 'list-index test)
  (if (null? more)
      (let next ((rest items) (index 0))
        (cond ((pair? rest) (if (test (car rest)) index (next (cdr rest) (+ index 1))))
              ((null? rest) #f)
              (else (%expected 'list-index "LIST" items))))
      (let next ((rests (cons items more)) (index 0))
        (and (%all-go-on? 'list-index rests)
             (if (apply test (map car rests)) index (next (map cdr rests) (+ index 1)))))))

;; (del-assq key pairs) The pairs whose car is not eq? to the key.
(define (del-assq key pairs) (%alist-delete 'del-assq key pairs (list eq?)))

;; (del-assv key pairs) The pairs whose car is not eqv? to the key.
(define (del-assv key pairs) (%alist-delete 'del-assv key pairs (list eqv?)))

;; (del-assoc key pairs) The pairs whose car is not equal? to the key.
(define (del-assoc key pairs) (%alist-delete 'del-assoc key pairs (list equal?)))
