;;; Data from MIT Scheme, Racket, Guile and Chez Scheme

;;; Constants and procedures.

;; (void object ...) Gives the unspecified value.
(define (void . ignored) (if #f #f))

;; (void? object) Whether it is the unspecified value.
(define (void? object) (eq? object #!unspecific))

;; unspecific The unspecified value.
(define unspecific #!unspecific)

;; (false? object) Whether it is #f.
(define false? not)

;; (identity object) The object itself.
(define (identity object) object)

;; (identity-procedure object) The same as identity.
(define identity-procedure identity)

;; (const object) A procedure that gives the object, whatever its arguments.
(define (const object) (lambda ignored object))

;; (compose procedure ...) A procedure that calls the last on its arguments, and each other on the results of the next.
(define (compose . procedures)
  (cond ((null? procedures) values)
        ((null? (cdr procedures)) (car procedures))
        (else (let ((inner (apply compose (cdr procedures))))
                (lambda arguments (call-with-values (lambda () (apply inner arguments)) (car procedures)))))))

;;; Numbers.

;; (add1 number) The number plus 1.
(define add1 1+)

;; (sub1 number) The number minus 1.
(define sub1 -1+)

;; (1- number) The same as sub1.
(define 1- -1+)

;; pi The ratio of a circle's circumference to its diameter.
(define pi 3.141592653589793)

;; (sqr number) The same as square.
(define sqr square)

;; (cube number) The number to the third power.
(define (cube number)
  (if (number? number) (* number number number) (%expected 'cube "NUMBER" number)))

;; (exact-rational? object) Whether it is an exact integer or fraction.
(define (exact-rational? object) (and (rational? object) (exact? object)))

;; (exact-nonnegative-integer? object) Whether it is an exact integer from 0 on.
(define (exact-nonnegative-integer? object) (and (exact-integer? object) (>= object 0)))

;; (floor->exact number) The floor, as an exact integer.
(define (floor->exact number) (exact (floor number)))

;; (ceiling->exact number) The ceiling, as an exact integer.
(define (ceiling->exact number) (exact (ceiling number)))

;; (round->exact number) The nearest exact integer.
(define (round->exact number) (exact (round number)))

;; (truncate->exact number) The whole part, as an exact integer.
(define (truncate->exact number) (exact (truncate number)))

;; (integer-floor dividend divisor) The same as floor-quotient.
(define integer-floor floor-quotient)

;; (integer-sqrt integer) The largest integer whose square is no larger.
(define (integer-sqrt integer)
  (call-with-values (lambda () (exact-integer-sqrt integer)) (lambda (root rest) root)))

;; (log10 number) The logarithm to the base 10.
(define (log10 number) (log number 10))

;; (random-integer bound) The same as random.
(define random-integer random)

;; (random-real) A random number from 0.0 to below 1.0.
(define (random-real) (random 1.0))

;;; Lists.

;; null The empty list.
(define null '())

;; empty The empty list.
(define empty '())

;; (empty? object) The same as null?.
(define empty? null?)

;; (cons? object) The same as pair?.
(define cons? pair?)

;; (atom? object) Whether it is anything but a pair.
(define (atom? object) (not (pair? object)))

;; (rest pair) The same as cdr.
(define rest cdr)

;; (list-head list count) A new list of the first items.
(define (list-head items count)
  (unless (exact-nonnegative-integer? count) (%expected 'list-head "INDEX" count))
  (let next ((rest items) (left count) (taken '()))
    (cond ((= left 0) (reverse taken))
          ((pair? rest) (next (cdr rest) (- left 1) (cons (car rest) taken)))
          (else (error "list-head: the count is out of range:" count)))))

;; (build-list count procedure) The results of the procedure on the integers from 0 to below the count.
(define (build-list count procedure)
  (unless (exact-nonnegative-integer? count) (%expected 'build-list "INDEX" count))
  (do ((index 0 (+ index 1)) (results '() (cons (procedure index) results)))
      ((= index count) (reverse results))))

;; (foldl combine start list ...) Calls combine on the items and the result so far, from the left.
(define (foldl combine start items . more)
  (%fold-rows 'foldl (lambda (row result) (apply combine (append row (list result)))) start (cons items more)))

;; (foldr combine start list ...) As foldl, from the right.
(define (foldr combine start items . more) (apply foldl combine start (map reverse (cons items more))))

;; (list* item ... tail) The same as cons*.
(define list* cons*)

;; (andmap test? list ...) The same as every.
(define andmap every)

;; (ormap test? list ...) The same as any.
(define ormap any)

;; (remove-duplicates list [same?]) The same as delete-duplicates.
(define remove-duplicates delete-duplicates)

;; (list-search-positive list test?) The first item that passes the test, or #f.
(define (list-search-positive items test?) (find test? items))

;; (list-transform-positive list test?) A new list of the items that pass the test.
(define (list-transform-positive items test?) (filter test? items))

;; (flatten tree) A list of the leaves, from left to right.
(define (flatten tree)
  (let gather ((tree tree) (later '()))
    (cond ((null? tree) later)
          ((pair? tree) (gather (car tree) (gather (cdr tree) later)))
          (else (cons tree later)))))

;; (range [start] end [step]) A list of the numbers from start to before end.
(define range
  (case-lambda
    ((end) (range 0 end 1))
    ((start end) (range start end 1))
    ((start end step) (iota (max 0 (ceiling->exact (/ (- end start) step))) start step))))

;;; Sorting.

(define (%merge left right less?)
  (let next ((left left) (right right) (merged '()))
    (cond ((null? left) (append (reverse merged) right))
          ((null? right) (append (reverse merged) left))
          ((less? (car right) (car left)) (next left (cdr right) (cons (car right) merged)))
          (else (next (cdr left) right (cons (car left) merged))))))

;; Nothing is changed in place, so a continuation may enter the comparison again.
(define (%sort-first count items less?)
  (cond ((= count 0) '())
        ((= count 1) (list (car items)))
        (else (let ((half (quotient count 2)))
                (%merge (%sort-first half items less?)
                        (%sort-first (- count half) (list-tail items half) less?)
                        less?)))))

(define (%sort operator sequence less?)
  (cond ((and (procedure? sequence) (not (procedure? less?))) (%sort operator less? sequence))
        ((not (procedure? less?)) (%expected operator "PROCEDURE" less?))
        ((vector? sequence) (list->vector (%sort operator (vector->list sequence) less?)))
        ((list? sequence) (%sort-first (length sequence) sequence less?))
        (else (%expected operator "LIST" sequence))))

;; (sort sequence less?) A sorted copy of a list or a vector, with equal items in their old order. The arguments may be swapped.
(define (sort sequence less?) (%sort 'sort sequence less?))

;; (sort! sequence less?) As sort, but changes the sequence, and gives it.
(define (sort! one other)
  (let ((sorted (%sort 'sort! one other))
        (sequence (if (procedure? one) other one)))
    (if (vector? sequence)
        (vector-copy! sequence 0 sorted)
        (do ((place sequence (cdr place)) (rest sorted (cdr rest))) ((null? rest))
          (set-car! place (car rest))))
    sequence))

;; (merge-sort sequence less?) The same as sort.
(define merge-sort sort)

;; (merge-sort! sequence less?) The same as sort!.
(define merge-sort! sort!)

;;; Vectors.

;; (make-initialized-vector count procedure) As build-list, for a vector.
(define (make-initialized-vector count procedure) (list->vector (build-list count procedure)))

;; (build-vector count procedure) The same as make-initialized-vector.
(define build-vector make-initialized-vector)

;; (subvector vector start end) A new vector of the items from start to before end.
(define (subvector items start end) (vector-copy items start end))

;; (vector-head vector end) A new vector of the items before end.
(define (vector-head items end) (vector-copy items 0 end))

;; (vector-tail vector start) A new vector of the items from start on.
(define (vector-tail items start) (vector-copy items start))

;; (vector-grow vector length) A longer copy, whose new items are #f.
(define (vector-grow items size)
  (let ((grown (make-vector size #f)))
    (vector-copy! grown 0 items)
    grown))

;;; Strings and characters.

;; (string-head text end) The characters before end.
(define (string-head text end) (substring text 0 end))

;; (string-tail text start) The characters from start on.
(define (string-tail text start) (string-copy text start))

;; (string-split text char) The list of the parts between the places of the character.
(define (string-split text char)
  (let next ((start 0) (parts '()))
    (let ((end (string-index text char start)))
      (if end
          (next (+ end 1) (cons (substring text start end) parts))
          (reverse (cons (string-tail text start) parts))))))

;; (char->digit char [radix]) The value of a digit, or #f.
(define (char->digit char #!optional radix)
  (string->number (string char) (if (default-object? radix) 10 radix)))

;; (digit->char digit [radix]) The character for a digit, or #f.
(define (digit->char digit #!optional radix)
  (let ((radix (if (default-object? radix) 10 radix)))
    (and (< -1 digit radix) (string-ref (number->string digit radix) 0))))

;;; Symbols.

;; (symbol<? a b ...) Whether the names are in rising order.
(define (symbol<? one . more) (apply string<? (map symbol->string (cons one more))))

;; (symbol-append symbol ...) The symbol whose name joins the names.
(define (symbol-append . symbols) (string->symbol (apply string-append (map symbol->string symbols))))

;; (symbol object ...) The symbol whose name joins what display prints of the objects.
(define (symbol . objects)
  (string->symbol (call-with-output-string (lambda (port) (for-each (lambda (it) (display it port)) objects)))))

;; (intern text) The same as string->symbol.
(define intern string->symbol)

(define %symbols-made (list 0))

;; (gensym [prefix]) A new symbol, whose name starts with #: so that no bare word in a program is the same.
(define (gensym #!optional prefix)
  (set-car! %symbols-made (+ (car %symbols-made) 1))
  (string->symbol (string-append "#:"
                                 (cond ((string? prefix) prefix) ((symbol? prefix) (symbol->string prefix)) (else "g"))
                                 (number->string (car %symbols-made)))))

;; (generate-uninterned-symbol [prefix]) The same as gensym.
(define generate-uninterned-symbol gensym)

;;; Boxes.

;; (box object) A new box that holds the object.
;; (box? object) Whether it is a box.
;; (unbox box) What the box holds.
;; (set-box! box object) Replaces what the box holds.
(define-record-type %box (box contents) box? (contents unbox set-box!))

;; (make-cell object) A new cell that holds the object.
;; (cell? object) Whether it is a cell.
;; (cell-contents cell) What the cell holds.
;; (set-cell-contents! cell object) Replaces what the cell holds.
(define-record-type %cell (make-cell contents) cell? (contents cell-contents set-cell-contents!))

;; (mcons first rest) Racket's name for cons, since all pairs here can be changed.
(define (mcons first rest) (cons first rest))

;; (mcar pair) The same as car.
(define (mcar pair) (car pair))

;; (mcdr pair) The same as cdr.
(define (mcdr pair) (cdr pair))

;; (mpair? object) The same as pair?.
(define (mpair? object) (pair? object))

;; (set-mcar! pair object) The same as set-car!.
(define (set-mcar! pair object) (set-car! pair object))

;; (set-mcdr! pair object) The same as set-cdr!.
(define (set-mcdr! pair object) (set-cdr! pair object))

;; (keep-matching-items list keep?) MIT Scheme's filter, with the list first.
(define (keep-matching-items items keep?) (filter keep? items))

;; (delete-matching-items list drop?) MIT Scheme's remove, with the list first.
(define (delete-matching-items items drop?) (remove drop? items))

;; (vector-first vector) Its first item.
(define (vector-first items) (vector-ref items 0))

;; (vector-last vector) Its last item.
(define (vector-last items) (vector-ref items (- (vector-length items) 1)))

;; (char->string char) A string of that one character.
(define (char->string character) (string character))

;; (char-ascii? char) Whether its code is below 128.
(define (char-ascii? character) (< (char->integer character) 128))
