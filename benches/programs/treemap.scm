;;; Persistent maps as AVL trees, ordered by a procedure, with folds and the operations built on
;;; them. Keeps the accounts of a shop in them, and compares old versions with new ones.

(define-record-type node (make-node key value left right height) node?
  (key node-key)
  (value node-value)
  (left node-left)
  (right node-right)
  (height node-height))

(define empty-tree #f)
(define (height tree) (if (node? tree) (node-height tree) 0))

(define (branch key value left right)
  (make-node key value left right (+ 1 (max (height left) (height right)))))

(define (with-children tree left right) (branch (node-key tree) (node-value tree) left right))

;; Like branch, for subtrees whose heights differ by up to two.
(define (balance key value left right)
  (cond ((> (height left) (+ (height right) 1))
         (let ((outer (node-left left)) (inner (node-right left)))
           (if (>= (height outer) (height inner))
               (with-children left outer (branch key value inner right))
               (with-children inner
                              (with-children left outer (node-left inner))
                              (branch key value (node-right inner) right)))))
        ((> (height right) (+ (height left) 1))
         (let ((outer (node-right right)) (inner (node-left right)))
           (if (>= (height outer) (height inner))
               (with-children right (branch key value left inner) outer)
               (with-children inner
                              (branch key value left (node-left inner))
                              (with-children right (node-right inner) outer)))))
        (else (branch key value left right))))

(define (tree-ref less? tree key default)
  (cond ((not tree) default)
        ((less? key (node-key tree)) (tree-ref less? (node-left tree) key default))
        ((less? (node-key tree) key) (tree-ref less? (node-right tree) key default))
        (else (node-value tree))))

;; Replaces the key's value, or the default if it has none, with what change makes of it.
(define (tree-update less? tree key change default)
  (let descend ((tree tree))
    (if (not tree)
        (branch key (change default) empty-tree empty-tree)
        (let ((here (node-key tree)) (value (node-value tree)))
          (cond ((less? key here) (balance here value (descend (node-left tree)) (node-right tree)))
                ((less? here key) (balance here value (node-left tree) (descend (node-right tree))))
                (else (branch key (change value) (node-left tree) (node-right tree))))))))

(define (tree-set less? tree key value) (tree-update less? tree key (lambda (old) value) #f))

(define (leftmost tree) (if (node-left tree) (leftmost (node-left tree)) tree))

(define (tree-delete less? tree key)
  (and tree
       (let ((here (node-key tree)) (left (node-left tree)) (right (node-right tree)))
         (cond ((less? key here) (balance here (node-value tree) (tree-delete less? left key) right))
               ((less? here key) (balance here (node-value tree) left (tree-delete less? right key)))
               ((not right) left)
               (else (let ((next (leftmost right)))
                       (balance (node-key next) (node-value next)
                                left (tree-delete less? right (node-key next)))))))))

;;; Folds

(define (tree-fold f seed tree)
  (if tree
      (tree-fold f
                 (f (node-key tree) (node-value tree) (tree-fold f seed (node-left tree)))
                 (node-right tree))
      seed))

(define (tree-map f tree)
  (and tree
       (branch (node-key tree) (f (node-value tree))
               (tree-map f (node-left tree)) (tree-map f (node-right tree)))))

(define (tree-filter less? keep? tree)
  (tree-fold (lambda (key value result) (if (keep? value) result (tree-delete less? result key))) tree tree))

(define (tree-union less? combine a b)
  (tree-fold (lambda (key value result)
               (tree-update less? result key (lambda (old) (if old (combine old value) value)) #f))
             a b))

(define (list-fold f seed items)
  (if (null? items) seed (list-fold f (f (car items) seed) (cdr items))))

;;; The shop. A sale is a list of a customer, a product and an amount.

(define (sales count seed)
  (if (= count 0)
      '()
      (cons (list (modulo seed 701) (modulo seed 53) (modulo seed 97))
            (sales (- count 1) (modulo (* seed 16807) 2147483647)))))

(define (record-sale sale ledger)
  (tree-update < ledger (car sale)
               (lambda (basket) (tree-update > basket (cadr sale) (lambda (sum) (+ sum (caddr sale))) 0))
               empty-tree))

(define (basket-total basket) (tree-fold (lambda (product amount sum) (+ amount sum)) 0 basket))
(define (digest tree) (tree-fold (lambda (key value sum) (modulo (+ (* sum 31) key value) 1000003)) 0 tree))

(define (report seed)
  (let* ((spring (list-fold record-sale empty-tree (sales 2000 seed)))
         (summer (list-fold record-sale spring (sales 2000 (+ seed 1000))))
         (before (tree-map basket-total spring))
         (growth (tree-fold (lambda (customer basket result)
                              (tree-set < result customer
                                        (- (basket-total basket) (tree-ref < before customer 0))))
                            empty-tree summer))
         (products (tree-fold (lambda (customer basket all) (tree-union > + all basket)) empty-tree summer)))
    (+ (digest (tree-filter < odd? growth)) (digest products))))

(define rounds 18)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (report (+ i 1))))) ((= i rounds) total)))
(newline)
