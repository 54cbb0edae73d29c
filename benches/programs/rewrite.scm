;;; Term rewriting. Normalises Peano arithmetic and list programs with a table of rules, and finds
;;; the critical pairs of the axioms of groups and rings by unification.
;;;
;;; A term is a variable, which is a symbol, or a list of an operator and its arguments.

(define (variable? term) (symbol? term))

(define rule-table '())

(define (add-rule! rule)
  (let* ((operator (caar rule))
         (entry (assq operator rule-table)))
    (if entry
        (set-cdr! entry (append (cdr entry) (list rule)))
        (set! rule-table (cons (list operator rule) rule-table)))))

(define (rules-for operator)
  (cond ((assq operator rule-table) => cdr)
        (else '())))

(define program-rules
  '(((plus (z) y) y)
    ((plus (s x) y) (s (plus x y)))
    ((times (z) y) (z))
    ((times (s x) y) (plus y (times x y)))
    ((fact (z)) (s (z)))
    ((fact (s x)) (times (s x) (fact x)))
    ((leq (z) y) (yes))
    ((leq (s x) (z)) (no))
    ((leq (s x) (s y)) (leq x y))
    ((app (nil) l) l)
    ((app (pair x r) l) (pair x (app r l)))
    ((rev (nil)) (nil))
    ((rev (pair x r)) (app (rev r) (pair x (nil))))
    ((insert x (nil)) (pair x (nil)))
    ((insert x (pair y r)) (place (leq x y) x y r))
    ((place (yes) x y r) (pair x (pair y r)))
    ((place (no) x y r) (pair y (insert x r)))
    ((sort (nil)) (nil))
    ((sort (pair x r)) (insert x (sort r)))))

(define algebra-rules
  '(((mul (one) x) x)
    ((mul x (one)) x)
    ((mul (inv x) x) (one))
    ((mul x (inv x)) (one))
    ((mul (mul x y) w) (mul x (mul y w)))
    ((mul (inv x) (mul x y)) y)
    ((mul x (mul (inv x) y)) y)
    ((inv (one)) (one))
    ((inv (inv x)) x)
    ((inv (mul x y)) (mul (inv y) (inv x)))
    ((mul x (add y w)) (add (mul x y) (mul x w)))
    ((add (add x y) w) (add x (add y w)))))

;; The bindings that make the pattern equal to the term, or #f.
(define (match-term pattern term bindings)
  (cond ((variable? pattern)
         (let ((known (assq pattern bindings)))
           (cond ((not known) (cons (cons pattern term) bindings))
                 ((equal? (cdr known) term) bindings)
                 (else #f))))
        ((variable? term) #f)
        ((eq? (car pattern) (car term)) (match-all (cdr pattern) (cdr term) bindings))
        (else #f)))

(define (match-all patterns terms bindings)
  (if (or (not bindings) (null? patterns))
      bindings
      (match-all (cdr patterns) (cdr terms) (match-term (car patterns) (car terms) bindings))))

;; Innermost first: the bindings are normal already, so only new nodes are reduced.
(define (normalise term bindings)
  (if (variable? term)
      (let ((known (assq term bindings)))
        (if known (cdr known) term))
      (reduce-root (cons (car term) (map (lambda (part) (normalise part bindings)) (cdr term))))))

(define (reduce-root term)
  (let try ((rules (rules-for (car term))))
    (cond ((null? rules) term)
          ((match-term (caar rules) term '())
           => (lambda (bindings) (normalise (cadar rules) bindings)))
          (else (try (cdr rules))))))

;;; Unification

(define (walk term bindings)
  (let ((known (and (variable? term) (assq term bindings))))
    (if known (walk (cdr known) bindings) term)))

(define (resolve term bindings)
  (let ((term (walk term bindings)))
    (if (variable? term)
        term
        (cons (car term) (map (lambda (part) (resolve part bindings)) (cdr term))))))

(define (occurs? name term bindings)
  (let ((term (walk term bindings)))
    (if (variable? term)
        (eq? name term)
        (let loop ((parts (cdr term)))
          (and (pair? parts) (or (occurs? name (car parts) bindings) (loop (cdr parts))))))))

(define (unify left right bindings)
  (let ((left (walk left bindings))
        (right (walk right bindings)))
    (cond ((eq? left right) bindings)
          ((variable? left) (and (not (occurs? left right bindings)) (cons (cons left right) bindings)))
          ((variable? right) (unify right left bindings))
          ((eq? (car left) (car right))
           (let loop ((lefts (cdr left)) (rights (cdr right)) (bindings bindings))
             (if (and bindings (pair? lefts))
                 (loop (cdr lefts) (cdr rights) (unify (car lefts) (car rights) bindings))
                 bindings)))
          (else #f))))

;; Calls visit with each compound subterm, and a procedure that puts another in its place.
(define (for-each-subterm visit term rebuild)
  (unless (variable? term)
    (visit term rebuild)
    (let loop ((before (list (car term))) (after (cdr term)))
      (when (pair? after)
        (for-each-subterm visit (car after)
                          (lambda (new) (rebuild (append (reverse before) (cons new (cdr after))))))
        (loop (cons (car after) before) (cdr after))))))

(define (rename-apart term) (resolve term '((x . a) (y . b) (w . c))))

(define (count-joinable-pairs outer inner)
  (let ((from (rename-apart (car inner)))
        (to (rename-apart (cadr inner)))
        (count 0))
    (for-each-subterm (lambda (subterm rebuild)
                        (let ((bindings (unify subterm from '())))
                          (when (and bindings
                                     (equal? (normalise (resolve (cadr outer) bindings) '())
                                             (normalise (resolve (rebuild to) bindings) '())))
                            (set! count (+ count 1)))))
                      (car outer)
                      (lambda (term) term))
    count))

;;; The work

(define (sum-over f items) (if (null? items) 0 (+ (f (car items)) (sum-over f (cdr items)))))
(define (term-size term) (if (variable? term) 1 (+ 1 (sum-over term-size (cdr term)))))
(define (numeral n) (if (= n 0) '(z) (list 's (numeral (- n 1)))))

(define (scrambled count seed)
  (if (= count 0)
      '(nil)
      (list 'pair (numeral (modulo seed 13)) (scrambled (- count 1) (modulo (+ (* seed 37) 11) 101)))))

(define (one-round seed)
  (+ (term-size (normalise (list 'fact (numeral 6)) '()))
     (term-size (normalise (list 'rev (list 'sort (scrambled 30 seed))) '()))
     (sum-over (lambda (outer) (sum-over (lambda (inner) (count-joinable-pairs outer inner)) algebra-rules))
               algebra-rules)))

(for-each add-rule! (append program-rules algebra-rules))

(define rounds 75)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (one-round i)))) ((= i rounds) total)))
(newline)
