;;; Numerical methods on vectors of floats: convolution by the fast Fourier transform, linear
;;; programming by the simplex method, and the diffusion of heat through a plate.

(define pi 3.141592653589793)

(define (tabulate size f)
  (let ((result (make-vector size 0.0)))
    (do ((i 0 (+ i 1))) ((= i size) result)
      (vector-set! result i (f i)))))

(define (swap! v i j)
  (let ((saved (vector-ref v i)))
    (vector-set! v i (vector-ref v j))
    (vector-set! v j saved)))

(define (nearest-integer x) (inexact->exact (floor (+ x 0.5))))

;; A whole number from 1 to 97 as a float, scattered by its two indices.
(define (noise i j) (+ 1.0 (modulo (* (+ i 3) (+ i j 7) (+ j 11)) 97)))

;;; The Fourier transform, in place, for a length that is a power of two

(define (reverse-bits i size)
  (do ((bit 1 (* bit 2))
       (i i (quotient i 2))
       (result 0 (+ (* result 2) (remainder i 2))))
    ((= bit size) result)))

(define (fft! re im sign)
  (let ((size (vector-length re)))
    (do ((i 0 (+ i 1))) ((= i size))
      (let ((j (reverse-bits i size)))
        (when (< i j)
          (swap! re i j)
          (swap! im i j))))
    (do ((half 1 (* half 2))) ((= half size))
      (do ((k 0 (+ k 1))) ((= k half))
        (let* ((theta (/ (* sign pi k) half)) (wr (cos theta)) (wi (sin theta)))
          (do ((i k (+ i half half))) ((>= i size))
            (let* ((j (+ i half))
                   (tr (- (* wr (vector-ref re j)) (* wi (vector-ref im j))))
                   (ti (+ (* wr (vector-ref im j)) (* wi (vector-ref re j)))))
              (vector-set! re j (- (vector-ref re i) tr))
              (vector-set! im j (- (vector-ref im i) ti))
              (vector-set! re i (+ (vector-ref re i) tr))
              (vector-set! im i (+ (vector-ref im i) ti)))))))))

;; The circular convolution of a signal with itself, reduced to a checksum.
(define (convolution size seed)
  (let ((re (tabulate size (lambda (i) (noise i seed))))
        (im (make-vector size 0.0)))
    (fft! re im -1.0)
    (do ((i 0 (+ i 1))) ((= i size))
      (let ((a (vector-ref re i)) (b (vector-ref im i)))
        (vector-set! re i (- (* a a) (* b b)))
        (vector-set! im i (* 2.0 a b))))
    (fft! re im 1.0)
    (do ((i 0 (+ i 1))
         (sum 0 (modulo (+ (* sum 3) (nearest-integer (/ (vector-ref re i) size))) 1000003)))
      ((= i size) sum))))

;;; The simplex method, on a condensed tableau. The last row is the objective, and the last column
;;; holds the bounds.

(define (make-tableau rows columns seed)
  (tabulate (+ rows 1)
            (lambda (i)
              (tabulate (+ columns 1)
                        (lambda (j)
                          (cond ((= i rows) (if (= j columns) 0.0 (- -100.0 (noise j seed))))
                                ((= j columns) (+ 5000.0 (noise seed i)))
                                (else (noise (+ i seed) (* j 5)))))))))

(define (pivot! tableau p q)
  (let* ((source (vector-ref tableau p))
         (width (vector-length source))
         (inverse (/ 1.0 (vector-ref source q))))
    (vector-set! source q 1.0)
    (do ((j 0 (+ j 1))) ((= j width))
      (vector-set! source j (* (vector-ref source j) inverse)))
    (do ((i 0 (+ i 1))) ((= i (vector-length tableau)))
      (unless (= i p)
        (let* ((row (vector-ref tableau i)) (factor (vector-ref row q)))
          (vector-set! row q 0.0)
          (do ((j 0 (+ j 1))) ((= j width))
            (vector-set! row j (- (vector-ref row j) (* factor (vector-ref source j))))))))))

(define (maximise! tableau rows columns)
  (define (cell i j) (vector-ref (vector-ref tableau i) j))
  (define (ratio i q) (/ (cell i columns) (cell i q)))
  (define (entering)
    (do ((j 1 (+ j 1))
         (best 0 (if (< (cell rows j) (cell rows best)) j best)))
      ((= j columns) best)))
  (define (leaving q)
    (do ((i 0 (+ i 1))
         (best #f (if (and (> (cell i q) 1e-9) (or (not best) (< (ratio i q) (ratio best q)))) i best)))
      ((= i rows) best)))
  (do ((q (entering) (entering)))
    ((> (cell rows q) -1e-9) (cell rows columns))
    (pivot! tableau (leaving q) q)))

;;; Heat, by successive over-relaxation

(define (centre-temperature size sweeps edge)
  (let ((plate (tabulate (* size size) (lambda (k) (if (< k size) edge 0.0)))))
    (do ((sweep 0 (+ sweep 1))) ((= sweep sweeps) (vector-ref plate (quotient (* size size) 2)))
      (do ((i 1 (+ i 1))) ((= i (- size 1)))
        (do ((j 1 (+ j 1))) ((= j (- size 1)))
          (let* ((k (+ (* i size) j))
                 (around (+ (vector-ref plate (- k 1)) (vector-ref plate (+ k 1))
                            (vector-ref plate (- k size)) (vector-ref plate (+ k size)))))
            (vector-set! plate k (- (* 0.45 around) (* 0.8 (vector-ref plate k))))))))))

(define (one-round i)
  (+ (convolution 2048 i)
     (nearest-integer (maximise! (make-tableau 40 60 i) 40 60))
     (nearest-integer (centre-temperature 31 40 (+ 1000.0 i)))))

(define rounds 20)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (one-round i)))) ((= i rounds) total)))
(newline)
