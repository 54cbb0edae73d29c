;;; Binding forms (SRFI 2, 8 and 26)

;; (and-let* (clause ...) body ...) As and, where a clause (name value) also names its value.
(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () body ...) (let () body ...))
    ((_ ((name value))) value)
    ((_ ((test))) test)
    ((_ (name)) name)
    ((_ ((name value) clause ...) body ...) (let ((name value)) (and name (and-let* (clause ...) body ...))))
    ((_ ((test) clause ...) body ...) (and test (and-let* (clause ...) body ...)))
    ((_ (name clause ...) body ...) (and name (and-let* (clause ...) body ...)))))

;; (receive parameters expression body ...) Evaluates the body with names for the expression's values.
(define-syntax receive
  (syntax-rules ()
    ((_ parameters expression body ...)
     (call-with-values (lambda () expression) (lambda parameters body ...)))))

;; Gathers the parameters, the call, and the bindings that `cute` makes early.
(define-syntax %cut
  (syntax-rules (<> <...>)
    ((_ when (parameter ...) (part ...) bindings)
     (let bindings (lambda (parameter ...) (part ...))))
    ((_ when (parameter ...) (part ...) bindings <...>)
     (let bindings (lambda (parameter ... . rest) (apply part ... rest))))
    ((_ when (parameter ...) (part ...) bindings <> more ...)
     (%cut when (parameter ... slot) (part ... slot) bindings more ...))
    ((_ "late" parameters (part ...) bindings expression more ...)
     (%cut "late" parameters (part ... expression) bindings more ...))
    ((_ "early" parameters (part ...) (binding ...) expression more ...)
     (%cut "early" parameters (part ... value) (binding ... (value expression)) more ...))))

;; (cut part ...) A procedure that makes this call, with a parameter for each <> and the rest for <...>.
(define-syntax cut
  (syntax-rules ()
    ((_ operator part ...) (%cut "late" () () () operator part ...))))

;; (cute part ...) As cut, but evaluates the other parts once, at once.
(define-syntax cute
  (syntax-rules ()
    ((_ operator part ...) (%cut "early" () () () operator part ...))))
