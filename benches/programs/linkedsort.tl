; Ranks players by their random games: merge sort, map, filter and fold on linked lists, and an association list.
(include "collection.tl")

(define seed 99)
(defun (random-below limit)
  (modulo (set! seed (modulo (* seed 16807) 2147483647)) limit))

(defun (filter keep? items)
  (cond ((null? items) null)
        ((keep? (car items)) (cons (car items) (filter keep? (cdr items))))
        (else (filter keep? (cdr items)))))

(defun (fold step total items)
  (if (null? items) total (fold step (step total (car items)) (cdr items))))

; The first item, the third, and so on.
(defun (alternate items)
  (if (or (null? items) (null? (cdr items)))
      items
      (cons (car items) (alternate (cddr items)))))

(defun (merge before? left right)
  (cond ((null? left) right)
        ((null? right) left)
        ((before? (car right) (car left)) (cons (car right) (merge before? left (cdr right))))
        (else (cons (car left) (merge before? (cdr left) right)))))

(defun (sort before? items)
  (if (or (null? items) (null? (cdr items)))
      items
      (merge before? (sort before? (alternate items)) (sort before? (alternate (cdr items))))))

(defun (descending key) (lambda [key] (a b) (> (key a) (key b))))

; A game, like an entry of the table, is a pair of a player's number and points.
(defun (player-of game) (car game))
(defun (points-of game) (cdr game))

(defun (random-games count)
  (if (zero? count)
      null
      (let ((player (random-below 16)) (points (random-below 1000)))
        (cons (cons player points) (random-games (- count 1))))))

; The table with the points of one more game.
(defun (credit table game)
  (cond ((null? table) (list game))
        ((= (player-of (car table)) (player-of game))
         (cons (cons (player-of game) (+ (points-of (car table)) (points-of game))) (cdr table)))
        (else (cons (car table) (credit (cdr table) game)))))

(defun (digest numbers)
  (fold (lambda (hash n) (modulo (+ (* hash 31) n) 1000003)) 0 numbers))

; Only games above the threshold count, and each earns a bonus.
(defun (season games threshold bonus)
  (let ((good (filter (lambda [threshold] (game) (> (points-of game) threshold)) games))
        (raised (map (lambda [bonus] (game) (cons (player-of game) (+ (points-of game) bonus))) good))
        (records (sort (descending points-of) raised))
        (ranking (sort (descending points-of) (fold credit null raised))))
    (+ (digest (map points-of records)) (digest (map player-of ranking)))))

(define checksum 0)
(define year 0)
(while (<= (inc! year) 50)
  (set! checksum (modulo (+ (* checksum 31) (season (random-games 1000) 200 year)) 1000003)))
(println checksum)
