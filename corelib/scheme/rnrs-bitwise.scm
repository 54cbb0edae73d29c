;;; Bitwise operations (R6RS and Guile)

;; (bitwise-arithmetic-shift n count) The same as arithmetic-shift.
(define (bitwise-arithmetic-shift n count) (%shift-bits 'bitwise-arithmetic-shift n count 1))

;; (bitwise-arithmetic-shift-left n count) The bits moved left.
(define (bitwise-arithmetic-shift-left n count) (%shift-bits 'bitwise-arithmetic-shift-left n count 1))

;; (shift-left n count) The same as bitwise-arithmetic-shift-left.
(define (shift-left n count) (%shift-bits 'shift-left n count 1))

;; (bitwise-arithmetic-shift-right n count) The bits moved right.
(define (bitwise-arithmetic-shift-right n count) (%shift-bits 'bitwise-arithmetic-shift-right n count -1))

;; (shift-right n count) The same as bitwise-arithmetic-shift-right.
(define (shift-right n count) (%shift-bits 'shift-right n count -1))

;; (bitwise-bit-count n) The number of ones; for a negative n, the inverse of the number of zeros.
(define (bitwise-bit-count n)
  (%need-integer 'bitwise-bit-count n)
  (if (< n 0) (bitwise-not (bit-count n)) (bit-count n)))

;; (logcount n) The same as bit-count.
(define (logcount n)
  (%need-integer 'logcount n)
  (bit-count n))

;; (logbit? index n) The same as bit-set?.
(define (logbit? index n)
  (%need-integer 'logbit? n)
  (bit-set? index n))

;; (logtest mask n) The same as any-bit-set?.
(define (logtest mask n)
  (%need-integer 'logtest n)
  (any-bit-set? mask n))

;; (bitwise-length n) The same as integer-length.
(define (bitwise-length n)
  (%need-integer 'bitwise-length n)
  (integer-length n))

;; (bitwise-first-bit-set n) The same as first-set-bit.
(define (bitwise-first-bit-set n)
  (%need-integer 'bitwise-first-bit-set n)
  (first-set-bit n))

;; (bitwise-bit-field n start end) The same as bit-field.
(define (bitwise-bit-field n start end)
  (%need-integer 'bitwise-bit-field n)
  (bit-field n start end))

;; (bitwise-reverse-bit-field n start end) The same as bit-field-reverse.
(define (bitwise-reverse-bit-field n start end)
  (%need-integer 'bitwise-reverse-bit-field n)
  (bit-field-reverse n start end))

;; (bitwise-bit-set? n index) As bit-set?, with the arguments in this order.
(define (bitwise-bit-set? n index)
  (%need-integer 'bitwise-bit-set? n)
  (bit-set? index n))

;; (bitwise-copy-bit-field n start end field) As bit-field-replace, with the arguments in this order.
(define (bitwise-copy-bit-field n start end field)
  (%need-integer 'bitwise-copy-bit-field n)
  (bit-field-replace n field start end))

;; (bitwise-rotate-bit-field n start end count) As bit-field-rotate, with the arguments in this order.
(define (bitwise-rotate-bit-field n start end count)
  (%need-integer 'bitwise-rotate-bit-field n)
  (bit-field-rotate n count start end))

;; (bitwise-copy-bit n index bit) The number with that bit made 0 or 1.
(define (bitwise-copy-bit n index bit)
  (%need-integer 'bitwise-copy-bit n)
  (copy-bit index n (eqv? bit 1)))
