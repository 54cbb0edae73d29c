;;; Puzzles solved with continuations: a sudoku by a search that escapes early, magic squares from
;;; a generator of permutations, Pythagorean triples by backtracking, and the same-fringe problem.

;;; Escapes

(define (find-first test items)
  (call/cc (lambda (return)
             (for-each (lambda (item) (when (test item) (return item))) items)
             #f)))

(define (range from to) (if (>= from to) '() (cons from (range (+ from 1) to))))

(define (related? a b)
  (or (= (quotient a 9) (quotient b 9))
      (= (remainder a 9) (remainder b 9))
      (and (= (quotient a 27) (quotient b 27))
           (= (quotient (remainder a 9) 3) (quotient (remainder b 9) 3)))))

(define (neighbours-of cell)
  (do ((other 0 (+ other 1))
       (found '() (if (and (related? cell other) (not (= cell other))) (cons other found) found)))
    ((= other 81) found)))

(define neighbours (list->vector (map neighbours-of (range 0 81))))
(define digits (range 1 10))

;; A valid grid with some of its cells blanked, so it has at least one solution.
(define (make-sudoku seed)
  (define (clue cell)
    (let ((row (quotient cell 9)) (column (remainder cell 9)))
      (if (< (modulo (* (+ cell seed) (+ cell 17) 31) 101) 48)
          (+ 1 (modulo (+ (* row 3) (quotient row 3) column seed) 9))
          0)))
  (list->vector (map clue (range 0 81))))

;; The number of guesses that it takes to fill the grid.
(define (solve-sudoku! grid)
  (define guesses 0)
  (define (clashes? cell digit)
    (find-first (lambda (other) (= (vector-ref grid other) digit)) (vector-ref neighbours cell)))
  (call/cc
    (lambda (solved)
      (let search ((cell 0))
        (cond ((= cell 81) (solved guesses))
              ((> (vector-ref grid cell) 0) (search (+ cell 1)))
              (else (for-each (lambda (digit)
                                (unless (clashes? cell digit)
                                  (set! guesses (+ guesses 1))
                                  (vector-set! grid cell digit)
                                  (search (+ cell 1))))
                              digits)
                    (vector-set! grid cell 0))))
      (error "no solution"))))

;;; Generators

;; Turns a procedure that calls yield with each item into one that returns them in turn, then #f.
(define (generator producer)
  (define return #f)
  (define (resume ignored)
    (producer (lambda (item) (call/cc (lambda (here) (set! resume here) (return item)))))
    (set! resume (lambda (ignored) (return #f)))
    (return #f))
  (lambda () (call/cc (lambda (caller) (set! return caller) (resume #f)))))

(define (without item items)
  (if (eqv? item (car items)) (cdr items) (cons (car items) (without item (cdr items)))))

(define (arrangements size items)
  (generator (lambda (yield)
               (let extend ((size size) (chosen '()) (left items))
                 (if (= size 0)
                     (yield chosen)
                     (for-each (lambda (item) (extend (- size 1) (cons item chosen) (without item left)))
                               left))))))

;; Four cells determine the rest of a square whose lines add up to 15.
(define (magic? a b d e)
  (let ((c (- 15 a b)) (f (- 15 d e)) (g (- 15 a d)) (h (- 15 b e)) (i (- 15 a e)))
    (and (= 15 (+ c f i) (+ g h i) (+ c e g))
         (not (find-first (lambda (digit) (not (memv digit (list a b c d e f g h i)))) digits)))))

(define (count-magic-squares)
  (let ((next (arrangements 4 digits)))
    (do ((cells (next) (next))
         (count 0 (if (apply magic? cells) (+ count 1) count)))
      ((not cells) count))))

(define (leaves tree)
  (generator (lambda (yield)
               (let walk ((tree tree))
                 (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)))
                       ((not (null? tree)) (yield tree)))))))

(define (same-fringe? a b)
  (let ((next-a (leaves a)) (next-b (leaves b)))
    (let loop ()
      (let* ((x (next-a)) (y (next-b)))
        (and (eqv? x y) (or (not x) (loop)))))))

(define (split-tree from to ways)
  (if (= (- to from) 1)
      from
      (let ((middle (+ from (max 1 (quotient (- to from) ways)))))
        (list (split-tree from middle ways) (split-tree middle to ways)))))

;;; Backtracking

(define choice-points '())

(define (fail)
  (let ((latest (car choice-points)))
    (set! choice-points (cdr choice-points))
    (latest #f)))

(define (choose options)
  (call/cc (lambda (return)
             (for-each (lambda (option)
                         (call/cc (lambda (next)
                                    (set! choice-points (cons next choice-points))
                                    (return option))))
                       options)
             (fail))))

(define (sum-of-hypotenuses limit)
  (let ((sum 0))
    (when (choose '(#t #f))
      (let* ((a (choose (range 1 limit))) (b (choose (range a limit))) (c (choose (range b limit))))
        (when (= (* c c) (+ (* a a) (* b b)))
          (set! sum (+ sum c)))
        (fail)))
    (set! choice-points '())
    sum))

(define (one-round i)
  (let* ((guesses (solve-sudoku! (make-sudoku i)))
         (squares (count-magic-squares))
         (same (same-fringe? (split-tree 0 1000 2) (split-tree 0 1000 5)))
         (triples (sum-of-hypotenuses 30)))
    (+ guesses squares (if same 1 0) triples)))

(define rounds 40)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (one-round i)))) ((= i rounds) total)))
(newline)
