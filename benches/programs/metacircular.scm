;;; A metacircular interpreter. Walks S-expressions with `case`, keeps its environments as lists
;;; of frames, and runs a merge sort, Church numerals and a bank account.

;;; Environments: a frame is a pair of a list of names and a list of values.

(define (extend names vals env) (cons (cons names vals) env))

;; The pair whose car holds the value of the name.
(define (locate name env)
  (if (null? env)
      (error "unbound variable" name)
      (let scan ((names (caar env)) (vals (cdar env)))
        (cond ((null? names) (locate name (cdr env)))
              ((eq? name (car names)) vals)
              (else (scan (cdr names) (cdr vals)))))))

(define (bind! name value env)
  (let ((frame (car env)))
    (set-car! frame (cons name (car frame)))
    (set-cdr! frame (cons value (cdr frame)))))

;;; Procedures

(define (make-closure parameters body env) (list 'closure parameters body env))
(define (closure? x) (and (pair? x) (eq? (car x) 'closure)))
(define closure-parameters cadr)
(define closure-body caddr)
(define closure-env cadddr)

(define (m-apply f arguments)
  (cond ((procedure? f) (apply f arguments))
        ((not (closure? f)) (error "not a procedure" f))
        ((= (length arguments) (length (closure-parameters f)))
         (eval-sequence (closure-body f) (extend (closure-parameters f) arguments (closure-env f))))
        (else (error "wrong number of arguments" arguments))))

;;; The evaluator

(define (m-eval x env)
  (cond ((symbol? x) (car (locate x env)))
        ((not (pair? x)) x)
        (else
          (case (car x)
            ((quote) (cadr x))
            ((if) (m-eval (if (m-eval (cadr x) env) (caddr x) (cadddr x)) env))
            ((lambda) (make-closure (cadr x) (cddr x) env))
            ((define) (eval-definition (cadr x) (cddr x) env))
            ((set!) (set-car! (locate (cadr x) env) (m-eval (caddr x) env)))
            ((begin) (eval-sequence (cdr x) env))
            ((let) (m-eval (let->combination x) env))
            ((cond) (eval-clauses (cdr x) env))
            ((and) (eval-and (cdr x) env))
            ((or) (eval-or (cdr x) env))
            (else (let ((f (m-eval (car x) env)))
                    (m-apply f (eval-operands (cdr x) env))))))))

(define (eval-operands xs env)
  (if (null? xs)
      '()
      (let ((value (m-eval (car xs) env)))
        (cons value (eval-operands (cdr xs) env)))))

(define (eval-sequence xs env)
  (cond ((null? (cdr xs)) (m-eval (car xs) env))
        (else (m-eval (car xs) env)
              (eval-sequence (cdr xs) env))))

(define (eval-definition target body env)
  (if (pair? target)
      (bind! (car target) (make-closure (cdr target) body env) env)
      (bind! target (m-eval (car body) env) env)))

(define (let->combination x)
  (cons (cons 'lambda (cons (map car (cadr x)) (cddr x)))
        (map cadr (cadr x))))

(define (eval-clauses clauses env)
  (cond ((null? clauses) #f)
        ((or (eq? (caar clauses) 'else) (m-eval (caar clauses) env)) (eval-sequence (cdar clauses) env))
        (else (eval-clauses (cdr clauses) env))))

(define (eval-and xs env)
  (if (null? (cdr xs))
      (m-eval (car xs) env)
      (and (m-eval (car xs) env) (eval-and (cdr xs) env))))

(define (eval-or xs env)
  (and (pair? xs) (or (m-eval (car xs) env) (eval-or (cdr xs) env))))

(define (global-environment)
  (extend '(+ - * = < modulo cons car cdr null? eq? not)
          (list + - * = < modulo cons car cdr null? eq? not)
          '()))

;;; The interpreted program

(define program
  '((define (numbers n seed)
      (if (= n 0) '() (cons seed (numbers (- n 1) (modulo (+ (* seed 75) 74) 65537)))))
    (define (alternate l)
      (if (or (null? l) (null? (cdr l))) l (cons (car l) (alternate (cdr (cdr l))))))
    (define (merge a b)
      (cond ((null? a) b)
            ((null? b) a)
            ((< (car a) (car b)) (cons (car a) (merge (cdr a) b)))
            (else (cons (car b) (merge a (cdr b))))))
    (define (sort l)
      (if (and (not (null? l)) (not (null? (cdr l))))
          (let ((left (alternate l)) (right (alternate (cdr l))))
            (merge (sort left) (sort right)))
          l))
    (define (fold f total l) (if (null? l) total (fold f (f total (car l)) (cdr l))))
    (define (church n)
      (if (= n 0)
          (lambda (f) (lambda (x) x))
          (let ((less (church (- n 1))))
            (lambda (f) (lambda (x) (f ((less f) x)))))))
    (define (make-account balance)
      (define (deposit amount) (set! balance (modulo (+ (* 3 balance) amount) 1000003)) balance)
      (lambda (message)
        (cond ((eq? message 'deposit) deposit)
              (else balance))))
    (define (main seed)
      (let ((account (make-account 0)))
        (fold (lambda (ignored amount) ((account 'deposit) amount)) 0 (sort (numbers 200 seed)))
        (+ (account 'balance) ((((church 6) (church 3)) (lambda (n) (+ n 1))) 0))))))

(define (run seed)
  (let ((env (global-environment)))
    (eval-sequence program env)
    (m-eval (list 'main seed) env)))

(define rounds 20)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (run i)))) ((= i rounds) total)))
(newline)
