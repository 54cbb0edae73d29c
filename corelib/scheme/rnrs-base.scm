;;; Division, assertions and conditions (R6RS)

(define (%euclidean-quotient who dividend divisor)
  (unless (real? dividend) (%expected who "NUMBER" dividend))
  (unless (real? divisor) (%expected who "NUMBER" divisor))
  (cond ((zero? divisor) (%refuse who "division by zero"))
        ((and (integer? dividend) (integer? divisor))
         (quotient (- dividend (modulo dividend (abs divisor))) divisor))
        ((positive? divisor) (floor (/ dividend divisor)))
        (else (ceiling (/ dividend divisor)))))

(define (%centred-quotient who dividend divisor)
  (let ((times (%euclidean-quotient who dividend divisor)))
    (cond ((< (* 2 (- dividend (* times divisor))) (abs divisor)) times)
          ((positive? divisor) (+ times 1))
          (else (- times 1)))))

;; (div x y) The quotient that leaves a remainder from 0 up.
(define (div x y) (%euclidean-quotient 'div x y))

;; (mod x y) The remainder of div, which is never negative.
(define (mod x y) (let ((times (%euclidean-quotient 'mod x y))) (- x (* times y))))

;; (div-and-mod x y) Two values: those of div and mod.
(define (div-and-mod x y) (values (%euclidean-quotient 'div-and-mod x y) (mod x y)))

;; (div0 x y) The quotient that leaves the remainder nearest to 0.
(define (div0 x y) (%centred-quotient 'div0 x y))

;; (mod0 x y) The remainder of div0.
(define (mod0 x y) (let ((times (%centred-quotient 'mod0 x y))) (- x (* times y))))

;; (div0-and-mod0 x y) Two values: those of div0 and mod0.
(define (div0-and-mod0 x y) (values (%centred-quotient 'div0-and-mod0 x y) (mod0 x y)))

;; (assert value [message ...]) The value if it is true, or else an error.
(define (assert value . messages)
  (or value (apply error "Assertion failed" messages)))

;; (assertion-violation who message irritant ...) Raises an error about a bad call of who.
(define (assertion-violation who message . irritants)
  (%need-string 'assertion-violation message)
  (cond ((symbol? who) (apply %refuse who message irritants))
        ((string? who) (apply %refuse (string->symbol who) message irritants))
        (else (apply error message irritants))))

;; (condition-message error) An error's message.
(define (condition-message condition)
  (if (error-object? condition) (error-object-message condition) (%expected 'condition-message "ERROR" condition)))

;; (condition-irritants error) The list of an error's irritants.
(define (condition-irritants condition)
  (if (error-object? condition) (error-object-irritants condition) (%expected 'condition-irritants "ERROR" condition)))

;; (condition? object) Whether it is an error object.
(define (condition? object) (error-object? object))

;; (message-condition? object) The same as condition?.
(define (message-condition? object) (error-object? object))

;; (irritants-condition? object) The same as condition?.
(define (irritants-condition? object) (error-object? object))

;; (assertion-violation? object) The same as condition?.
(define (assertion-violation? object) (error-object? object))

;; (error? object) The same as condition?.
(define (error? object) (error-object? object))
