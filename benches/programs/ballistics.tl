; Fires volleys of bouncing shots through wind and drag. Each step makes new vectors and shots.
(include "collection.tl")

; A vector is a pair of reals.
(defun (vector x y) (cons x y))
(defun (x-of v) (car v))
(defun (y-of v) (cdr v))
(defun (add a b) (vector (+ (x-of a) (x-of b)) (+ (y-of a) (y-of b))))
(defun (subtract a b) (vector (- (x-of a) (x-of b)) (- (y-of a) (y-of b))))
(defun (scale v factor) (vector (* (x-of v) factor) (* (y-of v) factor)))
(defun (dot a b) (+ (* (x-of a) (x-of b)) (* (y-of a) (y-of b))))
(defun (magnitude v) (sqrt (dot v v)))

; A shot is a list of its position, its velocity and how often it has bounced.
(defun (make-shot position velocity bounces) (list position velocity bounces))
(defun (position-of shot) (car shot))
(defun (velocity-of shot) (cadr shot))
(defun (bounces-of shot) (car (cddr shot)))

(define time-step 0.02)
(define gravity (vector 0.0 -9.81))

; The weather is a dictionary of the wind, the drag and the springiness of the ground.
(defun (make-weather day)
  (list (cons "wind" (vector (- (* 0.25 day) 3.0) 0.0))
        (cons "drag" (+ 0.002 (* 0.0001 day)))
        (cons "spring" 0.8)))

; Drag grows with the square of the speed through the air.
(defun (acceleration velocity weather)
  (let ((airflow (subtract (dict-get weather "wind") velocity)))
    (add gravity (scale airflow (* (dict-get weather "drag") (magnitude airflow))))))

(defun (mirror v spring) (vector (x-of v) (* (- 0.0 spring) (y-of v))))

(defun (move shot weather)
  (let ((velocity (add (velocity-of shot) (scale (acceleration (velocity-of shot) weather) time-step)))
        (position (add (position-of shot) (scale velocity time-step))))
    (if (< (y-of position) 0.0)
        (let ((spring (dict-get weather "spring")))
          (make-shot (mirror position spring) (mirror velocity spring) (+ (bounces-of shot) 1)))
        (make-shot position velocity (bounces-of shot)))))

; Shots from steep to flat.
(defun (volley count)
  (if (zero? count)
      null
      (cons (make-shot (vector 0.0 1.0) (vector (- 45.0 count) (+ 5.0 count)) 0)
            (volley (- count 1)))))

(defun (fly shots weather steps)
  (if (zero? steps)
      shots
      (fly (map (lambda [weather] (shot) (move shot weather)) shots) weather (- steps 1))))

(defun (score shots total)
  (if (null? shots)
      total
      (score (cdr shots) (+ total (magnitude (position-of (car shots))) (bounces-of (car shots))))))

(define checksum 0.0)
(define day 0)
(while (<= (inc! day) 8)
  (set! checksum (score (fly (volley 40) (make-weather day) 500) checksum)))
(println checksum)
