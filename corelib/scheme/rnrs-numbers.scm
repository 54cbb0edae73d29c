;;; Fixnums and flonums (R6RS)
;;;
;;; These are the general operations, limited to arguments of one type.

;; (fixnum-width) How many bits a fixnum has.
(define (fixnum-width) 61)

;; (greatest-fixnum) The largest fixnum.
(define (greatest-fixnum) 1152921504606846975)

;; (least-fixnum) The smallest fixnum.
(define (least-fixnum) -1152921504606846976)

;; (fixnum? x) Whether it is an exact integer in the range of fixnums.
(define (fixnum? object) (and (exact-integer? object) (<= (least-fixnum) object (greatest-fixnum))))

;; (flonum? x) Whether it is an inexact real number.
(define (flonum? object) (and (real? object) (inexact? object)))

(define (%apply-typed who type fits? operation numbers)
  (do ((rest numbers (cdr rest))) ((null? rest) (apply operation numbers))
    (unless (fits? (car rest)) (%expected who type (car rest)))))

(define (%on-fixnums who operation numbers) (%apply-typed who "FIXNUM" fixnum? operation numbers))
(define (%on-flonums who operation numbers) (%apply-typed who "FLONUM" flonum? operation numbers))

;; (fixnum->flonum n) The fixnum as an inexact number.
(define (fixnum->flonum number) (%on-fixnums 'fixnum->flonum inexact (list number)))

;; (real->flonum x) The real number as an inexact one.
(define (real->flonum number) (%apply-typed 'real->flonum "NUMBER" real? inexact (list number)))

;; (fx+ x ...) As +, for fixnums.
(define (fx+ . numbers) (%on-fixnums 'fx+ + numbers))

;; (fx- x ...) As -, for fixnums.
(define (fx- . numbers) (%on-fixnums 'fx- - numbers))

;; (fx* x ...) As *, for fixnums.
(define (fx* . numbers) (%on-fixnums 'fx* * numbers))

;; (fx=? x ...) As =, for fixnums.
(define (fx=? . numbers) (%on-fixnums 'fx=? = numbers))

;; (fx<? x ...) As <, for fixnums.
(define (fx<? . numbers) (%on-fixnums 'fx<? < numbers))

;; (fx>? x ...) As >, for fixnums.
(define (fx>? . numbers) (%on-fixnums 'fx>? > numbers))

;; (fx<=? x ...) As <=, for fixnums.
(define (fx<=? . numbers) (%on-fixnums 'fx<=? <= numbers))

;; (fx>=? x ...) As >=, for fixnums.
(define (fx>=? . numbers) (%on-fixnums 'fx>=? >= numbers))

;; (fx= x ...) As =, for fixnums.
(define (fx= . numbers) (%on-fixnums 'fx= = numbers))

;; (fx< x ...) As <, for fixnums.
(define (fx< . numbers) (%on-fixnums 'fx< < numbers))

;; (fx> x ...) As >, for fixnums.
(define (fx> . numbers) (%on-fixnums 'fx> > numbers))

;; (fx<= x ...) As <=, for fixnums.
(define (fx<= . numbers) (%on-fixnums 'fx<= <= numbers))

;; (fx>= x ...) As >=, for fixnums.
(define (fx>= . numbers) (%on-fixnums 'fx>= >= numbers))

;; (fxmin x ...) As min, for fixnums.
(define (fxmin . numbers) (%on-fixnums 'fxmin min numbers))

;; (fxmax x ...) As max, for fixnums.
(define (fxmax . numbers) (%on-fixnums 'fxmax max numbers))

;; (fxzero? x) As zero?, for fixnums.
(define (fxzero? x) (%on-fixnums 'fxzero? zero? (list x)))

;; (fxpositive? x) As positive?, for fixnums.
(define (fxpositive? x) (%on-fixnums 'fxpositive? positive? (list x)))

;; (fxnegative? x) As negative?, for fixnums.
(define (fxnegative? x) (%on-fixnums 'fxnegative? negative? (list x)))

;; (fxodd? x) As odd?, for fixnums.
(define (fxodd? x) (%on-fixnums 'fxodd? odd? (list x)))

;; (fxeven? x) As even?, for fixnums.
(define (fxeven? x) (%on-fixnums 'fxeven? even? (list x)))

;; (fxdiv x y) As div, for fixnums.
(define (fxdiv x y) (%on-fixnums 'fxdiv div (list x y)))

;; (fxmod x y) As mod, for fixnums.
(define (fxmod x y) (%on-fixnums 'fxmod mod (list x y)))

;; (fxquotient x y) As quotient, for fixnums.
(define (fxquotient x y) (%on-fixnums 'fxquotient quotient (list x y)))

;; (fxremainder x y) As remainder, for fixnums.
(define (fxremainder x y) (%on-fixnums 'fxremainder remainder (list x y)))

;; (fxmodulo x y) As modulo, for fixnums.
(define (fxmodulo x y) (%on-fixnums 'fxmodulo modulo (list x y)))

;; (fxand x ...) As bitwise-and, for fixnums.
(define (fxand . numbers) (%on-fixnums 'fxand bitwise-and numbers))

;; (fxior x ...) As bitwise-ior, for fixnums.
(define (fxior . numbers) (%on-fixnums 'fxior bitwise-ior numbers))

;; (fxxor x ...) As bitwise-xor, for fixnums.
(define (fxxor . numbers) (%on-fixnums 'fxxor bitwise-xor numbers))

;; (fxnot x) As bitwise-not, for fixnums.
(define (fxnot x) (%on-fixnums 'fxnot bitwise-not (list x)))

;; (fxarithmetic-shift x y) As arithmetic-shift, for fixnums.
(define (fxarithmetic-shift x y) (%on-fixnums 'fxarithmetic-shift arithmetic-shift (list x y)))

;; (fxarithmetic-shift-left x y) As shift-left, for fixnums.
(define (fxarithmetic-shift-left x y) (%on-fixnums 'fxarithmetic-shift-left shift-left (list x y)))

;; (fxarithmetic-shift-right x y) As shift-right, for fixnums.
(define (fxarithmetic-shift-right x y) (%on-fixnums 'fxarithmetic-shift-right shift-right (list x y)))

;; (fl+ x ...) As +, for flonums.
(define (fl+ . numbers) (%on-flonums 'fl+ + numbers))

;; (fl- x ...) As -, for flonums.
(define (fl- . numbers) (%on-flonums 'fl- - numbers))

;; (fl* x ...) As *, for flonums.
(define (fl* . numbers) (%on-flonums 'fl* * numbers))

;; (fl=? x ...) As =, for flonums.
(define (fl=? . numbers) (%on-flonums 'fl=? = numbers))

;; (fl<? x ...) As <, for flonums.
(define (fl<? . numbers) (%on-flonums 'fl<? < numbers))

;; (fl>? x ...) As >, for flonums.
(define (fl>? . numbers) (%on-flonums 'fl>? > numbers))

;; (fl<=? x ...) As <=, for flonums.
(define (fl<=? . numbers) (%on-flonums 'fl<=? <= numbers))

;; (fl>=? x ...) As >=, for flonums.
(define (fl>=? . numbers) (%on-flonums 'fl>=? >= numbers))

;; (fl= x ...) As =, for flonums.
(define (fl= . numbers) (%on-flonums 'fl= = numbers))

;; (fl< x ...) As <, for flonums.
(define (fl< . numbers) (%on-flonums 'fl< < numbers))

;; (fl> x ...) As >, for flonums.
(define (fl> . numbers) (%on-flonums 'fl> > numbers))

;; (fl<= x ...) As <=, for flonums.
(define (fl<= . numbers) (%on-flonums 'fl<= <= numbers))

;; (fl>= x ...) As >=, for flonums.
(define (fl>= . numbers) (%on-flonums 'fl>= >= numbers))

;; (flmin x ...) As min, for flonums.
(define (flmin . numbers) (%on-flonums 'flmin min numbers))

;; (flmax x ...) As max, for flonums.
(define (flmax . numbers) (%on-flonums 'flmax max numbers))

;; (flzero? x) As zero?, for flonums.
(define (flzero? x) (%on-flonums 'flzero? zero? (list x)))

;; (flpositive? x) As positive?, for flonums.
(define (flpositive? x) (%on-flonums 'flpositive? positive? (list x)))

;; (flnegative? x) As negative?, for flonums.
(define (flnegative? x) (%on-flonums 'flnegative? negative? (list x)))

;; (flodd? x) As odd?, for flonums.
(define (flodd? x) (%on-flonums 'flodd? odd? (list x)))

;; (fleven? x) As even?, for flonums.
(define (fleven? x) (%on-flonums 'fleven? even? (list x)))

;; (fldiv x y) As div, for flonums.
(define (fldiv x y) (%on-flonums 'fldiv div (list x y)))

;; (flmod x y) As mod, for flonums.
(define (flmod x y) (%on-flonums 'flmod mod (list x y)))

;; (fl/ x ...) As /, for flonums.
(define (fl/ . numbers) (%on-flonums 'fl/ / numbers))

;; (flabs x) As abs, for flonums.
(define (flabs x) (%on-flonums 'flabs abs (list x)))

;; (flsqrt x) As sqrt, for flonums.
(define (flsqrt x) (%on-flonums 'flsqrt sqrt (list x)))

;; (flexp x) As exp, for flonums.
(define (flexp x) (%on-flonums 'flexp exp (list x)))

;; (flsin x) As sin, for flonums.
(define (flsin x) (%on-flonums 'flsin sin (list x)))

;; (flcos x) As cos, for flonums.
(define (flcos x) (%on-flonums 'flcos cos (list x)))

;; (fltan x) As tan, for flonums.
(define (fltan x) (%on-flonums 'fltan tan (list x)))

;; (flasin x) As asin, for flonums.
(define (flasin x) (%on-flonums 'flasin asin (list x)))

;; (flacos x) As acos, for flonums.
(define (flacos x) (%on-flonums 'flacos acos (list x)))

;; (flfloor x) As floor, for flonums.
(define (flfloor x) (%on-flonums 'flfloor floor (list x)))

;; (flceiling x) As ceiling, for flonums.
(define (flceiling x) (%on-flonums 'flceiling ceiling (list x)))

;; (flround x) As round, for flonums.
(define (flround x) (%on-flonums 'flround round (list x)))

;; (fltruncate x) As truncate, for flonums.
(define (fltruncate x) (%on-flonums 'fltruncate truncate (list x)))

;; (flinteger? x) As integer?, for flonums.
(define (flinteger? x) (%on-flonums 'flinteger? integer? (list x)))

;; (flfinite? x) As finite?, for flonums.
(define (flfinite? x) (%on-flonums 'flfinite? finite? (list x)))

;; (flinfinite? x) As infinite?, for flonums.
(define (flinfinite? x) (%on-flonums 'flinfinite? infinite? (list x)))

;; (flnan? x) As nan?, for flonums.
(define (flnan? x) (%on-flonums 'flnan? nan? (list x)))

;; (fllog x ...) As log, for flonums.
(define (fllog . numbers) (%on-flonums 'fllog log numbers))

;; (flatan x ...) As atan, for flonums.
(define (flatan . numbers) (%on-flonums 'flatan atan numbers))

;; (flexpt x y) As expt, for flonums.
(define (flexpt x y) (%on-flonums 'flexpt expt (list x y)))
