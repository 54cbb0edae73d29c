;;; Lists and sorting (R6RS)

;; (assp test pairs) The first pair whose car passes, or #f.
(define (assp test pairs)
  (%need-procedure 'assp test)
  (let ((tail (%find-tail 'assp (lambda (entry) (test (%key-of 'assp entry))) pairs)))
    (and tail (car tail))))

;; (list-sort less? list) A new list of the items in order. The sort is stable.
(define (list-sort less? items)
  (%need-procedure 'list-sort less?)
  (%need-list 'list-sort items)
  (sort items less?))

(define (%sorted-vector who less? items)
  (%need-procedure who less?)
  (unless (vector? items) (%expected who "VECTOR" items))
  (list->vector (sort (vector->list items) less?)))

;; (vector-sort less? vector) A new vector of the items in order.
(define (vector-sort less? items) (%sorted-vector 'vector-sort less? items))

;; (vector-sort! less? vector) Sorts the vector in place.
(define (vector-sort! less? items) (vector-copy! items 0 (%sorted-vector 'vector-sort! less? items)))

;; (exists test list ...) The same as any.
(define (exists test items . more) (%any 'exists test items more))

;; (for-all test list ...) The same as every.
(define (for-all test items . more) (%every 'for-all test items more))

;; (memp test list) The same as find-tail.
(define (memp test items) (%find-tail 'memp test items))

;; (remp test list) The items that fail the test.
(define (remp test items) (%sift 'remp test #f items))

;; (remq x list) The items that are not eq? to x.
(define (remq unwanted items) (%sift 'remq (lambda (item) (eq? item unwanted)) #f items))

;; (delq x list) The same as remq.
(define (delq unwanted items) (%sift 'delq (lambda (item) (eq? item unwanted)) #f items))

;; (delq! x list) The same as remq.
(define (delq! unwanted items) (%sift 'delq! (lambda (item) (eq? item unwanted)) #f items))

;; (remv x list) The items that are not eqv? to x.
(define (remv unwanted items) (%sift 'remv (lambda (item) (eqv? item unwanted)) #f items))

;; (delv x list) The same as remv.
(define (delv unwanted items) (%sift 'delv (lambda (item) (eqv? item unwanted)) #f items))
