;;; Numbers in MIT Scheme, Racket, Guile and Chez Scheme

;; (exact-positive-integer? object) Whether it is an exact integer above 0.
(define (exact-positive-integer? object) (and (exact-integer? object) (> object 0)))

;; (exact-floor number) The floor, as an exact integer.
(define (exact-floor number) (exact (floor number)))

;; (exact-ceiling number) The ceiling, as an exact integer.
(define (exact-ceiling number) (exact (ceiling number)))

;; (exact-round number) The nearest integer, exact.
(define (exact-round number) (exact (round number)))

;; (integer-round n d) The quotient, rounded to the nearest integer.
(define (integer-round n d) (round (/ n d)))

;; (sinh number) The hyperbolic sine.
(define (sinh x) (/ (- (exp x) (exp (- x))) 2))

;; (cosh number) The hyperbolic cosine.
(define (cosh x) (/ (+ (exp x) (exp (- x))) 2))

;; (tanh number) The hyperbolic tangent.
(define (tanh x) (- 1 (/ 2 (+ (exp (* 2 x)) 1))))

;; (log2 number) The logarithm to base 2.
(define (log2 number) (log number 2))

;; (cbrt number) The real cube root.
(define (cbrt number)
  (let* ((size (abs number))
         (root (expt (inexact size) (/ 1. 3)))
         (whole (round root))
         (best (cond ((not (= (* whole whole whole) size)) root)
                     ((exact? number) (exact whole))
                     (else whole))))
    (if (negative? number) (- best) best)))

;; (conjugate number) The complex conjugate.
(define (conjugate z) (make-rectangular (real-part z) (- (imag-part z))))
