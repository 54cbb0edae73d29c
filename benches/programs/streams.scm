;;; Infinite lazy streams from `delay` and `force`: primes, Hamming numbers, power series, sums of
;;; two cubes, and the look-and-say sequence.

(define-syntax lazy-cons
  (syntax-rules ()
    ((_ item rest) (cons item (delay rest)))))

(define (head s) (car s))
(define (tail s) (force (cdr s)))

(define (from n) (lazy-cons n (from (+ n 1))))
(define (nth s n) (if (= n 0) (head s) (nth (tail s) (- n 1))))
(define (lazy-map f s) (lazy-cons (f (head s)) (lazy-map f (tail s))))
(define (lazy-zip f a b) (lazy-cons (f (head a) (head b)) (lazy-zip f (tail a) (tail b))))

(define (lazy-filter keep? s)
  (if (keep? (head s))
      (lazy-cons (head s) (lazy-filter keep? (tail s)))
      (lazy-filter keep? (tail s))))

(define (running f total s) (lazy-cons total (running f (f total (head s)) (tail s))))

;; Merges two streams that are ordered by weight.
(define (lazy-merge weight a b)
  (if (<= (weight (head a)) (weight (head b)))
      (lazy-cons (head a) (lazy-merge weight (tail a) b))
      (lazy-cons (head b) (lazy-merge weight a (tail b)))))

(define (distinct s)
  (lazy-cons (head s)
             (let skip ((rest (tail s)))
               (if (= (head rest) (head s)) (skip (tail rest)) (distinct rest)))))

;;; Primes, in two ways

(define (sieve s)
  (let ((prime (head s)))
    (lazy-cons prime (sieve (lazy-filter (lambda (n) (not (zero? (remainder n prime)))) (tail s))))))

(define (primes-by-trial)
  (define (prime? n)
    (let try ((divisors primes))
      (let ((d (head divisors)))
        (or (> (* d d) n)
            (and (not (zero? (remainder n d))) (try (tail divisors)))))))
  (define primes (lazy-cons 2 (lazy-filter prime? (from 3))))
  primes)

;;; The numbers with no prime factor above five

(define (hamming)
  (define (itself n) n)
  (define (times k) (lazy-map (lambda (n) (* k n)) numbers))
  (define numbers
    (lazy-cons 1 (distinct (lazy-merge itself (times 2) (lazy-merge itself (times 3) (times 5))))))
  numbers)

;;; Power series, with coefficients modulo a prime

(define modulus 1000003)
(define (add a b) (modulo (+ a b) modulus))
(define (scale k s) (lazy-map (lambda (c) (modulo (* k c) modulus)) s))

(define (multiply a b)
  (lazy-cons (modulo (* (head a) (head b)) modulus)
             (lazy-zip add (scale (head a) (tail b)) (multiply (tail a) b))))

;; C = 1 + x C^2
(define (catalan)
  (letrec ((series (lazy-cons 1 (multiply series series))))
    series))

(define (fibonacci)
  (letrec ((series (lazy-cons 0 (lazy-cons 1 (lazy-zip add series (tail series))))))
    series))

;;; The numbers that are a sum of two cubes in two ways

(define (cube-sum pair)
  (let ((a (car pair)) (b (cdr pair)))
    (+ (* a a a) (* b b b))))

(define (ordered-pairs s)
  (lazy-cons (cons (head s) (head s))
             (lazy-merge cube-sum
                         (lazy-map (lambda (n) (cons (head s) n)) (tail s))
                         (ordered-pairs (tail s)))))

(define (repeats s)
  (if (= (head s) (head (tail s)))
      (lazy-cons (head s) (repeats (tail s)))
      (repeats (tail s))))

(define (taxicab) (repeats (lazy-map cube-sum (ordered-pairs (from 1)))))

;;; Look and say: 1, 11, 21, 1211 and so on, in one stream with a zero after each term

(define (describe s)
  (if (zero? (head s))
      (lazy-cons 0 (describe (tail s)))
      (let count ((rest (tail s)) (n 1))
        (if (= (head rest) (head s))
            (count (tail rest) (+ n 1))
            (lazy-cons n (lazy-cons (head s) (describe rest)))))))

(define (look-and-say)
  (letrec ((digits (lazy-cons 1 (lazy-cons 0 (describe digits)))))
    digits))

(define (one-round i)
  (+ (nth (sieve (from 2)) (+ 150 i))
     (nth (primes-by-trial) (+ 800 i))
     (modulo (nth (hamming) (+ 1500 i)) modulus)
     (nth (catalan) (+ 80 i))
     (nth (fibonacci) (+ 5000 i))
     (nth (taxicab) 20)
     (nth (running + 0 (look-and-say)) (+ 5000 i))))

(define rounds 15)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (one-round i)))) ((= i rounds) total)))
(newline)
