;;; Lists as sets (SRFI 1)

(define (%need-sets who same? sets)
  (%need-procedure who same?)
  (for-each (lambda (set) (%need-list who set)) sets))

(define (%subset? same? small large)
  (every (lambda (item) (and (member item large same?) #t)) small))

(define (%in-any-set same? sets)
  (lambda (item) (any (lambda (set) (member item set same?)) sets)))

(define (%adjoin-all same? set items)
  (fold (lambda (item set) (if (any (lambda (old) (same? old item)) set) set (cons item set))) set items))

;; (lset<= same? list ...) Whether each list is a subset of the next.
(define (lset<= same? . sets)
  (%need-sets 'lset<= same? sets)
  (or (null? sets) (every (lambda (small large) (%subset? same? small large)) sets (cdr sets))))

;; (lset= same? list ...) Whether the lists have the same items, in any order.
(define (lset= same? . sets)
  (%need-sets 'lset= same? sets)
  (and (apply lset<= same? sets)
       (apply lset<= (lambda (right left) (same? left right)) (reverse sets))))

;; (lset-adjoin same? list x ...) The list with those items in front that it lacks.
(define (lset-adjoin same? set . items)
  (%need-sets 'lset-adjoin same? (list set))
  (%adjoin-all same? set items))

;; (lset-union same? list ...) The items that are in any list.
(define (lset-union same? . sets)
  (%need-sets 'lset-union same? sets)
  (reduce-left (lambda (union set) (if (null? union) set (%adjoin-all same? union set))) '() sets))

;; (lset-intersection same? list ...) The items of the first list that are in all the others.
(define (lset-intersection same? set . others)
  (%need-sets 'lset-intersection same? (cons set others))
  (filter (lambda (item) (every (lambda (other) (member item other same?)) others)) set))

;; (lset-difference same? list ...) The items of the first list that are in no other.
(define (lset-difference same? set . others)
  (%need-sets 'lset-difference same? (cons set others))
  (remove (%in-any-set same? others) set))

;; (lset-xor same? list ...) The items that are in an odd number of the lists.
(define (lset-xor same? . sets)
  (%need-sets 'lset-xor same? sets)
  (reduce-left (lambda (left right)
                 (append-reverse (lset-difference same? left right) (lset-difference same? right left)))
               '()
               sets))

;; (lset-diff+intersection same? list ...) Two values: the first list's items that are in no other, and the rest.
(define (lset-diff+intersection same? set . others)
  (%need-sets 'lset-diff+intersection same? (cons set others))
  (let-values (((shared own) (partition (%in-any-set same? others) set)))
    (values own shared)))

;; (lset-union! same? list ...) The same as lset-union.
(define lset-union! lset-union)

;; (lset-intersection! same? list ...) The same as lset-intersection.
(define lset-intersection! lset-intersection)

;; (lset-difference! same? list ...) The same as lset-difference.
(define lset-difference! lset-difference)

;; (lset-xor! same? list ...) The same as lset-xor.
(define lset-xor! lset-xor)

;; (lset-diff+intersection! same? list ...) The same as lset-diff+intersection.
(define lset-diff+intersection! lset-diff+intersection)
