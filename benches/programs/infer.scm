;;; Hindley-Milner type inference, with records for syntax and types, destructive unification,
;;; and levels to decide which variables a `let` may generalise.

(define-record-type <type-variable> (make-type-variable level link) type-variable?
  (level variable-level set-variable-level!)
  (link variable-link set-variable-link!))

(define-record-type <constructed> (make-constructed name arguments) constructed?
  (name constructed-name)
  (arguments constructed-arguments))

(define-record-type <abstraction> (make-abstraction parameter body) abstraction?
  (parameter abstraction-parameter)
  (body abstraction-body))

(define-record-type <application> (make-application function argument) application?
  (function application-function)
  (argument application-argument))

(define-record-type <binding> (make-binding name value body) binding?
  (name binding-name)
  (value binding-value)
  (body binding-body))

(define generic-level 1000000)
(define int-type (make-constructed 'int '()))
(define (fresh level) (make-type-variable level #f))
(define (arrow from to) (make-constructed '-> (list from to)))

;;; Reading

(define (read-term x)
  (cond ((not (pair? x)) x)
        ((eq? (car x) 'fn)
         (let curry ((names (cadr x)))
           (if (null? names)
               (read-term (caddr x))
               (make-abstraction (car names) (curry (cdr names))))))
        (else
          (let loop ((function (read-term (car x))) (rest (cdr x)))
            (if (null? rest)
                function
                (loop (make-application function (read-term (car rest))) (cdr rest)))))))

(define (read-program definitions result)
  (if (null? definitions)
      (read-term result)
      (make-binding (caar definitions) (read-term (cadar definitions))
                    (read-program (cdr definitions) result))))

(define (read-type x)
  (let ((variables (list (cons 'a (fresh generic-level)) (cons 'b (fresh generic-level)))))
    (let convert ((x x))
      (cond ((assq x variables) => cdr)
            ((symbol? x) (make-constructed x '()))
            ((and (eq? (car x) '->) (pair? (cdddr x)))
             (arrow (convert (cadr x)) (convert (cons '-> (cddr x)))))
            (else (make-constructed (car x) (map convert (cdr x))))))))

;;; Unification

(define (prune type)
  (if (and (type-variable? type) (variable-link type))
      (let ((end (prune (variable-link type))))
        (set-variable-link! type end)
        end)
      type))

(define (for-each-variable visit type)
  (let ((type (prune type)))
    (if (type-variable? type)
        (visit type)
        (for-each (lambda (part) (for-each-variable visit part)) (constructed-arguments type)))))

(define (link! variable type)
  (for-each-variable (lambda (other)
                       (when (eq? other variable) (error "infinite type"))
                       (set-variable-level! other (min (variable-level other) (variable-level variable))))
                     type)
  (set-variable-link! variable type))

(define (unify! a b)
  (let ((a (prune a)) (b (prune b)))
    (cond ((eq? a b) 'same)
          ((type-variable? a) (link! a b))
          ((type-variable? b) (link! b a))
          ((eq? (constructed-name a) (constructed-name b))
           (for-each unify! (constructed-arguments a) (constructed-arguments b)))
          (else (error "type mismatch" (constructed-name a) (constructed-name b))))))

;;; Inference

(define (generalise! type level)
  (for-each-variable (lambda (variable)
                       (when (> (variable-level variable) level)
                         (set-variable-level! variable generic-level)))
                     type))

(define (instantiate type level)
  (define copies '())
  (define (copy type)
    (let ((type (prune type)))
      (cond ((constructed? type)
             (make-constructed (constructed-name type) (map copy (constructed-arguments type))))
            ((< (variable-level type) generic-level) type)
            ((assq type copies) => cdr)
            (else (let ((new (fresh level)))
                    (set! copies (cons (cons type new) copies))
                    new)))))
  (copy type))

(define (infer term env level)
  (cond ((number? term) int-type)
        ((symbol? term) (instantiate (cdr (assq term env)) level))
        ((abstraction? term)
         (let ((from (fresh level)))
           (arrow from
                  (infer (abstraction-body term) (cons (cons (abstraction-parameter term) from) env) level))))
        ((application? term)
         (let* ((function (infer (application-function term) env level))
                (argument (infer (application-argument term) env level))
                (result (fresh level)))
           (unify! function (arrow argument result))
           result))
        ((binding? term)
         (let* ((type (fresh (+ level 1)))
                (env (cons (cons (binding-name term) type) env)))
           (unify! type (infer (binding-value term) env (+ level 1)))
           (generalise! type level)
           (infer (binding-body term) env level)))
        (else (error "not a term" term))))

(define (type-size type)
  (let ((type (prune type)))
    (if (type-variable? type) 1 (apply + 1 (map type-size (constructed-arguments type))))))

;;; The program to check

(define primitives
  (map (lambda (entry) (cons (car entry) (read-type (cadr entry))))
       '((if (-> bool a a a)) (add (-> int int int)) (less (-> int int bool))
         (nil (list a)) (cons (-> a (list a) (list a))) (empty (-> (list a) bool))
         (head (-> (list a) a)) (tail (-> (list a) (list a)))
         (pair (-> a b (* a b))) (fst (-> (* a b) a)) (snd (-> (* a b) b)))))

(define definitions
  '((compose (fn (f g x) (f (g x))))
    (foldr (fn (f z l) (if (empty l) z (f (head l) (foldr f z (tail l))))))
    (map (fn (f) (foldr (compose cons f) nil)))
    (append (fn (a b) (foldr cons b a)))
    (filter (fn (p) (foldr (fn (x r) (if (p x) (cons x r) r)) nil)))
    (zip (fn (a b) (if (empty a) nil (cons (pair (head a) (head b)) (zip (tail a) (tail b))))))
    (sort (fn (before l)
              (if (empty l)
                  nil
                  (append (sort before (filter (fn (x) (before x (head l))) (tail l)))
                          (cons (head l) (sort before (filter (before (head l)) (tail l))))))))
    (return (fn (x s) (pair x s)))
    (bind (fn (m f s) (f (fst (m s)) (snd (m s)))))
    (traverse (fn (f)
                  (foldr (fn (x m) (bind (f x) (fn (y) (bind m (compose return (cons y)))))) (return nil))))
    (label (traverse (fn (x n) (pair (pair n x) (add n 1)))))
    (twice (fn (x) (pair x x)))
    (four (compose twice twice))
    (sixteen (compose four four))))

(define queries
  '((fn (l) (map sixteen (zip (sort less l) l)))
    (fn (l) (label (map four l) 0))
    (compose sixteen (pair traverse))))

(define (check query) (type-size (infer (read-program definitions query) primitives 0)))

(define rounds 800)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (check (list-ref queries (modulo i 3))))))
           ((= i rounds) total)))
(newline)
