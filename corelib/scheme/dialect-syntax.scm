;;; Syntax from MIT Scheme, Racket, Guile and Chez Scheme

;; (λ (parameter ...) body ...) The same as lambda.
(define-syntax λ lambda)

;; (named-lambda (name parameter ...) body ...) Makes a procedure that its own body knows by the name.
(define-syntax named-lambda %named-lambda)

;; (define-integrable (name parameter ...) body ...) The same as define.
(define-syntax define-integrable define)

;; (fluid-let ((name value) ...) body ...) Gives existing variables other values while the body runs.
(define-syntax fluid-let
  (syntax-rules ()
    ((_ ((name value) ...) body more ...) (%local ((name value) ...) body more ...))))

;; (let/cc name body ...) Evaluates the body with the name bound to its continuation.
(define-syntax let/cc
  (syntax-rules ()
    ((_ name body more ...) (call/cc (lambda (name) body more ...)))))

;;; Optional parameters. The expander puts this macro around the body of a procedure that has them.

(define-syntax %let-optional
  (syntax-rules (#!optional #!rest)
    ((_ further () body ...)
     (if (null? further)
         (let () body ...)
         (error "wrong number of arguments: there is no parameter for" (car further))))
    ((_ further (#!optional . names) body ...) (%let-optional further names body ...))
    ((_ further (#!rest name) body ...) (let ((name further)) body ...))
    ((_ further (name . names) body ...)
     (let ((name (if (pair? further) (car further) #!default))
           (others (if (pair? further) (cdr further) '())))
       (%let-optional others names body ...)))
    ((_ further name body ...) (let ((name further)) body ...))))

;; (default-object? object) Whether it is what a parameter after #!optional holds if it got no argument.
(define (default-object? object) (eq? object #!default))

;;; Macros.

;; (define-macro (name parameter ...) body ...) Defines a global macro whose body computes code from its operands, without hygiene.
(define-syntax define-macro
  (syntax-rules ()
    ((_ (name . parameters) body more ...) (define-macro name (lambda parameters body more ...)))
    ((_ name expander)
     (begin (%macro name (let ((name expander)) (lambda (form) (apply name (cdr form)))))
            (if #f #f)))))

;; (define-syntax-rule (name pattern ...) template) Defines a syntax-rules macro with one rule.
(define-syntax define-syntax-rule
  (syntax-rules ()
    ((_ (name . pattern) template) (define-syntax name (syntax-rules () ((_ . pattern) template))))))

;;; Structures.

;; (define-structure name field ...) Defines a record type with make-name, name?, copy-name, name-field and set-name-field!.
(%macro define-structure
  (lambda (form)
    (unless (and (list? form) (pair? (cdr form)) (symbol? (%head (cadr form))))
      (error "bad syntax: expected (define-structure name field ...)"))
    (%structure (%head (cadr form)) (if (pair? (cadr form)) (cdadr form) '()) (cddr form))))

(define (%head part) (if (pair? part) (car part) part))

;; The operands of each use of an option.
(define (%option-uses key options)
  (cond ((null? options) '())
        ((eq? (%head (car options)) key)
         (cons (if (pair? (car options)) (cdar options) '()) (%option-uses key (cdr options))))
        (else (%option-uses key (cdr options)))))

(define (%option key options default)
  (let ((uses (%option-uses key options)))
    (if (and (pair? uses) (pair? (car uses))) (caar uses) default)))

(define (%has-parameter? name parameters)
  (if (pair? parameters)
      (or (eq? name (car parameters)) (%has-parameter? name (cdr parameters)))
      (eq? name parameters)))

;; A field that is no parameter of the constructor, or an optional one, starts with its default.
(define (%structure-constructor name parameters make fields)
  (define (start field)
    (let ((variable (%head field))
          (default (and (pair? field) (pair? (cdr field)) (cadr field))))
      (cond ((not (%has-parameter? variable parameters)) default)
            ((%has-parameter? '#!optional parameters) `(if (default-object? ,variable) ,default ,variable))
            (else variable))))
  `(define (,name . ,parameters) (,make ,@(map start fields))))

(define (%structure name options fields)
  (for-each (lambda (option)
              (unless (memq (%head option) '(constructor conc-name copier predicate safe-accessors))
                (error "bad syntax: define-structure does not have the option" (%head option))))
            options)
  (let* ((names (map %head fields))
         (prefix (or (%option 'conc-name options (symbol name "-")) ""))
         (accessors (map (lambda (field) (symbol prefix field)) names))
         (usual (symbol "make-" name))
         (constructors (%option-uses 'constructor options))
         (make (if (null? constructors) usual (symbol "%make-" name)))
         (copier (%option 'copier options (symbol "copy-" name))))
    `(begin
       (define-record-type ,(symbol "<" name ">") ,make ,(%option 'predicate options (symbol name "?"))
         ,@(map (lambda (field accessor) (list field accessor (symbol "set-" accessor "!"))) names accessors))
       ,@(map (lambda (use)
                (%structure-constructor (if (pair? use) (car use) usual)
                                        (if (> (length use) 1) (cadr use) names)
                                        make
                                        fields))
              constructors)
       ,@(if copier
             `((define (,copier original) (,make ,@(map (lambda (accessor) `(,accessor original)) accessors))))
             '()))))

;;; Environments and modules.

;; (access name environment) With system-global-environment, the built-in of that name, even if the program has replaced it.
(define-syntax access
  (syntax-rules (system-global-environment)
    ((_ name system-global-environment) (%built-in 'name))
    ((_ name #f) (%built-in 'name))
    ((_ name place) (eval 'name place))))

;; (the-environment) The top level, for eval.
(define-syntax the-environment
  (syntax-rules ()
    ((_) (interaction-environment))))

;; (declare declaration ...) Does nothing, since its advice is for MIT Scheme's compiler.
(define-syntax declare
  (syntax-rules ()
    ((_ (declaration ...) ...) (begin))))

;; (use-modules (srfi name) ...) Does nothing for modules of srfi, ice-9 and rnrs, since their names need no import.
(define-syntax use-modules
  (syntax-rules (srfi ice-9 rnrs)
    ((_) (begin))
    ((_ (srfi . name) more ...) (use-modules more ...))
    ((_ (ice-9 . name) more ...) (use-modules more ...))
    ((_ (rnrs . name) more ...) (use-modules more ...))
    ((_ other more ...) (syntax-error "this Scheme does not have the module" other))))
