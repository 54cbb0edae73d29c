;;; Association lists and tables from MIT Scheme and Guile

;; (del-assq! key entries) The same as del-assq.
(define del-assq! del-assq)

;; (del-assv! key entries) The same as del-assv.
(define del-assv! del-assv)

;; (del-assoc! key entries) The same as del-assoc.
(define del-assoc! del-assoc)

;; (acons key value entries) The list with a new first entry.
(define (acons key value entries) (cons (cons key value) entries))

(define (%value-of entry) (and entry (cdr entry)))

;; (assq-ref entries key) The value for a key that is eq? to this one, or #f.
(define (assq-ref entries key) (%value-of (assq key entries)))

;; (assv-ref entries key) As assq-ref, with eqv?.
(define (assv-ref entries key) (%value-of (assv key entries)))

;; (assoc-ref entries key) As assq-ref, with equal?.
(define (assoc-ref entries key) (%value-of (assoc key entries)))

(define (%with-value entries entry key value)
  (cond (entry (set-cdr! entry value) entries)
        (else (acons key value entries))))

;; (assq-set! entries key value) Changes the entry for the key or adds one, and gives the list.
(define (assq-set! entries key value) (%with-value entries (assq key entries) key value))

;; (assoc-set! entries key value) As assq-set!, with equal?.
(define (assoc-set! entries key value) (%with-value entries (assoc key entries) key value))

;;; Tables with one key.

;; (1d-table? object) Whether it is a table with one key.
(define-record-type %1d-table (%new-1d-table entries) 1d-table? (entries %1d-entries %set-1d-entries!))

;; (make-1d-table) A new table, whose keys are compared with eqv?.
(define (make-1d-table) (%new-1d-table '()))

(define (%entries-for operator table)
  (if (1d-table? table) (%1d-entries table) (%expected operator "1D-TABLE" table)))

;; (1d-table/put! table key value) Stores the value for the key.
(define (1d-table/put! table key value)
  (let ((entries (%entries-for '1d-table/put! table)))
    (%set-1d-entries! table (%with-value entries (assv key entries) key value))))

;; (1d-table/get table key default) The value for the key, or else the default.
(define (1d-table/get table key default)
  (let ((entry (assv key (%entries-for '1d-table/get table))))
    (if entry (cdr entry) default)))

;; (1d-table/lookup table key found missing) Calls found on the value for the key, or else missing on nothing.
(define (1d-table/lookup table key found missing)
  (let ((entry (assv key (%entries-for '1d-table/lookup table))))
    (if entry (found (cdr entry)) (missing))))

;; (1d-table/remove! table key) Removes the key.
(define (1d-table/remove! table key)
  (%set-1d-entries! table (del-assv key (%entries-for '1d-table/remove! table))))

;; (1d-table/alist table) A new list of the pairs of key and value.
(define (1d-table/alist table)
  (map (lambda (entry) (cons (car entry) (cdr entry))) (%entries-for '1d-table/alist table)))

;;; The association table, which has a row for each first key.

(define %associations (make-1d-table))

(define (%row x) (or (1d-table/get %associations x #f) (make-1d-table)))

;; (2d-put! x y value) Stores the value in the global association table, under two keys that are compared with eqv?.
(define (2d-put! x y value)
  (let ((row (%row x)))
    (1d-table/put! row y value)
    (1d-table/put! %associations x row)))

;; (2d-get x y) The value for the two keys, or #f.
(define (2d-get x y) (1d-table/get (%row x) y #f))

;; (2d-remove! x y) Removes the value for the two keys.
(define (2d-remove! x y) (1d-table/remove! (%row x) y))

;; (2d-get-alist-x x) The pairs of second key and value for a first key.
(define (2d-get-alist-x x) (1d-table/alist (%row x)))

;; (2d-get-alist-y y) The pairs of first key and value for a second key.
(define (2d-get-alist-y y)
  (apply append (map (lambda (row)
                       (1d-table/lookup (cdr row) y (lambda (value) (acons (car row) value '())) list))
                     (1d-table/alist %associations))))
