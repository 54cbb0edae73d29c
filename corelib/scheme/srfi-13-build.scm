;;; Making strings (SRFI 13)

(define (%chars->text who chars)
  (%for-each who (lambda (char) (unless (char? char) (%expected who "CHAR" char))) chars '())
  (list->string chars))

;; (string-tabulate procedure count) A string of the procedure's results on 0, 1, and so on.
(define (string-tabulate procedure count)
  (%need-count 'string-tabulate count)
  (%chars->text 'string-tabulate (%map 'string-tabulate procedure (iota count) '())))

;; (reverse-list->string chars) A string of the characters, last first.
(define (reverse-list->string chars)
  (%chars->text 'reverse-list->string (%fold-items 'reverse-list->string cons '() chars)))

(define (%join-texts who texts)
  (%for-each who (lambda (text) (%need-string who text)) texts '())
  (apply string-append texts))

;; (string-concatenate texts) The strings in a list, joined.
(define (string-concatenate texts) (%join-texts 'string-concatenate texts))

;; (string-concatenate-reverse texts [final [end]]) The strings joined, last first, and then the final one.
(define (string-concatenate-reverse texts . options)
  (let* ((who 'string-concatenate-reverse)
         (final (if (null? options) "" (%string-part who (car options) (cons 0 (cdr options))))))
    (%join-texts who (%fold-items who cons (list final) texts))))

;; (string-join texts [delimiter [grammar]]) The strings with a delimiter between them, or as their prefix or suffix.
(define (string-join texts . options)
  (let* ((delimiter (%argument-or options 0 " "))
         (grammar (%argument-or options 1 'infix))
         (parts (concatenate (%map 'string-join (lambda (text) (list delimiter text)) texts '()))))
    (%join-texts 'string-join
                 (case grammar
                   ((prefix) parts)
                   ((infix) (if (null? parts) parts (cdr parts)))
                   ((suffix) (if (null? parts) parts (append (cdr parts) (list delimiter))))
                   ((strict-infix) (if (null? parts) (%refuse 'string-join "nothing to join") (cdr parts)))
                   (else (%refuse 'string-join "unknown grammar:" grammar))))))

;; The length of the text less `count` characters, which it must have.
(define (%length-less who text count)
  (%string-range who text (list count))
  (- (string-length text) count))

;; (string-take text k) The first k characters.
(define (string-take text count) (%string-part 'string-take text (list 0 count)))

;; (string-drop text k) All but the first k characters.
(define (string-drop text count) (%string-part 'string-drop text (list count)))

;; (string-take-right text k) The last k characters.
(define (string-take-right text count) (substring text (%length-less 'string-take-right text count)))

;; (string-drop-right text k) All but the last k characters.
(define (string-drop-right text count) (substring text 0 (%length-less 'string-drop-right text count)))

(define (%pad-text who text width options left?)
  (%need-count who width)
  (let* ((text (%string-part who text (if (null? options) options (cdr options))))
         (fill (%argument-or options 0 #\space))
         (padding (%chars->text who (make-list (max 0 (- width (string-length text))) fill))))
    (if left?
        (string-take-right (string-append padding text) width)
        (string-take (string-append text padding) width))))

;; (string-pad text width [char [start [end]]]) The text filled or cut on the left to that width.
(define (string-pad text width . options) (%pad-text 'string-pad text width options #t))

;; (string-pad-left text width [char]) The same as string-pad.
(define (string-pad-left text width . options) (%pad-text 'string-pad-left text width options #t))

;; (string-pad-right text width [char [start [end]]]) The text filled or cut on the right to that width.
(define (string-pad-right text width . options) (%pad-text 'string-pad-right text width options #f))

(define (%trim-text who text options left? right?)
  (let* ((test (%char-test who (%argument-or options 0 char-whitespace?)))
         (text (%string-part who text (if (null? options) options (cdr options))))
         (start (if left? (string-skip text test) 0))
         (final (if right? (string-skip-right text test) (- (string-length text) 1))))
    (if (and start final) (substring text start (+ final 1)) (string))))

;; (string-trim text [criterion [start [end]]]) The text less the white space, or what fits, on its left.
(define (string-trim text . options) (%trim-text 'string-trim text options #t #f))

;; (string-trim-left text [criterion]) The same as string-trim.
(define (string-trim-left text . options) (%trim-text 'string-trim-left text options #t #f))

;; (string-trim-right text [criterion [start [end]]]) As string-trim, on the right.
(define (string-trim-right text . options) (%trim-text 'string-trim-right text options #f #t))

;; (string-trim-both text [criterion [start [end]]]) As string-trim, on both sides.
(define (string-trim-both text . options) (%trim-text 'string-trim-both text options #t #t))

;; (string-reverse text [start [end]]) A new string of the characters, last first.
(define (string-reverse text . range) (list->string (reverse (%string-chars 'string-reverse text range))))

;; (string-titlecase text [start [end]]) A new string where only each word's first letter is a capital.
(define (string-titlecase text . range)
  (let ((chars (%string-chars 'string-titlecase text range)))
    (list->string (map (lambda (before char)
                         (if (char-alphabetic? before) (char-downcase char) (char-upcase char)))
                       (cons #\space chars)
                       chars))))

(define (%rewrite-text! who change text range)
  (let ((changed (change (%string-part who text range))))
    (string-copy! text (%argument-or range 0 0) changed)))

;; (string-reverse! text [start [end]]) Reverses the string in place.
(define (string-reverse! text . range) (%rewrite-text! 'string-reverse! string-reverse text range))

;; (string-titlecase! text [start [end]]) As string-titlecase, in place.
(define (string-titlecase! text . range) (%rewrite-text! 'string-titlecase! string-titlecase text range))

;; (string-map! procedure text [start [end]]) As string-map, in place.
(define (string-map! procedure text . range)
  (%rewrite-text! 'string-map! (lambda (part) (string-map procedure part)) text range))

;; (string-upcase! text [start [end]]) Makes the letters capitals, in place.
(define (string-upcase! text . range)
  (%rewrite-text! 'string-upcase! (lambda (part) (string-map char-upcase part)) text range))

;; (string-downcase! text [start [end]]) Makes the letters small, in place.
(define (string-downcase! text . range)
  (%rewrite-text! 'string-downcase! (lambda (part) (string-map char-downcase part)) text range))

;; (string-fold combine initial text [start [end]]) As fold, on the characters.
(define (string-fold combine initial text . range)
  (%fold-items 'string-fold combine initial (%string-chars 'string-fold text range)))

;; (string-fold-right combine initial text [start [end]]) As fold-right, on the characters.
(define (string-fold-right combine initial text . range)
  (%fold-items 'string-fold-right combine initial (reverse (%string-chars 'string-fold-right text range))))

;; The base, the characters, and the final text, each as a string.
(define (%unfold-texts stop? char-of successor seed options)
  (let ((final-of (%argument-or options 1 (lambda (seed) ""))))
    (cons (%argument-or options 0 "")
          (unfold stop? (lambda (seed) (string (char-of seed))) successor seed
                  (lambda (seed) (list (final-of seed)))))))

;; (string-unfold stop? char-of successor seed [base [final-of]]) As unfold, making a string.
(define (string-unfold stop? char-of successor seed . options)
  (%join-texts 'string-unfold (%unfold-texts stop? char-of successor seed options)))

;; (string-unfold-right stop? char-of successor seed [base [final-of]]) As unfold-right, making a string.
(define (string-unfold-right stop? char-of successor seed . options)
  (%join-texts 'string-unfold-right (reverse (%unfold-texts stop? char-of successor seed options))))

;; (string-for-each-index procedure text [start [end]]) Calls the procedure on each position.
(define (string-for-each-index procedure text . range)
  (let-values (((start end) (%string-range 'string-for-each-index text range)))
    (%for-each 'string-for-each-index procedure (iota (- end start) start) '())))

;; Drafts of the SRFI had the text first, and programs use both orders.
(define (%sift-text who criterion text range wanted?)
  (if (and (string? criterion) (not (string? text)))
      (%sift-text who text criterion range wanted?)
      (list->string (%sift who (%char-test who criterion) wanted? (%string-chars who text range)))))

;; (string-filter criterion text [start [end]]) A string of the characters that fit.
(define (string-filter criterion text . range) (%sift-text 'string-filter criterion text range #t))

;; (string-delete criterion text [start [end]]) A string of the characters that do not fit.
(define (string-delete criterion text . range) (%sift-text 'string-delete criterion text range #f))

;; (string-replace text other start end) The text with the other in place of a part.
(define (string-replace text other start end . range)
  (%string-range 'string-replace text (list start end))
  (string-append (substring text 0 start) (%string-part 'string-replace other range) (substring text end)))

;; (string-tokenize text [criterion [start [end]]]) The runs of characters that fit; by default, the words.
(define (string-tokenize text . options)
  (let ((test (%char-test 'string-tokenize (%argument-or options 0 (lambda (char) (not (char-whitespace? char)))))))
    (let next ((chars (%string-chars 'string-tokenize text (if (null? options) options (cdr options))))
               (tokens '()))
      (cond ((null? chars) (reverse tokens))
            ((test (car chars))
             (let-values (((token rest) (span test chars)))
               (next rest (cons (list->string token) tokens))))
            (else (next (cdr chars) tokens))))))

;; (xsubstring text from [to [start [end]]]) A part of the text repeated without end in both directions.
(define (xsubstring text from . options)
  (%need-integer 'xsubstring from)
  (let* ((text (%string-part 'xsubstring text (if (null? options) options (cdr options))))
         (size (string-length text))
         (to (%argument-or options 0 (+ from size))))
    (%need-integer 'xsubstring to)
    (when (or (< to from) (and (= size 0) (> to from))) (%refuse-range 'xsubstring to))
    (string-tabulate (lambda (index) (string-ref text (modulo (+ from index) size))) (- to from))))

;; (string-xcopy! target at text from [to [start [end]]]) Copies what xsubstring gives into the target.
(define (string-xcopy! target at text from . options)
  (string-copy! target at (apply xsubstring text from options)))

;; (substring/shared text start [end]) The same as substring.
(define (substring/shared text . range) (%string-part 'substring/shared text range))

;; (string-append/shared text ...) The same as string-append.
(define (string-append/shared . texts) (%join-texts 'string-append/shared texts))

;; (string-concatenate/shared texts) The same as string-concatenate.
(define string-concatenate/shared string-concatenate)

;; (string-concatenate-reverse/shared texts [final [end]]) The same as string-concatenate-reverse.
(define string-concatenate-reverse/shared string-concatenate-reverse)
