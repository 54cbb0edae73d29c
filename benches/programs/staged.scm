;;; An interpreter that compiles to closures. A small imperative language with functions, arrays
;;; and loops is turned into a tree of procedures, each of which takes a frame of local variables.

(define functions '())

;; A cell for the function's code, so that a call can be compiled before its target.
(define (function-cell name)
  (or (assq name functions)
      (let ((cell (cons name #f)))
        (set! functions (cons cell functions))
        cell)))

(define (slot-of name scope)
  (let loop ((names scope) (index 0))
    (cond ((null? names) (error "unknown variable" name))
          ((eq? (car names) name) index)
          (else (loop (cdr names) (+ index 1))))))

(define operators
  (list (cons '+ +) (cons '- -) (cons '* *) (cons '/ quotient) (cons '% remainder)
        (cons '< <) (cons '> >) (cons '= =) (cons 'at vector-ref)))

(define (compile-node node scope)
  (define (part n) (compile-node (list-ref node n) scope))
  (cond ((number? node) (lambda (frame) node))
        ((symbol? node)
         (let ((slot (slot-of node scope)))
           (lambda (frame) (vector-ref frame slot))))
        ((assq (car node) operators)
         => (lambda (entry) (compile-operator (cdr entry) (cadr node) (caddr node) scope)))
        (else
          (case (car node)
            ((set) (let ((slot (slot-of (cadr node) scope)) (value (part 2)))
                     (lambda (frame) (vector-set! frame slot (value frame)))))
            ((array) (let ((size (part 1)))
                       (lambda (frame) (make-vector (size frame) 0))))
            ((put) (let ((array (part 1)) (index (part 2)) (value (part 3)))
                     (lambda (frame) (vector-set! (array frame) (index frame) (value frame)))))
            ((if) (let ((test (part 1)) (yes (part 2)) (no (part 3)))
                    (lambda (frame) (if (test frame) (yes frame) (no frame)))))
            ((and) (let ((left (part 1)) (right (part 2)))
                     (lambda (frame) (and (left frame) (right frame)))))
            ((block) (compile-block (cdr node) scope))
            ((while) (let ((test (part 1)) (body (compile-block (cddr node) scope)))
                       (lambda (frame)
                         (let loop ()
                           (when (test frame)
                             (body frame)
                             (loop))))))
            ((for) (compile-node (for->while (cadr node) (caddr node) (cadddr node) (cddddr node)) scope))
            (else (compile-call (car node) (cdr node) scope))))))

(define (for->while name from to body)
  `(block (set ,name ,from)
    (while (< ,name ,to) ,@body (set ,name (+ ,name 1)))))

(define (compile-operator operator left right scope)
  (let ((a (compile-node left scope)))
    (if (number? right)
        (lambda (frame) (operator (a frame) right))
        (let ((b (compile-node right scope)))
          (lambda (frame) (operator (a frame) (b frame)))))))

(define (compile-block nodes scope)
  (let ((head (compile-node (car nodes) scope)))
    (if (null? (cdr nodes))
        head
        (let ((tail (compile-block (cdr nodes) scope)))
          (lambda (frame) (head frame) (tail frame))))))

(define (compile-call name operands scope)
  (let ((cell (function-cell name))
        (arguments (map (lambda (node) (compile-node node scope)) operands)))
    (lambda (frame) ((cdr cell) arguments frame))))

;; A definition is (name (parameter ...) (local ...) statement ...).
(define (install! definition)
  (let* ((scope (append (cadr definition) (caddr definition)))
         (size (length scope))
         (body (compile-block (cdddr definition) scope)))
    (set-cdr! (function-cell (car definition))
              (lambda (arguments caller)
                (let ((frame (make-vector size 0)))
                  (do ((rest arguments (cdr rest))
                       (slot 0 (+ slot 1)))
                    ((null? rest) (body frame))
                    (vector-set! frame slot ((car rest) caller))))))))

(for-each
  install!
  '((choose (n k) ()
            (if (and (> k 0) (< k n)) (+ (choose (- n 1) (- k 1)) (choose (- n 1) k)) 1))
    (collatz (n) (steps)
             (while (> n 1)
                    (if (= (% n 2) 0) (set n (/ n 2)) (set n (+ (* n 3) 1)))
                    (set steps (+ steps 1)))
             steps)
    (sort (items size) (i j item)
          (for i 1 size
               (set item (at items i))
               (set j i)
               (while (and (> j 0) (> (at items (- j 1)) item))
                      (put items j (at items (- j 1)))
                      (set j (- j 1)))
               (put items j item)))
    (main (seed) (items i total)
          (set items (array 200))
          (for i 0 200 (put items i (collatz (+ (* seed 200) i))))
          (sort items 200)
          (for i 0 200 (set total (% (+ (* total 7) (at items i)) 1000003)))
          (+ total (choose 15 7)))))

(define (run seed) ((compile-node (list 'main seed) '()) (vector)))

(define rounds 25)
(display (do ((i 0 (+ i 1)) (total 0 (+ total (run i)))) ((= i rounds) total)))
(newline)
