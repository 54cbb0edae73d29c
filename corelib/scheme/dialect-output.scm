;;; Output from MIT Scheme, Racket, Guile and Chez Scheme

;; (displayln object [port]) Displays the object, and ends the line.
(define (displayln object . port)
  (apply display object port)
  (apply newline port))

;; (write-line object [port]) Writes the object, and ends the line.
(define (write-line object . port)
  (apply write object port)
  (apply newline port))

;; (writeln object [port]) The same as write-line.
(define writeln write-line)

;; (fresh-line [port]) Ends the line, unless nothing stands on it.
(define fresh-line %fresh-line)

;; (flush-output [port]) The same as flush-output-port.
(define flush-output flush-output-port)

;; (force-output [port]) The same as flush-output-port.
(define force-output flush-output-port)

;;; Strings as ports.

;; (call-with-output-string procedure) Calls the procedure on a new port, and gives what it printed there.
(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

;; (with-output-to-string thunk) Calls the thunk, and gives what it printed.
(define (with-output-to-string thunk)
  (call-with-output-string (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

;; (call-with-input-string text procedure) Calls the procedure on a port that reads the text.
(define (call-with-input-string text procedure) (procedure (open-input-string text)))

;; (with-input-from-string text thunk) Calls the thunk with the text as the current input.
(define (with-input-from-string text thunk)
  (parameterize ((current-input-port (open-input-string text))) (thunk)))

;; (write-to-string object) What write prints of the object.
(define (write-to-string object)
  (let ((port (open-output-string)))
    (write object port)
    (get-output-string port)))

;;; Formatting.

(define (%display-to-string object)
  (let ((port (open-output-string)))
    (display object port)
    (get-output-string port)))

(define (%with-decimals number places)
  (let* ((digits (number->string (round (* (abs (exact number)) (expt 10 places)))))
         (digits (string-pad-left digits (max (string-length digits) (+ places 1)) #\0))
         (point (- (string-length digits) places)))
    (string-append (if (< number 0) "-" "") (string-head digits point) "." (string-tail digits point))))

;; The text of a directive that takes an argument. Text is padded on the right, and numbers on the left.
(define (%directive letter object width places is-flipped?)
  (let* ((text (case letter
                 ((#\a #\c #\d) (%display-to-string object))
                 ((#\s #\v #\w) (write-to-string object))
                 ((#\b) (number->string object 2))
                 ((#\o) (number->string object 8))
                 ((#\x) (number->string object 16))
                 ((#\f) (if (and places (rational? object))
                            (%with-decimals object places)
                            (number->string (inexact object))))
                 (else (error "format: unknown directive" (string #\~ letter)))))
         (padding (make-string (max 0 (- (or width 0) (string-length text))) #\space)))
    (if (eq? is-flipped? (not (memv letter '(#\a #\s #\v #\w))))
        (string-append text padding)
        (string-append padding text))))

(define (%skip-while characters chosen)
  (if (and (pair? characters) (memv (car characters) (string->list chosen)))
      (%skip-while (cdr characters) chosen)
      characters))

;; The number that the characters start with, or #f.
(define (%leading-number characters)
  (let next ((rest characters) (number #f))
    (if (and (pair? rest) (char<=? #\0 (car rest) #\9))
        (next (cdr rest) (+ (* 10 (or number 0)) (digit-value (car rest))))
        number)))

;; A directive is ~[width][,places][@]letter.
(define (%format template objects)
  (unless (string? template) (%expected 'format "STRING" template))
  (let ((port (open-output-string)))
    (let next ((rest (string->list template)) (objects objects))
      (cond ((null? rest)
             (unless (null? objects) (error "format: too many arguments for" template))
             (get-output-string port))
            ((char=? (car rest) #\~)
             (let* ((comma (%skip-while (cdr rest) "0123456789"))
                    (flag (%skip-while comma ",0123456789"))
                    (end (%skip-while flag "@"))
                    (letter (if (pair? end) (char-downcase (car end)) (error "format: a directive is cut off in" template))))
               (case letter
                 ((#\% #\n) (newline port) (next (cdr end) objects))
                 ((#\&) (fresh-line port) (next (cdr end) objects))
                 ((#\~) (write-char #\~ port) (next (cdr end) objects))
                 ((#\newline) (next (%skip-while (cdr end) " \t") objects))
                 (else
                  (when (null? objects) (error "format: too few arguments for" template))
                  (let ((width (%leading-number (cdr rest))) (places (%leading-number (cdr comma))))
                    (write-string (%directive letter (car objects) width places (not (eq? flag end))) port))
                  (next (cdr end) (cdr objects))))))
            (else (write-char (car rest) port) (next (cdr rest) objects))))))

;; (format [destination] template object ...) Fills in ~a, ~s, ~d, ~b, ~o, ~x, ~c, ~f, ~% and ~~. Prints to a port or, for #t, the current one; else gives a string.
(define (format destination . more)
  (cond ((string? destination) (%format destination more))
        ((null? more) (%expected 'format "STRING" destination))
        ((not destination) (%format (car more) (cdr more)))
        ((eq? destination #t) (apply printf more))
        ((output-port? destination) (apply fprintf destination more))
        (else (%expected 'format "PORT" destination))))

;; (printf template object ...) Prints what format makes.
(define (printf template . objects) (write-string (%format template objects)))

;; (fprintf port template object ...) Prints what format makes to the port.
(define (fprintf port template . objects) (write-string (%format template objects) port))

;;; Pretty printing.

(define %line-width 79)

;; A list that is too wide gets a line for each item, but the first operand stays beside its operator.
;; One with labels stays whole, since its parts may not end.
(define (%pretty object column port)
  (let ((text (write-to-string object)))
    (cond ((or (<= (+ column (string-length text)) %line-width)
               (not (and (pair? object) (list? object)))
               (string-contains text "#0="))
           (write-string text port))
          ((and (symbol? (car object)) (pair? (cdr object)))
           (let* ((opening (string-append "(" (write-to-string (car object)) " "))
                  (beside (+ column (string-length opening)))
                  (has-body? (memq (car object) '(define lambda let let* letrec when unless do case))))
             (write-string opening port)
             (%pretty-items (cdr object) beside (if has-body? (+ column 2) beside) port)))
          (else (write-char #\( port)
                (%pretty-items object (+ column 1) (+ column 1) port)))))

(define (%pretty-items items first-column column port)
  (%pretty (car items) first-column port)
  (do ((rest (cdr items) (cdr rest))) ((null? rest) (write-char #\) port))
    (newline port)
    (write-string (make-string column #\space) port)
    (%pretty (car rest) column port)))

;; (pp object [port]) Writes data on as many indented lines as it needs.
(define (pp object #!optional given)
  (let ((port (if (default-object? given) (current-output-port) given)))
    (%pretty object 0 port)
    (newline port)))

;; (pretty-print object [port]) The same as pp.
(define pretty-print pp)
