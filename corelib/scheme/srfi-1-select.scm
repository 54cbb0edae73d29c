;;; Parts of lists (SRFI 1)

(define (%drop-items who items count)
  (%need-count who count)
  (let next ((rest items) (left count))
    (cond ((= left 0) rest)
          ((pair? rest) (next (cdr rest) (- left 1)))
          (else (%refuse-range who count)))))

(define (%take-items who items count)
  (%need-count who count)
  (let next ((rest items) (left count) (taken '()))
    (cond ((= left 0) (reverse taken))
          ((pair? rest) (next (cdr rest) (- left 1) (cons (car rest) taken)))
          (else (%refuse-range who count)))))

;; (%item-at who list index) As list-ref.
(define (%item-at who items index)
  (let next ((rest items) (left index))
    (cond ((pair? rest) (if (= left 0) (car rest) (next (cdr rest) (- left 1))))
          ((null? rest) (%refuse who "out of range: the list is too short:" items))
          (else (%expected who "LIST" items)))))

;; (first list) The first item.
(define (first items) (%item-at 'first items 0))

;; (second list) The second item.
(define (second items) (%item-at 'second items 1))

;; (third list) The third item.
(define (third items) (%item-at 'third items 2))

;; (fourth list) The fourth item.
(define (fourth items) (%item-at 'fourth items 3))

;; (fifth list) The fifth item.
(define (fifth items) (%item-at 'fifth items 4))

;; (sixth list) The sixth item.
(define (sixth items) (%item-at 'sixth items 5))

;; (seventh list) The seventh item.
(define (seventh items) (%item-at 'seventh items 6))

;; (eighth list) The eighth item.
(define (eighth items) (%item-at 'eighth items 7))

;; (ninth list) The ninth item.
(define (ninth items) (%item-at 'ninth items 8))

;; (tenth list) The tenth item.
(define (tenth items) (%item-at 'tenth items 9))

;; (car+cdr pair) Two values: the car and the cdr.
(define (car+cdr pair)
  (if (pair? pair) (values (car pair) (cdr pair)) (%expected 'car+cdr "PAIR" pair)))

;; (take list k) A new list of the first k items.
(define (take items count) (%take-items 'take items count))

;; (drop list k) The list less its first k items.
(define (drop items count) (%drop-items 'drop items count))

(define (%cut-after! who items count)
  (%drop-items who items count)
  (cond ((= count 0) '())
        (else (set-cdr! (list-tail items (- count 1)) '())
              items)))

;; (take! list k) As take, but cuts the list itself.
(define (take! items count) (%cut-after! 'take! items count))

;; How many items come before the last `count`.
(define (%count-before who items count)
  (do ((lead (%drop-items who items count) (cdr lead))
       (before 0 (+ before 1)))
      ((not (pair? lead)) before)))

;; (take-right list k) The last k items.
(define (take-right items count) (list-tail items (%count-before 'take-right items count)))

;; (drop-right list k) A new list of all but the last k items.
(define (drop-right items count) (take items (%count-before 'drop-right items count)))

;; (drop-right! list k) As drop-right, but cuts the list itself.
(define (drop-right! items count) (take! items (%count-before 'drop-right! items count)))

;; (split-at list k) Two values: those of take and drop.
(define (split-at items count)
  (values (%take-items 'split-at items count) (list-tail items count)))

;; (split-at! list k) As split-at, but cuts the list itself.
(define (split-at! items count)
  (let ((back (%drop-items 'split-at! items count)))
    (values (take! items count) back)))

;; (sublist list start end) A new list of the items from start to before end.
(define (sublist items start end)
  (%drop-items 'sublist (%take-items 'sublist items end) start))

(define (%final-pair who items)
  (unless (pair? items) (%expected who "PAIR" items))
  (do ((rest items (cdr rest))) ((not (pair? (cdr rest))) rest)))

;; (last list) The last item.
(define (last items) (car (%final-pair 'last items)))

;; (last-pair list) The last pair, or () for the empty list.
(define (last-pair items) (if (null? items) items (%final-pair 'last-pair items)))

;; (except-last-pair list) A new list of all but the last item.
(define (except-last-pair items)
  (if (pair? items) (drop-right items 1) (%expected 'except-last-pair "PAIR" items)))

;; (except-last-pair! list) As except-last-pair, but cuts the list itself.
(define (except-last-pair! items)
  (if (pair? items) (drop-right! items 1) (%expected 'except-last-pair! "PAIR" items)))
