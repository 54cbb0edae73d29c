;;; A ray tracer. Renders spheres on a chequered floor, with two lights, shadows, highlights and
;;; reflections, and adds up the brightness of the pixels.

;;; Vectors in space, which also serve as colours

(define-record-type vec (make-vec x y z) vec?
  (x vec-x)
  (y vec-y)
  (z vec-z))

(define (v+ a b) (make-vec (+ (vec-x a) (vec-x b)) (+ (vec-y a) (vec-y b)) (+ (vec-z a) (vec-z b))))
(define (v- a b) (make-vec (- (vec-x a) (vec-x b)) (- (vec-y a) (vec-y b)) (- (vec-z a) (vec-z b))))
(define (v* a b) (make-vec (* (vec-x a) (vec-x b)) (* (vec-y a) (vec-y b)) (* (vec-z a) (vec-z b))))
(define (scale k a) (make-vec (* k (vec-x a)) (* k (vec-y a)) (* k (vec-z a))))
(define (dot a b) (+ (* (vec-x a) (vec-x b)) (* (vec-y a) (vec-y b)) (* (vec-z a) (vec-z b))))
(define (norm a) (sqrt (dot a a)))
(define (unit a) (scale (/ 1.0 (norm a)) a))
(define (reflect direction normal) (v- direction (scale (* 2.0 (dot direction normal)) normal)))

;;; Shapes

;; distance takes a ray and gives how far it travels to the shape, or #f. The others take a point.
(define-record-type shape (make-shape distance normal colour shine) shape?
  (distance shape-distance)
  (normal shape-normal)
  (colour shape-colour)
  (shine shape-shine))

(define epsilon 1e-6)

(define (sphere centre radius colour shine)
  (make-shape (lambda (origin direction)
                (let* ((offset (v- centre origin))
                       (along (dot offset direction))
                       (gap (- (* radius radius) (- (dot offset offset) (* along along)))))
                  (and (> gap 0.0)
                       (let ((t (- along (sqrt gap))))
                         (and (> t epsilon) t)))))
              (lambda (point) (unit (v- point centre)))
              (lambda (point) colour)
              shine))

(define (chequered-floor pale dark)
  (make-shape (lambda (origin direction)
                (and (< (vec-y direction) (- epsilon))
                     (let ((t (/ (- (vec-y origin)) (vec-y direction))))
                       (and (> t epsilon) t))))
              (lambda (point) (make-vec 0.0 1.0 0.0))
              (lambda (point)
                (if (even? (inexact->exact (+ (floor (vec-x point)) (floor (vec-z point))))) pale dark))
              0.2))

(define scene
  (do ((i 0 (+ i 1))
       (shapes (list (chequered-floor (make-vec 0.9 0.9 0.9) (make-vec 0.1 0.1 0.2)))
               (let ((radius (+ 0.5 (* 0.2 (modulo i 3)))))
                 (cons (sphere (make-vec (- (* 1.1 i) 3.3) radius (+ 5.0 (* 1.7 (modulo (* i 2) 3))))
                               radius
                               (make-vec (* 0.15 i) 0.5 (- 1.0 (* 0.15 i)))
                               0.5)
                       shapes))))
    ((= i 7) shapes)))

;; A light is a pair of a position and a colour.
(define lights
  (list (cons (make-vec -6.0 8.0 0.0) (make-vec 0.7 0.6 0.5))
        (cons (make-vec 5.0 6.0 2.0) (make-vec 0.3 0.4 0.5))))

;;; Tracing

;; A pair of the nearest shape on the ray and its distance, or #f.
(define (nearest-hit origin direction)
  (let loop ((shapes scene) (best #f))
    (if (null? shapes)
        best
        (let ((t ((shape-distance (car shapes)) origin direction)))
          (loop (cdr shapes) (if (and t (or (not best) (< t (cdr best)))) (cons (car shapes) t) best))))))

(define black (make-vec 0.0 0.0 0.0))

(define (illumination light point normal mirrored colour)
  (let* ((path (v- (car light) point))
         (towards (unit path))
         (facing (dot towards normal))
         (obstacle (and (> facing 0.0) (nearest-hit point towards))))
    (if (or (<= facing 0.0) (and obstacle (< (cdr obstacle) (norm path))))
        black
        (v+ (scale facing (v* colour (cdr light)))
            (scale (expt (max 0.0 (dot towards mirrored)) 20) (cdr light))))))

(define (trace-ray origin direction depth)
  (let ((hit (nearest-hit origin direction)))
    (if (not hit)
        (scale (- 1.0 (abs (vec-y direction))) (make-vec 0.4 0.6 0.9))
        (let* ((thing (car hit))
               (point (v+ origin (scale (cdr hit) direction)))
               (normal ((shape-normal thing) point))
               (colour ((shape-colour thing) point))
               (mirrored (reflect direction normal)))
          (do ((rest lights (cdr rest))
               (sum (if (> depth 0) (scale (shape-shine thing) (trace-ray point mirrored (- depth 1))) black)
                    (v+ sum (illumination (car rest) point normal mirrored colour))))
            ((null? rest) sum))))))

(define (brightness colour)
  (inexact->exact (floor (* 255.0 (min 1.0 (dot colour (make-vec 0.299 0.587 0.114)))))))

(define (render size)
  (let ((eye (make-vec 0.13 1.7 -0.4))
        (sum 0))
    (do ((row 0 (+ row 1))) ((= row size) sum)
      (do ((column 0 (+ column 1))) ((= column size))
        (let ((direction (make-vec (- (/ (+ column 0.5) size) 0.5) (- 0.3 (/ (+ row 0.5) size)) 1.0)))
          (set! sum (+ sum (brightness (trace-ray eye (unit direction) 3)))))))))

(display (render 160))
(newline)
