;;; An Earley parser. Recognises generated programs of a small language, and counts the parse
;;; trees of sentences of an ambiguous grammar.

;; A grammar is a list of rules (head symbol ...), none of them empty. The first head is the start.
(define statements
  '((block statement)
    (block block statement)
    (statement name assign sum semicolon)
    (statement while sum begin block end)
    (statement if sum begin block end)
    (statement if sum begin block else block end)
    (sum sum plus term)
    (sum term)
    (term term times factor)
    (term factor)
    (factor name)
    (factor number)
    (factor minus factor)
    (factor name open arguments close)
    (factor open sum close)
    (arguments sum)
    (arguments arguments comma sum)))

(define english
  '((sentence subject predicate)
    (subject noun)
    (subject article noun)
    (subject subject phrase)
    (phrase preposition subject)
    (predicate verb subject)
    (predicate predicate phrase)))

;; An item is a rule, the part of it after the dot, and the column where it began.
(define (make-item rule rest origin) (vector rule rest origin))
(define (item-rule item) (vector-ref item 0))
(define (item-rest item) (vector-ref item 1))
(define (item-origin item) (vector-ref item 2))
(define (item-head item) (car (item-rule item)))
(define (finished? item) (null? (item-rest item)))
(define (expects? item symbol) (and (not (finished? item)) (eq? (car (item-rest item)) symbol)))
(define (advance item) (make-item (item-rule item) (cdr (item-rest item)) (item-origin item)))

(define (same-item? a b)
  (and (eq? (item-rest a) (item-rest b))
       (eq? (item-rule a) (item-rule b))
       (= (item-origin a) (item-origin b))))

(define (some? test items) (and (pair? items) (or (test (car items)) (some? test (cdr items)))))

(define (keep test items)
  (cond ((null? items) '())
        ((test (car items)) (cons (car items) (keep test (cdr items))))
        (else (keep test (cdr items)))))

;; The chart: a vector with the items that end at each position.
(define (parse grammar tokens)
  (let ((chart (make-vector (+ (length tokens) 1) '())))
    (define (predictions symbol column)
      (map (lambda (rule) (make-item rule (cdr rule) column))
           (keep (lambda (rule) (eq? (car rule) symbol)) grammar)))
    (define (advanced-over symbol column)
      (map advance (keep (lambda (item) (expects? item symbol)) (vector-ref chart column))))
    (define (fill! column agenda)
      (unless (null? agenda)
        (let ((item (car agenda))
              (known (vector-ref chart column)))
          (cond ((some? (lambda (other) (same-item? item other)) known)
                 (fill! column (cdr agenda)))
                (else
                  (vector-set! chart column (cons item known))
                  (fill! column
                         (append (if (finished? item)
                                     (advanced-over (item-head item) (item-origin item))
                                     (predictions (car (item-rest item)) column))
                                 (cdr agenda))))))))
    (fill! 0 (predictions (caar grammar) 0))
    (let scan ((tokens tokens) (column 0))
      (cond ((null? tokens) chart)
            (else (fill! (+ column 1) (advanced-over (car tokens) column))
                  (scan (cdr tokens) (+ column 1)))))))

;; Reads the chart from right to left, and remembers the count of each finished item.
(define (count-trees grammar tokens)
  (let* ((chart (parse grammar tokens))
         (words (list->vector tokens))
         (memo (make-vector (vector-length chart) '())))
    (define (count-item item to)
      (cond ((assq item (vector-ref memo to)) => cdr)
            (else (let ((count (count-symbols (reverse (cdr (item-rule item))) (item-origin item) to)))
                    (vector-set! memo to (cons (cons item count) (vector-ref memo to)))
                    count))))
    (define (count-symbols symbols from to)
      (cond ((null? symbols) (if (= from to) 1 0))
            ((>= from to) 0)
            ((assq (car symbols) grammar)
             (let loop ((items (vector-ref chart to)) (total 0))
               (if (null? items)
                   total
                   (let* ((item (car items))
                          (before (if (and (finished? item) (eq? (item-head item) (car symbols)))
                                      (count-symbols (cdr symbols) from (item-origin item))
                                      0)))
                     (loop (cdr items) (if (= before 0) total (+ total (* before (count-item item to)))))))))
            ((eq? (car symbols) (vector-ref words (- to 1))) (count-symbols (cdr symbols) from (- to 1)))
            (else 0)))
    (count-symbols (list (caar grammar)) 0 (vector-length words))))

;;; Input

(define seed 1)
(define (next-random limit)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo seed limit))

;; Conses a random expansion of the symbol onto tail. Deep down, only the shortest rules are used.
(define (generate grammar symbol depth tail)
  (let ((rules (keep (lambda (rule) (eq? (car rule) symbol)) grammar)))
    (if (null? rules)
        (cons symbol tail)
        (let ((rule (if (> depth 0)
                        (list-ref rules (next-random (length rules)))
                        (shortest rules))))
          (let loop ((symbols (reverse (cdr rule))) (tail tail))
            (if (null? symbols)
                tail
                (loop (cdr symbols) (generate grammar (car symbols) (- depth 1) tail))))))))

(define (shortest rules)
  (if (null? (cdr rules))
      (car rules)
      (let ((other (shortest (cdr rules))))
        (if (<= (length (car rules)) (length other)) (car rules) other))))

(define (ambiguous-sentence phrases)
  (do ((i 0 (+ i 1))
       (words '(noun verb article noun) (append words '(preposition article noun))))
    ((= i phrases) words)))

(define (one-round i)
  (let ((program (generate statements 'block 7 '())))
    (+ (* (length program) (count-trees statements program))
       (count-trees english (ambiguous-sentence (modulo i 12))))))

(define rounds 170)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (one-round i)))) ((= i rounds) total)))
(newline)
