;;; Shared by the SRFI libraries
;;;
;;; Checks of arguments, and walks over several lists. `who` is always the name
;;; of the procedure that the program called, for the error message.

;; (%need-procedure who object) Refuses anything but a procedure.
(define (%need-procedure who object)
  (unless (procedure? object) (%expected who "PROCEDURE" object)))

;; (%need-list who object) Refuses anything but a proper list.
(define (%need-list who object)
  (unless (list? object) (%expected who "LIST" object)))

;; (%need-string who object) Refuses anything but a string.
(define (%need-string who object)
  (unless (string? object) (%expected who "STRING" object)))

;; (%need-integer who object) Refuses anything but an exact integer.
(define (%need-integer who object)
  (unless (exact-integer? object) (%expected who "INTEGER" object)))

;; (%need-count who object) Refuses anything but an exact integer from 0 up.
(define (%need-count who object)
  (%need-integer who object)
  (when (< object 0) (%refuse-range who object)))

;; (%refuse who text irritant ...) Raises an error that starts with who.
(define (%refuse who text . irritants)
  (apply error (string-append (symbol->string who) ": " text) irritants))

;; (%refuse-range who index) Raises the error for a bad index or count.
(define (%refuse-range who index)
  (%refuse who "out of range:" index))

;; (%argument-or arguments k default) Optional argument k, or the default.
(define (%argument-or arguments k default)
  (cond ((null? arguments) default)
        ((= k 0) (car arguments))
        (else (%argument-or (cdr arguments) (- k 1) default))))

;; (%all-go-on? who lists) Whether every list has a first item.
(define (%all-go-on? who lists)
  (cond ((null? lists) #t)
        ((pair? (car lists)) (%all-go-on? who (cdr lists)))
        ((null? (car lists)) #f)
        (else (%expected who "LIST" (car lists)))))

;; (%rows-of who lists) A list of the first items, one of the second items, and so on.
(define (%rows-of who lists)
  (reverse (%fold-rows who cons '() lists)))

;; (%fold-items who combine result list) Folds one list with (combine item result).
(define (%fold-items who combine result items)
  (%need-procedure who combine)
  (let next ((rest items) (result result))
    (cond ((pair? rest) (next (cdr rest) (combine (car rest) result)))
          ((null? rest) result)
          (else (%expected who "LIST" items)))))
