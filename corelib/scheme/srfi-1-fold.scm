;;; Folding and mapping lists (SRFI 1)
;;;
;;; A fold from the right reverses its list first, so none needs a deep stack.

(define (%fold-spread who combine result rows)
  (%need-procedure who combine)
  (%fold-items who (lambda (row result) (apply combine (append row (list result)))) result rows))

(define (%backwards who items)
  (%need-list who items)
  (reverse items))

;; (fold combine initial list ...) Calls (combine item ... result) from left to right.
(define (fold combine initial items . more)
  (if (null? more)
      (%fold-items 'fold combine initial items)
      (%fold-spread 'fold combine initial (%rows-of 'fold (cons items more)))))

;; (fold-right combine initial list ...) Calls (combine item ... result) from right to left.
(define (fold-right combine initial items . more)
  (if (null? more)
      (%fold-items 'fold-right combine initial (%backwards 'fold-right items))
      (%fold-spread 'fold-right combine initial (reverse (%rows-of 'fold-right (cons items more))))))

(define (%fold-from-left who combine initial items)
  (%need-procedure who combine)
  (let next ((rest items) (result initial))
    (cond ((pair? rest) (next (cdr rest) (combine result (car rest))))
          ((null? rest) result)
          (else (%expected who "LIST" items)))))

;; (fold-left combine initial list ...) Calls (combine result item ...) from left to right.
(define (fold-left combine initial items . more)
  (cond ((null? more) (%fold-from-left 'fold-left combine initial items))
        (else (%need-procedure 'fold-left combine)
              (%fold-rows 'fold-left (lambda (row result) (apply combine result row))
                          initial (cons items more)))))

(define (%reduce-with folder who combine default items)
  (%need-list who items)
  (if (null? items) default (folder who combine (car items) (cdr items))))

;; (reduce combine default list) As fold, starting from the first item; the default is for ().
(define (reduce combine default items) (%reduce-with %fold-items 'reduce combine default items))

;; (reduce-left combine default list) As fold-left, starting from the first item.
(define (reduce-left combine default items)
  (%reduce-with %fold-from-left 'reduce-left combine default items))

;; (reduce-right combine default list) As fold-right, starting from the last item.
(define (reduce-right combine default items)
  (%reduce-with %fold-items 'reduce-right combine default (%backwards 'reduce-right items)))

;; The lists, then their cdrs, and so on until one ends.
(define (%rows-of-tails who lists)
  (do ((tails lists (map cdr tails))
       (rows '() (cons tails rows)))
      ((not (%all-go-on? who tails)) (reverse rows))))

;; (pair-fold combine initial list ...) As fold, on the pairs in place of the items.
(define (pair-fold combine initial items . more)
  (%fold-spread 'pair-fold combine initial (%rows-of-tails 'pair-fold (cons items more))))

;; (pair-fold-right combine initial list ...) As fold-right, on the pairs in place of the items.
(define (pair-fold-right combine initial items . more)
  (%fold-spread 'pair-fold-right combine initial
                (reverse (%rows-of-tails 'pair-fold-right (cons items more)))))

;; (pair-for-each procedure list ...) As for-each, on the pairs in place of the items.
(define (pair-for-each procedure items . more)
  (%need-procedure 'pair-for-each procedure)
  (for-each (lambda (row) (apply procedure row)) (%rows-of-tails 'pair-for-each (cons items more))))

(define (%unfold-backwards who stop? item-of successor seed tail finish)
  (for-each (lambda (procedure) (%need-procedure who procedure)) (list stop? item-of successor))
  (let next ((seed seed) (items tail))
    (if (stop? seed)
        (finish items seed)
        (let ((item (item-of seed)))
          (next (successor seed) (cons item items))))))

;; (unfold stop? item-of successor seed [tail-of]) A list with an item for each seed until one stops it.
(define (unfold stop? item-of successor seed . options)
  (let ((tail-of (%argument-or options 0 (lambda (seed) '()))))
    (%unfold-backwards 'unfold stop? item-of successor seed '()
                       (lambda (items seed) (append-reverse items (tail-of seed))))))

;; (unfold-right stop? item-of successor seed [tail]) As unfold, but the first seed gives the last item.
(define (unfold-right stop? item-of successor seed . options)
  (%unfold-backwards 'unfold-right stop? item-of successor seed (%argument-or options 0 '())
                     (lambda (items seed) items)))

(define (%append-results who procedure items more)
  (reduce-right (lambda (front back) (%need-list who front) (append front back))
                '()
                (%map who procedure items more)))

;; (append-map procedure list ...) The lists that map gives, joined.
(define (append-map procedure items . more) (%append-results 'append-map procedure items more))

;; (append-map! procedure list ...) The same as append-map.
(define (append-map! procedure items . more) (%append-results 'append-map! procedure items more))

;; (filter-map procedure list ...) The true results of map.
(define (filter-map procedure items . more)
  (filter (lambda (result) result) (%map 'filter-map procedure items more)))

;; (map-in-order procedure list ...) The same as map.
(define (map-in-order procedure items . more) (%map 'map-in-order procedure items more))

;; (map! procedure list ...) As map, but stores the results in the first list.
(define (map! procedure items . more)
  (pair-for-each (lambda (place results) (set-car! place (car results)))
                 items
                 (%map 'map! procedure items more))
  items)

;; (count test list ...) How many items pass the test.
(define (count test items . more)
  (%need-procedure 'count test)
  (if (null? more)
      (%fold-items 'count (lambda (item total) (if (test item) (+ total 1) total)) 0 items)
      (%fold-rows 'count (lambda (row total) (if (apply test row) (+ total 1) total)) 0 (cons items more))))
