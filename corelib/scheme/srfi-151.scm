;;; Bitwise operations (SRFI 151)
;;;
;;; Primitives: %bitwise-and, %bitwise-ior, %bitwise-xor and %arithmetic-shift,
;;; each of two exact integers.

(define (%combine-bits who operation neutral numbers)
  (let next ((rest numbers) (result neutral))
    (cond ((null? rest) result)
          (else (%need-integer who (car rest))
                (next (cdr rest) (operation result (car rest)))))))

;; (%two-integers? numbers) Whether a list is just two exact integers, as it mostly is.
(define (%two-integers? numbers)
  (and (pair? numbers) (pair? (cdr numbers)) (null? (cddr numbers))
       (exact-integer? (car numbers)) (exact-integer? (cadr numbers))))

;; (%invert-bits who n) As bitwise-not.
(define (%invert-bits who number)
  (%need-integer who number)
  (- -1 number))

;; (%shift-bits who n count direction) Shifts left for direction 1, and right for -1.
(define (%shift-bits who number count direction)
  (%need-integer who number)
  (%need-integer who count)
  (%arithmetic-shift number (* count direction)))

;; (bitwise-if mask a b) The bits of a where the mask has ones, and of b elsewhere.
(define (bitwise-if mask ones zeros)
  (for-each (lambda (number) (%need-integer 'bitwise-if number)) (list mask ones zeros))
  (%bitwise-ior (%bitwise-and mask ones) (%bitwise-and (- -1 mask) zeros)))

;; The bits that differ from the sign, as a number that is not negative.
(define (%unsigned-bits who number)
  (%need-integer who number)
  (if (< number 0) (- -1 number) number))

;; (bit-count n) How many bits differ from the sign.
(define (bit-count number)
  (do ((rest (%unsigned-bits 'bit-count number) (%bitwise-and rest (- rest 1)))
       (total 0 (+ total 1)))
      ((= rest 0) total)))

;; (integer-length n) How many bits it takes, without the sign.
(define (integer-length number)
  (let ((bits (%unsigned-bits 'integer-length number)))
    (if (= bits 0) 0 (string-length (number->string bits 2)))))

;; (first-set-bit n) The position of the lowest one, or -1.
(define (first-set-bit number)
  (%need-integer 'first-set-bit number)
  (- (integer-length (%bitwise-and number (- number))) 1))

;; (bit-set? index n) Whether that bit is a one.
(define (bit-set? index number)
  (%need-count 'bit-set? index)
  (odd? (%shift-bits 'bit-set? number index -1)))

;; (copy-bit index n on?) The number with that bit set or cleared.
(define (copy-bit index number on?)
  (%need-count 'copy-bit index)
  (%replace-field 'copy-bit number (if on? 1 0) index (+ index 1)))

;; (bit-swap i j n) The number with two bits exchanged.
(define (bit-swap left right number)
  (copy-bit right (copy-bit left number (bit-set? right number)) (bit-set? left number)))

;; (any-bit-set? mask n) Whether n has any of the mask's ones.
(define (any-bit-set? mask number) (not (= 0 (%combine-bits 'any-bit-set? %bitwise-and -1 (list mask number)))))

;; (every-bit-set? mask n) Whether n has all of the mask's ones.
(define (every-bit-set? mask number) (= mask (%combine-bits 'every-bit-set? %bitwise-and -1 (list mask number))))

;; Ones from start to before end. It checks the number too.
(define (%field-mask who number start end)
  (%need-integer who number)
  (%need-count who start)
  (%need-count who end)
  (when (< end start) (%refuse-range who end))
  (- (expt 2 end) (expt 2 start)))

(define (%field-of who number start end)
  (%arithmetic-shift (%bitwise-and (%field-mask who number start end) number) (- start)))

(define (%replace-field who number field start end)
  (bitwise-if (%field-mask who number start end) (%shift-bits who field start 1) number))

;; (bit-field-replace-same n source start end) The number with the source's bits in the field.
(define (bit-field-replace-same number source start end)
  (bitwise-if (%field-mask 'bit-field-replace-same number start end) source number))

;; (bit-field-rotate n count start end) The number with the field rotated to the left.
(define (bit-field-rotate number count start end)
  (let* ((field (%field-of 'bit-field-rotate number start end))
         (width (- end start))
         (count (if (= width 0) 0 (modulo count width))))
    (bit-field-replace number
                       (%bitwise-ior (%arithmetic-shift field count) (%arithmetic-shift field (- count width)))
                       start end)))

;; (bit-field-reverse n start end) The number with the field's bits in the opposite order.
(define (bit-field-reverse number start end)
  (let ((field (%field-of 'bit-field-reverse number start end)))
    (bit-field-replace number (list->bits (reverse (bits->list field (- end start)))) start end)))

;; (bits->list n [count]) The bits as Booleans, lowest first.
(define (bits->list number . count)
  (%need-integer 'bits->list number)
  (list-tabulate (%argument-or count 0 (integer-length number)) (lambda (index) (bit-set? index number))))

;; (list->bits booleans) The number with these bits, lowest first.
(define (list->bits booleans)
  (%need-list 'list->bits booleans)
  (fold-right (lambda (on? higher) (+ (* higher 2) (if on? 1 0))) 0 booleans))

;; (bits->vector n [count]) As bits->list, giving a vector.
(define (bits->vector number . count) (list->vector (apply bits->list number count)))

;; (vector->bits booleans) As list->bits, of a vector.
(define (vector->bits booleans) (list->bits (vector->list booleans)))

;; (bits boolean ...) The number with these bits, lowest first.
(define (bits . booleans) (list->bits booleans))

;; (bitwise-fold combine initial n) As fold, on the bits as Booleans.
(define (bitwise-fold combine initial number) (%fold-items 'bitwise-fold combine initial (bits->list number)))

;; (bitwise-for-each procedure n) As for-each, on the bits as Booleans.
(define (bitwise-for-each procedure number) (%for-each 'bitwise-for-each procedure (bits->list number) '()))

;; (bitwise-unfold stop? bit-of successor seed) As unfold, making a number.
(define (bitwise-unfold stop? bit-of successor seed) (list->bits (unfold stop? bit-of successor seed)))

;; (make-bitwise-generator n) A procedure that gives the next bit, lowest first, at each call.
(define (make-bitwise-generator number)
  (%need-integer 'make-bitwise-generator number)
  (lambda ()
    (let ((on? (odd? number)))
      (set! number (%arithmetic-shift number -1))
      on?)))

;; (bitwise-not n) The number with every bit inverted.
(define (bitwise-not n) (%invert-bits 'bitwise-not n))

;; (lognot n) The same as bitwise-not.
(define (lognot n) (%invert-bits 'lognot n))

;; (bitwise-and n ...) The bits that are set in all of them.
(define (bitwise-and . numbers)
  (if (%two-integers? numbers)
      (%bitwise-and (car numbers) (cadr numbers))
      (%combine-bits 'bitwise-and %bitwise-and -1 numbers)))

;; (logand n ...) The same as bitwise-and.
(define (logand . numbers)
  (if (%two-integers? numbers)
      (%bitwise-and (car numbers) (cadr numbers))
      (%combine-bits 'logand %bitwise-and -1 numbers)))

;; (bitwise-ior n ...) The bits that are set in any of them.
(define (bitwise-ior . numbers)
  (if (%two-integers? numbers)
      (%bitwise-ior (car numbers) (cadr numbers))
      (%combine-bits 'bitwise-ior %bitwise-ior 0 numbers)))

;; (bitwise-or n ...) The same as bitwise-ior.
(define (bitwise-or . numbers)
  (if (%two-integers? numbers)
      (%bitwise-ior (car numbers) (cadr numbers))
      (%combine-bits 'bitwise-or %bitwise-ior 0 numbers)))

;; (logior n ...) The same as bitwise-ior.
(define (logior . numbers)
  (if (%two-integers? numbers)
      (%bitwise-ior (car numbers) (cadr numbers))
      (%combine-bits 'logior %bitwise-ior 0 numbers)))

;; (bitwise-xor n ...) The bits that are set in an odd number of them.
(define (bitwise-xor . numbers)
  (if (%two-integers? numbers)
      (%bitwise-xor (car numbers) (cadr numbers))
      (%combine-bits 'bitwise-xor %bitwise-xor 0 numbers)))

;; (logxor n ...) The same as bitwise-xor.
(define (logxor . numbers)
  (if (%two-integers? numbers)
      (%bitwise-xor (car numbers) (cadr numbers))
      (%combine-bits 'logxor %bitwise-xor 0 numbers)))

;; (bitwise-eqv n ...) The bits in which they agree, taken two at a time.
(define (bitwise-eqv . numbers)
  (%combine-bits 'bitwise-eqv (lambda (a b) (- -1 (%bitwise-xor a b))) -1 numbers))

;; (bitwise-nand a b) The inverse of bitwise-and.
(define (bitwise-nand a b) (bitwise-ior (%invert-bits 'bitwise-nand a) (%invert-bits 'bitwise-nand b)))

;; (bitwise-nor a b) The inverse of bitwise-ior.
(define (bitwise-nor a b) (bitwise-and (%invert-bits 'bitwise-nor a) (%invert-bits 'bitwise-nor b)))

;; (bitwise-andc1 a b) As bitwise-and, with a inverted.
(define (bitwise-andc1 a b) (bitwise-and (%invert-bits 'bitwise-andc1 a) b))

;; (bitwise-andc2 a b) As bitwise-and, with b inverted.
(define (bitwise-andc2 a b) (bitwise-and a (%invert-bits 'bitwise-andc2 b)))

;; (bitwise-orc1 a b) As bitwise-ior, with a inverted.
(define (bitwise-orc1 a b) (bitwise-ior (%invert-bits 'bitwise-orc1 a) b))

;; (bitwise-orc2 a b) As bitwise-ior, with b inverted.
(define (bitwise-orc2 a b) (bitwise-ior a (%invert-bits 'bitwise-orc2 b)))

;; (arithmetic-shift n count) The bits moved left, or right for a negative count.
(define (arithmetic-shift n count) (%shift-bits 'arithmetic-shift n count 1))

;; (ash n count) The same as arithmetic-shift.
(define (ash n count) (%shift-bits 'ash n count 1))

;; (bit-field n start end) The bits from start to before end.
(define (bit-field n start end) (%field-of 'bit-field n start end))

;; (bit-field-any? n start end) Whether the field has a one.
(define (bit-field-any? n start end) (> (%field-of 'bit-field-any? n start end) 0))

;; (bit-field-every? n start end) Whether the field has only ones.
(define (bit-field-every? n start end) (every-bit-set? (%field-mask 'bit-field-every? n start end) n))

;; (bit-field-clear n start end) The number with zeros in the field.
(define (bit-field-clear n start end) (%replace-field 'bit-field-clear n 0 start end))

;; (bit-field-set n start end) The number with ones in the field.
(define (bit-field-set n start end) (%replace-field 'bit-field-set n -1 start end))

;; (bit-field-replace n field start end) The number with other bits in the field.
(define (bit-field-replace n field start end) (%replace-field 'bit-field-replace n field start end))
