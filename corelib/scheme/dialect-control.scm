;;; Control in MIT Scheme, Racket and Guile

;; (while test body ...) Evaluates the body for as long as the test holds.
(define-syntax while
  (syntax-rules ()
    ((_ test body ...) (do () ((not test)) body ...))))

;; (throw key argument ...) Raises the key and the arguments, for catch.
(define (throw key . arguments) (raise (cons key arguments)))

;; (catch key thunk handler) Calls the handler with the key and arguments of a throw inside the thunk. The key #t catches errors too.
(define (catch key thunk handler)
  (guard (raised ((and (pair? raised) (or (eq? key #t) (eq? key (car raised)))) (apply handler raised))
                 ((and (error-object? raised) (memq key '(#t misc-error)))
                  (handler 'misc-error #f (error-object-message raised) (error-object-irritants raised) #f)))
    (thunk)))

;; (false-if-exception expression) Its value, or #f if it raises.
(define-syntax false-if-exception
  (syntax-rules ()
    ((_ expression) (guard (raised (#t #f)) expression))))

;; (load-option name) Does nothing, since every name that stepl has needs no loading.
(define (load-option name) (if #f #f))

;; (parallel-execute thunk ...) Calls the thunks one after the other, which is one of the orders that SICP 3.4 allows.
(define (parallel-execute . thunks) (for-each (lambda (thunk) (thunk)) thunks))
