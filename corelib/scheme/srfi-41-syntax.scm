;;; Forms for streams (SRFI 41)

;; (stream-cons first rest) The same as cons-stream: only the rest is delayed.
(define-syntax stream-cons
  (syntax-rules ()
    ((_ first rest) (cons-stream first rest))))

;; (stream-lambda parameters body ...) A procedure that gives a stream.
(define-syntax stream-lambda
  (syntax-rules ()
    ((_ parameters body ...) (lambda parameters body ...))))

;; (define-stream (name parameter ...) body ...) Defines a procedure that gives a stream.
(define-syntax define-stream
  (syntax-rules ()
    ((_ (name . parameters) body ...) (define (name . parameters) body ...))))

;; (stream-let loop ((name value) ...) body ...) A named let that gives a stream.
(define-syntax stream-let
  (syntax-rules ()
    ((_ loop bindings body ...) (let loop bindings body ...))))

;; (stream-match stream (pattern [test] result) ...) Chooses by a pattern such as (), (a b) or (a . rest).
(define-syntax stream-match
  (syntax-rules ()
    ((_ expression clause ...) (let ((subject expression)) (%stream-clauses subject clause ...)))))

(define-syntax %stream-clauses
  (syntax-rules ()
    ((_ subject) (error "stream-match: no pattern fits"))
    ((_ subject (pattern result) clause ...) (%stream-clauses subject (pattern #t result) clause ...))
    ((_ subject (pattern test result) clause ...)
     (let ((chosen (%stream-pattern subject pattern (and test (lambda () result)))))
       (if chosen (chosen) (%stream-clauses subject clause ...))))))

;; Evaluates `success` with the pattern's names bound, or gives #f.
(define-syntax %stream-pattern
  (syntax-rules (_)
    ((%stream-pattern subject () success) (and (null? subject) success))
    ((%stream-pattern subject _ success) success)
    ((%stream-pattern subject (first . rest) success)
     (let ((here subject))
       (and (stream-pair? here)
            (%stream-pattern (car here) first (%stream-pattern (stream-cdr here) rest success)))))
    ((%stream-pattern subject name success) (let ((name subject)) success))))

;; (stream-of item clause ...) A stream of items; a clause is (name in stream), (name is value) or a test.
(define-syntax stream-of
  (syntax-rules ()
    ((_ item clause ...) (%stream-of item '() clause ...))))

(define-syntax %stream-of
  (syntax-rules (in is)
    ((_ item later) (cons-stream item later))
    ((_ item later (name in source) clause ...)
     (let next ((rest source))
       (if (null? rest)
           later
           (let ((name (stream-car rest)))
             (%stream-of item (next (stream-cdr rest)) clause ...)))))
    ((_ item later (name is value) clause ...) (let ((name value)) (%stream-of item later clause ...)))
    ((_ item later test clause ...) (if test (%stream-of item later clause ...) later))))
