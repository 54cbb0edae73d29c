;; A constraint network for a battery and two resistors in a row. Any values that
;; are known settle the others. :calls learn! shows what followed from what.

(define-record-type cell (make-cell name value rules) cell?
  (name cell-name)
  (value cell-value set-cell-value!)
  (rules cell-rules set-cell-rules!))

(define (new-cell name) (make-cell name #f '()))

(define (learn! cell value)
  (cond ((not (cell-value cell))
         (set-cell-value! cell value)
         (for-each (lambda (rule) (rule)) (cell-rules cell)))
        ((not (= (cell-value cell) value))
         (error "contradiction in" (cell-name cell) (cell-value cell) value))))

;; Keeps whole = (combine left right). `separate` undoes `combine`, or gives #f if it cannot.
(define (relate! combine separate left right whole)
  (define (offer! cell value)
    (when value (learn! cell value)))
  (define (rule)
    (let ((a (cell-value left)) (b (cell-value right)) (c (cell-value whole)))
      (cond ((and a b) (offer! whole (combine a b)))
            ((and a c) (offer! right (separate c a)))
            ((and b c) (offer! left (separate c b))))))
  (for-each (lambda (cell) (set-cell-rules! cell (cons rule (cell-rules cell))))
            (list left right whole))
  (rule))

(define (divide whole part) (and (not (zero? part)) (/ whole part)))
(define (sum! left right whole) (relate! + - left right whole))
(define (product! left right whole) (relate! * divide left right whole))

(define battery (new-cell 'battery))
(define current (new-cell 'current))
(define upper-ohms (new-cell 'upper-ohms))
(define lower-ohms (new-cell 'lower-ohms))
(define upper-volts (new-cell 'upper-volts))
(define lower-volts (new-cell 'lower-volts))

(product! current upper-ohms upper-volts)
(product! current lower-ohms lower-volts)
(sum! upper-volts lower-volts battery)

;; Which lower resistor takes 5 of the 9 volts?
(learn! battery 9)
(learn! upper-ohms 200)
(learn! lower-volts 5)

(define (show cell)
  (for-each display (list (cell-name cell) " = " (cell-value cell) "\n")))

(for-each show (list upper-volts current lower-ohms))

(guard (problem ((error-object? problem)
                 (display (cons (error-object-message problem) (error-object-irritants problem)))
                 (newline)))
  (learn! current 1))
