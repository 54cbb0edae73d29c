;; Endless streams that are defined by themselves.
;; Draw :diagram powers to see how much of one has been computed.

(define (combine operation left right)
  (cons-stream (operation (stream-car left) (stream-car right))
               (combine operation (stream-cdr left) (stream-cdr right))))

(define (transform procedure items)
  (cons-stream (procedure (stream-car items)) (transform procedure (stream-cdr items))))

(define (front items count)
  (cond ((= count 0) '())
        ((= count 1) (list (stream-car items)))
        (else (cons (stream-car items) (front (stream-cdr items) (- count 1))))))

(define powers (cons-stream 1 (combine + powers powers)))

;; Pell's numbers: each is twice the last, plus the one before.
(define (pell-step before last) (+ before (* 2 last)))
(define pell (cons-stream 1 (cons-stream 2 (combine pell-step pell (stream-cdr pell)))))

;; Their ratios close in on the square root of 2.
(define roots (combine (lambda (before last) (- (/ last before) 1)) pell (stream-cdr pell)))

(define (next-row row) (map + (cons 0 row) (append row '(0))))
(define triangle (cons-stream '(1) (transform next-row triangle)))

(define (show items count)
  (display (front items count))
  (newline))

(show powers 4)
(show pell 8)
(show roots 6)
(show triangle 5)
