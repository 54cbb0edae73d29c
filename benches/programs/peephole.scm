;;; A partial evaluator, a code generator for a stack machine and a peephole optimiser. Specialises
;;; functions to their known arguments, compiles what remains, improves the code and runs it.

(define library
  '((power (x n) (if (= n 0) 1 (* x (power x (- n 1)))))
    (horner (x n) (if (= n 0) 1 (+ n (* x (horner x (- n 1))))))
    (series (x y n) (if (= n 0) 0 (+ (* (- n 1) (power x n)) (horner y n) (series y x (- n 1)))))
    (spread (a b c) (- (max a b c) (min a b c)))
    (main (x y n) (+ (series x y n) (spread (power x 2) (* y 1) n) (- (- 0 x) (- 0 y))))))

(define primitives `((+ . ,+) (- . ,-) (* . ,*) (= . ,=) (max . ,max) (min . ,min)))

(define (primitive name) (cdr (assq name primitives)))
(define (all? test items) (or (null? items) (and (test (car items)) (all? test (cdr items)))))
(define (flat-map f . lists) (apply append (apply map f lists)))
(define (select test items) (flat-map (lambda (item) (if (test item) (list item) '())) items))
(define (negate test) (lambda arguments (not (apply test arguments))))
(define (count-up n . start)
  (let ((from (if (null? start) 0 (car start))))
    (if (= n 0) '() (cons from (count-up (- n 1) (+ from 1))))))

;;; Partial evaluation. Every test must be known, and every call is unfolded.

(define (residual operator . operands)
  (cond ((all? number? operands) (apply (primitive operator) operands))
        ((memq operator '(+ *))
         (let ((flat (flat-map (lambda (e) (if (and (pair? e) (eq? (car e) operator)) (cdr e) `(,e)))
                               operands)))
           `(,operator ,@(select (negate number?) flat)
             ,(apply (primitive operator) (select number? flat)))))
        (else `(,operator ,@operands))))

(define (specialise e env)
  (cond ((number? e) e)
        ((symbol? e) (cdr (assq e env)))
        ((eq? (car e) 'if)
         (apply (lambda (test yes no) (specialise (if (specialise test env) yes no) env)) (cdr e)))
        (else
          (let ((operands (map (lambda (operand) (specialise operand env)) (cdr e))))
            (cond ((assq (car e) library)
                   => (lambda (entry) (specialise (caddr entry) (map cons (cadr entry) operands))))
                  (else (apply residual (car e) operands)))))))

;;; Code generation

(define (generate e)
  (cond ((number? e) `((push ,e)))
        ((symbol? e) `((load ,e)))
        (else `(,@(generate (cadr e))
                ,@(flat-map (lambda (operand) `(,@(generate operand) (op ,(car e)))) (cddr e))))))

;;; The optimiser. A rule has the opcodes of a window, and a procedure that takes the operands of
;;; those instructions and gives their replacement, or #f.

(define (rule improve . opcodes) (cons opcodes improve))

(define rules
  (list (rule (lambda (n name) (and (member `(,name ,n) '((+ 0) (- 0) (* 1))) '())) 'push 'op)
        (rule (lambda (n x name) (and (= n 0) (eq? name '-) `((load ,x) (op-with * -1)))) 'push 'load 'op)
        (rule (lambda (n name) `((op-with ,name ,n))) 'push 'op)
        (rule (lambda (x y) (and (eq? x y) `((load ,x) (dup)))) 'load 'load)
        (rule (lambda (name) (and (eq? name '*) '((square)))) 'dup 'op)
        (rule (lambda (x name) `((op-load ,name ,x))) 'load 'op)))

;; The instructions at the head of code if they have these opcodes, else #f.
(define (window opcodes code)
  (cond ((null? opcodes) '())
        ((and (pair? code) (eq? (car opcodes) (caar code)))
         (let ((rest (window (cdr opcodes) (cdr code))))
           (and rest (cons (car code) rest))))
        (else #f)))

(define (improve-head code)
  (let try ((rules rules))
    (and (pair? rules)
         (let* ((found (window (caar rules) code))
                (better (and found (apply (cdar rules) (flat-map cdr found)))))
           (if better
               (append better (list-tail code (length found)))
               (try (cdr rules)))))))

(define (optimise code)
  (let loop ((done '()) (code code))
    (cond ((null? code) (reverse done))
          ((improve-head code)
           => (lambda (better)
                ;; A change may complete a window that starts just before it.
                (if (null? done) (loop done better) (loop (cdr done) (cons (car done) better)))))
          (else (loop (cons (car code) done) (cdr code))))))

;;; The machine

(define (execute code env)
  (define (value name) (cdr (assq name env)))
  (define (step stack opcode . operands)
    (define (operate . arguments) (apply (primitive (car operands)) arguments))
    (case opcode
      ((push) `(,@operands ,@stack))
      ((load) `(,(value (car operands)) ,@stack))
      ((dup) `(,(car stack) ,@stack))
      ((square) `(,(* (car stack) (car stack)) ,@(cdr stack)))
      ((op) `(,(operate (cadr stack) (car stack)) ,@(cddr stack)))
      ((op-with) `(,(operate (car stack) (cadr operands)) ,@(cdr stack)))
      ((op-load) `(,(operate (car stack) (value (cadr operands))) ,@(cdr stack)))
      (else (error "unknown instruction" opcode))))
  (do ((code code (cdr code))
       (stack '() (apply step stack (car code))))
    ((null? code) (car stack))))

(define (trial n x y)
  (let* ((plain (generate (specialise `(main x y ,n) '((x . x) (y . y)))))
         (better (optimise plain))
         (env (map cons '(x y) (list x y)))
         (answer (execute better env)))
    (unless (= answer (execute plain env))
      (error "the optimiser changed the answer" n))
    (+ (modulo answer 1009) (- (length plain) (length better)))))

(define (one-round i)
  (apply + (map trial (count-up 8 3) (count-up 8 (modulo i 5)) (reverse (count-up 8)))))

(define rounds 50)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (one-round i)))) ((= i rounds) total)))
(newline)
