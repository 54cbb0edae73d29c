;;; Text processing. Writes a document to a string port, reads it back a character at a time as
;;; tokens, counts its words in a hash table of its own, and lays out a report of the commonest.

;;; The document

(define syllables '#("ka" "lo" "mi" "ren" "tus" "a" "or" "shi" "ve" "nd" "ing" "the"))

(define seed 7)
(define (next-random limit)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo seed limit))

(define (random-word)
  (do ((left (next-random 3) (- left 1))
       (word "" (string-append word (vector-ref syllables (next-random (vector-length syllables))))))
    ((< left 0) word)))

(define (capitalise word)
  (string-append (string (char-upcase (string-ref word 0))) (substring word 1 (string-length word))))

(define (make-document size)
  (let ((port (open-output-string)))
    (do ((i 0 (+ i 1))) ((= i size) (get-output-string port))
      (case (next-random 12)
        ((0) (display (next-random 10000) port))
        ((1) (write (random-word) port))
        ((2) (display ". " port) (display (capitalise (random-word)) port))
        ((3) (display "# " port) (display (random-word) port) (newline port))
        ((4) (display (random-word) port) (write-char #\, port))
        (else (display (random-word) port)))
      (write-char #\space port))))

;;; Tokens: symbols for words, numbers, strings for quotations, and characters for punctuation

(define (read-while test port)
  (let loop ((characters '()))
    (let ((c (peek-char port)))
      (if (and (char? c) (test c))
          (loop (cons (read-char port) characters))
          (list->string (reverse characters))))))

(define (read-quotation port)
  (let ((text (open-output-string)))
    (read-char port)
    (do ((c (read-char port) (read-char port)))
      ((char=? c #\") (get-output-string text))
      (write-char c text))))

(define (next-token port)
  (let ((c (peek-char port)))
    (cond ((eof-object? c) c)
          ((char-whitespace? c) (read-char port) (next-token port))
          ((char-alphabetic? c) (string->symbol (string-downcase (read-while char-alphabetic? port))))
          ((char-numeric? c) (string->number (read-while char-numeric? port)))
          ((char=? c #\") (read-quotation port))
          ((char=? c #\#) (read-while (lambda (c) (not (char=? c #\newline))) port) (next-token port))
          (else (read-char port)))))

;;; Counting

(define (hash-text text size)
  (do ((i 0 (+ i 1))
       (code 0 (modulo (+ (* code 33) (char->integer (string-ref text i))) size)))
    ((= i (string-length text)) code)))

(define (count-word! table word)
  (let* ((index (hash-text (symbol->string word) (vector-length table)))
         (entry (assq word (vector-ref table index))))
    (if entry
        (set-cdr! entry (+ (cdr entry) 1))
        (vector-set! table index (cons (cons word 1) (vector-ref table index))))))

(define (commoner? a b)
  (or (> (cdr a) (cdr b))
      (and (= (cdr a) (cdr b)) (string<? (symbol->string (car a)) (symbol->string (car b))))))

(define (merge-sort items before?)
  (define (join a b)
    (cond ((null? a) b)
          ((null? b) a)
          ((before? (car b) (car a)) (cons (car b) (join a (cdr b))))
          (else (cons (car a) (join (cdr a) b)))))
  (let split ((items items) (size (length items)))
    (let ((half (quotient size 2)))
      (cond ((= size 0) '())
            ((= size 1) (list (car items)))
            (else (join (split items half) (split (list-tail items half) (- size half))))))))

;;; The report

(define (pad text width) (string-append text (make-string (max 0 (- width (string-length text))) #\.)))

(define (report table)
  (let ((port (open-output-string)))
    (for-each (lambda (entry)
                (display (pad (symbol->string (car entry)) 12) port)
                (display (number->string (cdr entry)) port)
                (newline port))
              (merge-sort (apply append (vector->list table)) commoner?))
    (get-output-string port)))

(define (analyse document)
  (let ((port (open-input-string document))
        (table (make-vector 211 '())))
    (let loop ((sum 0))
      (let ((token (next-token port)))
        (cond ((eof-object? token) (+ sum (hash-text (report table) 1000003)))
              ((symbol? token) (count-word! table token) (loop sum))
              ((number? token) (loop (+ sum token)))
              ((string? token) (loop (+ sum (string-length token))))
              (else (loop (+ sum (char->integer token)))))))))

(define rounds 30)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (analyse (make-document 5000))))) ((= i rounds) total)))
(newline)
