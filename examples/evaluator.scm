;; A metacircular evaluator: Scheme in Scheme, with environments as lists of frames.
;; Ask for :calls call-procedure to see the inner program's calls.

(define-record-type closure (make-closure parameters body scope) closure?
  (parameters closure-parameters)
  (body closure-body)
  (scope closure-scope))

;; A frame is a list whose head is a tag, so that a definition can add to it in place.
(define (extend scope names arguments)
  (unless (= (length names) (length arguments))
    (error "wrong number of arguments for" names))
  (cons (cons 'frame (map cons names arguments)) scope))

(define (binding name scope)
  (cond ((null? scope) (error "unbound in the inner program:" name))
        ((assq name (cdar scope)))
        (else (binding name (cdr scope)))))

(define (bind! name value scope)
  (set-cdr! (car scope) (cons (cons name value) (cdar scope))))

(define (evaluate form scope)
  (cond ((symbol? form) (cdr (binding form scope)))
        ((not (pair? form)) form)
        (else
         (case (car form)
           ((quote) (cadr form))
           ((if) (evaluate (if (evaluate (cadr form) scope) (caddr form) (cadddr form)) scope))
           ((lambda) (make-closure (cadr form) (cddr form) scope))
           ((define) (bind! (cadr form) (evaluate (caddr form) scope) scope))
           ((set!) (set-cdr! (binding (cadr form) scope) (evaluate (caddr form) scope)))
           ((let) (evaluate (let->call form) scope))
           (else (let ((parts (map (lambda (part) (evaluate part scope)) form)))
                   (call-procedure (car parts) (cdr parts))))))))

(define (let->call form)
  `((lambda ,(map car (cadr form)) ,@(cddr form)) ,@(map cadr (cadr form))))

(define (evaluate-body forms scope)
  (cond ((null? (cdr forms)) (evaluate (car forms) scope))
        (else (evaluate (car forms) scope)
              (evaluate-body (cdr forms) scope))))

(define (call-procedure procedure arguments)
  (if (closure? procedure)
      (evaluate-body (closure-body procedure)
                     (extend (closure-scope procedure) (closure-parameters procedure) arguments))
      (apply procedure arguments)))

(define top (extend '() '(+ - * = list) (list + - * = list)))

(define (run . forms)
  (let ((result (evaluate-body forms top)))
    (write result)
    (newline)
    result))

(define product
  (run '(define factorial (lambda (n) (if (= n 0) 1 (* n (factorial (- n 1))))))
       '(factorial 5)))

(define tickets
  (run '(define next-ticket (let ((issued 0)) (lambda () (set! issued (+ issued 1)) issued)))
       '(list (next-ticket) (next-ticket) (next-ticket))))
