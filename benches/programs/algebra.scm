;;; Symbolic algebra. Differentiates formulas several times over, simplifies each result by
;;; collecting like terms and factors, and evaluates it modulo a prime.

(define (tagged? e tag) (and (pair? e) (eq? (car e) tag)))
(define (sum? e) (tagged? e '+))
(define (product? e) (tagged? e '*))
(define (power? e) (tagged? e '^))
(define (operands e) (cdr e))
(define (base e) (if (power? e) (cadr e) e))
(define (exponent e) (if (power? e) (caddr e) 1))

;;; A total order on formulas, so that equal sums and products look alike

(define (rank e) (cond ((number? e) 0) ((symbol? e) 1) ((null? e) 2) (else 3)))

(define (formula<? a b)
  (cond ((not (= (rank a) (rank b))) (< (rank a) (rank b)))
        ((number? a) (< a b))
        ((symbol? a) (string<? (symbol->string a) (symbol->string b)))
        ((null? a) #f)
        ((equal? (car a) (car b)) (formula<? (cdr a) (cdr b)))
        (else (formula<? (car a) (car b)))))

;; Adds to the count of a key in an ordered association list. Counts of zero are dropped.
(define (tally key count table)
  (cond ((null? table) (list (cons key count)))
        ((equal? key (caar table))
         (let ((total (+ count (cdar table))))
           (if (zero? total) (cdr table) (cons (cons key total) (cdr table)))))
        ((formula<? key (caar table)) (cons (cons key count) table))
        (else (cons (car table) (tally key count (cdr table))))))

;;; Constructors that simplify

(define (combine operator unit parts)
  (cond ((null? parts) unit)
        ((null? (cdr parts)) (car parts))
        (else (cons operator parts))))

(define (make-power b n)
  (cond ((= n 0) 1)
        ((= n 1) b)
        ((power? b) (make-power (base b) (* n (exponent b))))
        (else (list '^ b n))))

(define (make-product factors)
  (let loop ((rest factors) (constant 1) (table '()))
    (cond ((zero? constant) 0)
          ((null? rest)
           (let ((powers (map (lambda (entry) (make-power (car entry) (cdr entry))) table)))
             (combine '* 1 (if (= constant 1) powers (cons constant powers)))))
          ((number? (car rest)) (loop (cdr rest) (* constant (car rest)) table))
          ((product? (car rest)) (loop (append (operands (car rest)) (cdr rest)) constant table))
          (else (loop (cdr rest) constant (tally (base (car rest)) (exponent (car rest)) table))))))

(define (scaled? e) (and (product? e) (number? (cadr e))))
(define (coefficient e) (if (scaled? e) (cadr e) 1))
(define (unscaled e) (if (scaled? e) (combine '* 1 (cddr e)) e))

(define (make-sum terms)
  (let loop ((rest terms) (constant 0) (table '()))
    (cond ((null? rest)
           (let ((parts (map (lambda (entry) (make-product (list (cdr entry) (car entry)))) table)))
             (combine '+ 0 (if (zero? constant) parts (cons constant parts)))))
          ((number? (car rest)) (loop (cdr rest) (+ constant (car rest)) table))
          ((sum? (car rest)) (loop (append (operands (car rest)) (cdr rest)) constant table))
          (else (loop (cdr rest) constant (tally (unscaled (car rest)) (coefficient (car rest)) table))))))

;; Multiplies e by a list of factors, term by term if it is a sum.
(define (distribute e factors)
  (if (sum? e)
      (make-sum (map (lambda (term) (make-product (cons term factors))) (operands e)))
      (make-product (cons e factors))))

;;; Differentiation

(define (outer-derivative function u)
  (case function
    ((sin) (list 'cos u))
    ((cos) (make-product (list -1 (list 'sin u))))
    ((exp) (list 'exp u))
    ((log) (make-power u -1))
    (else (error "unknown function" function))))

(define (derive e x)
  (cond ((number? e) 0)
        ((symbol? e) (if (eq? e x) 1 0))
        ((sum? e) (make-sum (map (lambda (term) (derive term x)) (operands e))))
        ((product? e)
         (let loop ((before '()) (after (operands e)) (terms '()))
           (if (null? after)
               (make-sum terms)
               (loop (cons (car after) before)
                     (cdr after)
                     (cons (distribute (derive (car after) x) (append before (cdr after))) terms)))))
        ((power? e)
         (distribute (derive (base e) x) (list (exponent e) (make-power (base e) (- (exponent e) 1)))))
        (else (distribute (derive (cadr e) x) (list (outer-derivative (car e) (cadr e)))))))

;;; A fingerprint: the value modulo a prime, with arbitrary meanings for the functions

(define prime 10007)

(define (fingerprint e point)
  (define (of part) (fingerprint part point))
  (modulo (cond ((number? e) e)
                ((symbol? e) (cdr (assq e point)))
                ((sum? e) (apply + (map of (operands e))))
                ((product? e) (apply * (map of (operands e))))
                ((power? e) (* (+ (of (base e)) 1) (exponent e)))
                (else (+ (* 31 (of (cadr e))) (length (memq (car e) '(sin cos exp log))))))
          prime))

(define formulas
  '((* (sin (* x y)) (exp (^ x 2)))
    (log (+ 1 (^ x 2) (* 3 x y)))
    (* (^ (+ x y 1) 5) (cos x))
    (exp (sin (+ x (^ y 2))))
    (* x (^ (+ (cos y) (^ x 3)) -1))))

(define (study formula point)
  (let loop ((e formula) (variables '(x y x x y x)) (total 0))
    (if (null? variables)
        total
        (let ((next (derive e (car variables))))
          (loop next (cdr variables) (+ total (fingerprint next point)))))))

(define rounds 100)
(display (do ((i 0 (+ i 1))
              (total 0 (apply + total (map (lambda (f) (study f (list (cons 'x i) (cons 'y 7)))) formulas))))
           ((= i rounds) total)))
(newline)
