; Cuts the text of a small program into tokens, character by character, and tallies them by kind.
(include "collection.tl")

(define sample
  (strcat "let total_1 = 0; # the running sum of all weights # "
          "while index <= 1250 do if weights[index] >= limit then "
          "total_1 = total_1 + weights[index] * 37; else print('too light', index); end "
          "index = index + 1; end return total_1 != 0; "))
(define keywords (list "let" "while" "do" "if" "then" "else" "end" "return"))
(define kinds (list "keyword" "name" "number" "string" "operator"))

; Strings have no order, so ranges of characters go by their codes.
(defun (code c) (car (s2i c)))
(defun (digit? c) (let ((n (code c))) (and (>= n 48) (<= n 57))))
(defun (letter? c) (let ((n (code c))) (or (and (>= n 97) (<= n 122)) (= c "_"))))
(defun (word-part? c) (or (letter? c) (digit? c)))
(defun (comparison? c) (or (= c "<") (= c ">") (= c "=") (= c "!")))

; The first place from start on whose character fails the test.
(defun (skip text start test)
  (if (and (< start (strlen text)) (test (charat text start)))
      (skip text (+ start 1) test)
      start))

; The place after the mark that closes a string or a comment.
(defun (skip-past text start mark)
  (+ (skip text start (lambda [mark] (c) (!= c mark))) 1))

; Scope is dynamic, so this sees and changes the variables of scan.
(defun (emit kind stop)
  (let ((word (substr text place stop))
        (keyword? (and (= kind "name") (list-contains keywords word))))
    (begin
      (push! tokens (cons (if keyword? "keyword" kind) word))
      (set! place stop))))

; The tokens as pairs of kind and text, last first.
(defun (scan text)
  (let ((tokens null) (place 0))
    (begin
      (while (< place (strlen text))
        (let ((c (charat text place)))
          (cond ((= c " ") (inc! place))
                ((= c "#") (set! place (skip-past text (+ place 1) "#")))
                ((= c "'") (emit "string" (skip-past text (+ place 1) "'")))
                ((digit? c) (emit "number" (skip text place digit?)))
                ((letter? c) (emit "name" (skip text place word-part?)))
                ((comparison? c) (emit "operator" (skip text place comparison?)))
                (else (emit "operator" (+ place 1))))))
      tokens)))

; A dictionary of how many characters the tokens of each kind have.
(defun (tally tokens)
  (let ((sizes (map (lambda (kind) (cons kind 0)) kinds)))
    (begin
      (while (not (null? tokens))
        (let ((token (pop! tokens)) (kind (car token)))
          (dict-put! sizes (kind (+ (dict-get sizes kind) (strlen (cdr token)))))))
      sizes)))

(defun (make-source pass)
  (let ((text "") (copy 0))
    (begin
      (while (<= (inc! copy) 20)
        (strcat! text sample "let v" copy " = " (* pass copy) "; "))
      text)))

(define checksum 0)
(define pass 0)
(while (<= (inc! pass) 170)
  (let ((sizes (tally (scan (make-source pass)))))
    (map (lambda (kind) (set! checksum (modulo (+ (* checksum 31) (dict-get sizes kind)) 1000003))) kinds)))
(println checksum)
