;;; Searching and comparing strings (SRFI 13)
;;;
;;; A criterion is a character or a test of characters. `range` is the list of
;;; the optional arguments start and end.

;; (%string-range who text range) Two values: the checked start and end.
(define (%string-range who text range)
  (%need-string who text)
  (let ((start (%argument-or range 0 0))
        (end (%argument-or range 1 (string-length text))))
    (%need-count who start)
    (%need-count who end)
    (when (> end (string-length text)) (%refuse-range who end))
    (when (> start end) (%refuse-range who start))
    (values start end)))

;; (%string-part who text range) A copy of that part of the text.
(define (%string-part who text range)
  (let-values (((start end) (%string-range who text range)))
    (substring text start end)))

;; (%string-chars who text range) The characters of that part of the text.
(define (%string-chars who text range) (string->list (%string-part who text range)))

;; (%char-test who criterion) The criterion as a procedure.
(define (%char-test who criterion)
  (cond ((char? criterion) (lambda (char) (char=? char criterion)))
        ((procedure? criterion) criterion)
        (else (%expected who "CHAR" criterion))))

;; The first position, from the left (step 1) or right (step -1), where the test gives `wanted?`.
(define (%scan-string who text criterion range step wanted?)
  (let-values (((start end) (%string-range who text range)))
    (let ((test (%char-test who criterion)))
      (let next ((index (if (= step 1) start (- end 1))))
        (cond ((or (< index start) (>= index end)) #f)
              ((if (test (string-ref text index)) wanted? (not wanted?)) index)
              (else (next (+ index step))))))))

;; (string-index text criterion [start [end]]) The position of the first character that fits, or #f.
(define (string-index text criterion . range) (%scan-string 'string-index text criterion range 1 #t))

;; (string-index-right text criterion [start [end]]) The position of the last character that fits, or #f.
(define (string-index-right text criterion . range) (%scan-string 'string-index-right text criterion range -1 #t))

;; (string-rindex text criterion [start [end]]) The same as string-index-right.
(define (string-rindex text criterion . range) (%scan-string 'string-rindex text criterion range -1 #t))

;; (string-skip text criterion [start [end]]) The position of the first character that does not fit, or #f.
(define (string-skip text criterion . range) (%scan-string 'string-skip text criterion range 1 #f))

;; (string-skip-right text criterion [start [end]]) The position of the last character that does not fit, or #f.
(define (string-skip-right text criterion . range) (%scan-string 'string-skip-right text criterion range -1 #f))

;; (string-count text criterion [start [end]]) How many characters fit.
(define (string-count text criterion . range)
  (count (%char-test 'string-count criterion) (%string-chars 'string-count text range)))

;; (string-any criterion text [start [end]]) As any, on the characters.
(define (string-any criterion text . range)
  (any (%char-test 'string-any criterion) (%string-chars 'string-any text range)))

;; (string-every criterion text [start [end]]) As every, on the characters.
(define (string-every criterion text . range)
  (every (%char-test 'string-every criterion) (%string-chars 'string-every text range)))

;; (string-null? text) Whether it has no characters.
(define (string-null? text)
  (%need-string 'string-null? text)
  (= (string-length text) 0))

(define (%occurs-at? same? pattern text index)
  (let next ((offset 0))
    (or (= offset (string-length pattern))
        (and (same? (string-ref pattern offset) (string-ref text (+ index offset)))
             (next (+ offset 1))))))

(define (%find-text who same? text pattern range)
  (let-values (((start end) (%string-range who text range)))
    (let ((pattern (%string-part who pattern (%second-range range))))
      (let next ((index start))
        (cond ((> (+ index (string-length pattern)) end) #f)
              ((%occurs-at? same? pattern text index) index)
              (else (next (+ index 1))))))))

(define (%second-range ranges) (if (> (length ranges) 2) (cddr ranges) '()))

;; (string-contains text pattern [start [end]]) Where the pattern first occurs, or #f.
(define (string-contains text pattern . range) (%find-text 'string-contains char=? text pattern range))

;; (string-contains-ci text pattern [start [end]]) As string-contains, ignoring case.
(define (string-contains-ci text pattern . range) (%find-text 'string-contains-ci char-ci=? text pattern range))

;; (string-search-forward pattern text [start]) Where the pattern first occurs, or #f.
(define (string-search-forward pattern text . range) (%find-text 'string-search-forward char=? text pattern range))

(define (%find-all who pattern text range)
  (%need-string who pattern)
  (let-values (((start end) (%string-range who text range)))
    (do ((index (- end (string-length pattern)) (- index 1))
         (hits '() (if (%occurs-at? char=? pattern text index) (cons index hits) hits)))
        ((< index start) hits))))

;; (string-search-all pattern text) All the positions where the pattern occurs.
(define (string-search-all pattern text . range) (%find-all 'string-search-all pattern text range))

;; (string-search-backward pattern text [end]) Where the last occurrence of the pattern ends, or #f.
(define (string-search-backward pattern text . end)
  (let ((hits (%find-all 'string-search-backward pattern text (cons 0 end))))
    (and (pair? hits) (+ (last hits) (string-length pattern)))))

;; (substring? pattern text) Whether the pattern occurs in the text.
(define (substring? pattern text) (and (%find-text 'substring? char=? text pattern '()) #t))

;; How many characters two texts share, once `arrange` has put those in order.
(define (%shared-length who same? arrange left right ranges)
  (let next ((left (arrange (%string-chars who left ranges)))
             (right (arrange (%string-chars who right (%second-range ranges))))
             (shared 0))
    (if (and (pair? left) (pair? right) (same? (car left) (car right)))
        (next (cdr left) (cdr right) (+ shared 1))
        shared)))

(define (%affix? who same? arrange affix text ranges)
  (= (%shared-length who same? arrange affix text ranges)
     (string-length (%string-part who affix ranges))))

;; Calls one of three procedures on the position in `left` where the texts part.
(define (%compare-texts who same? less? left right on-less on-same on-greater ranges)
  (let* ((shared (%shared-length who same? values left right ranges))
         (left (list-tail (%string-chars who left ranges) shared))
         (right (list-tail (%string-chars who right (%second-range ranges)) shared))
         (outcome (cond ((null? left) (if (null? right) on-same on-less))
                        ((and (pair? right) (less? (car left) (car right))) on-less)
                        (else on-greater))))
    (outcome (+ shared (%argument-or ranges 0 0)))))

(define (%texts-are? who in-order? left right ranges)
  (in-order? (%string-part who left ranges) (%string-part who right (%second-range ranges))))

;; (string-prefix? prefix text) Whether the text starts with the prefix.
(define (string-prefix? prefix text . ranges)
  (%affix? 'string-prefix? char=? values prefix text ranges))

;; (string-prefix-length a b) How many characters they share at the start.
(define (string-prefix-length left right . ranges)
  (%shared-length 'string-prefix-length char=? values left right ranges))

;; (string-suffix? suffix text) Whether the text ends with the suffix.
(define (string-suffix? suffix text . ranges)
  (%affix? 'string-suffix? char=? reverse suffix text ranges))

;; (string-suffix-length a b) How many characters they share at the end.
(define (string-suffix-length left right . ranges)
  (%shared-length 'string-suffix-length char=? reverse left right ranges))

;; (string-compare a b on-less on-same on-greater) Calls one of the three on the position where they part.
(define (string-compare left right on-less on-same on-greater . ranges)
  (%compare-texts 'string-compare char=? char<? left right on-less on-same on-greater ranges))

;; (string= a b [start1 end1 start2 end2]) As string=?, on parts.
(define (string= left right . ranges) (%texts-are? 'string= string=? left right ranges))

;; (string< a b [start1 end1 start2 end2]) As string<?, on parts.
(define (string< left right . ranges) (%texts-are? 'string< string<? left right ranges))

;; (string> a b [start1 end1 start2 end2]) As string>?, on parts.
(define (string> left right . ranges) (%texts-are? 'string> string>? left right ranges))

;; (string<= a b [start1 end1 start2 end2]) As string<=?, on parts.
(define (string<= left right . ranges) (%texts-are? 'string<= string<=? left right ranges))

;; (string>= a b [start1 end1 start2 end2]) As string>=?, on parts.
(define (string>= left right . ranges) (%texts-are? 'string>= string>=? left right ranges))

;; (string<> a b [start1 end1 start2 end2]) Whether the parts differ.
(define (string<> left right . ranges) (not (%texts-are? 'string<> string=? left right ranges)))

;; (string-prefix-ci? prefix text) Whether the text starts with the prefix, ignoring case.
(define (string-prefix-ci? prefix text . ranges)
  (%affix? 'string-prefix-ci? char-ci=? values prefix text ranges))

;; (string-prefix-length-ci a b) How many characters they share at the start, ignoring case.
(define (string-prefix-length-ci left right . ranges)
  (%shared-length 'string-prefix-length-ci char-ci=? values left right ranges))

;; (string-suffix-ci? suffix text) Whether the text ends with the suffix, ignoring case.
(define (string-suffix-ci? suffix text . ranges)
  (%affix? 'string-suffix-ci? char-ci=? reverse suffix text ranges))

;; (string-suffix-length-ci a b) How many characters they share at the end, ignoring case.
(define (string-suffix-length-ci left right . ranges)
  (%shared-length 'string-suffix-length-ci char-ci=? reverse left right ranges))

;; (string-compare-ci a b on-less on-same on-greater) Calls one of the three on the position where they part, ignoring case.
(define (string-compare-ci left right on-less on-same on-greater . ranges)
  (%compare-texts 'string-compare-ci char-ci=? char-ci<? left right on-less on-same on-greater ranges))

;; (string-ci= a b [start1 end1 start2 end2]) As string-ci=?, on parts.
(define (string-ci= left right . ranges) (%texts-are? 'string-ci= string-ci=? left right ranges))

;; (string-ci< a b [start1 end1 start2 end2]) As string-ci<?, on parts.
(define (string-ci< left right . ranges) (%texts-are? 'string-ci< string-ci<? left right ranges))

;; (string-ci> a b [start1 end1 start2 end2]) As string-ci>?, on parts.
(define (string-ci> left right . ranges) (%texts-are? 'string-ci> string-ci>? left right ranges))

;; (string-ci<= a b [start1 end1 start2 end2]) As string-ci<=?, on parts.
(define (string-ci<= left right . ranges) (%texts-are? 'string-ci<= string-ci<=? left right ranges))

;; (string-ci>= a b [start1 end1 start2 end2]) As string-ci>=?, on parts.
(define (string-ci>= left right . ranges) (%texts-are? 'string-ci>= string-ci>=? left right ranges))

;; (string-ci<> a b [start1 end1 start2 end2]) Whether the parts differ, ignoring case.
(define (string-ci<> left right . ranges) (not (%texts-are? 'string-ci<> string-ci=? left right ranges)))
