;;; The hash table behind SRFI 69, MIT Scheme, Guile and R6RS
;;;
;;; Primitives: (%hash object kind), where kind is eqv or equal.
;;;
;;; A table is a vector of buckets, each a list of entries. It also lists its
;;; entries newest first, so that walks follow the order of insertion. A deleted
;;; entry stays in that list, with #f for its hash, until the next rebuild.

(define-record-type %hash-table
  (%table-record same? hasher buckets entries size deleted)
  %table-record?
  (same? %table-same?)
  (hasher %table-hasher)
  (buckets %table-buckets %set-table-buckets!)
  (entries %table-entries %set-table-entries!)
  (size %table-size %set-table-size!)
  (deleted %table-deleted %set-table-deleted!))

(define-record-type %hash-table-entry
  (%table-entry key value hash)
  %table-entry?
  (key %entry-key)
  (value %entry-value %set-entry-value!)
  (hash %entry-hash %set-entry-hash!))

(define %fewest-buckets 11)

;; (%hash-eqv key) The hash that goes with eq? and eqv?.
(define (%hash-eqv key) (%hash key 'eqv))

;; (%hash-equal key) The hash that goes with equal?.
(define (%hash-equal key) (%hash key 'equal))

;; (%new-table same? hasher) An empty table.
(define (%new-table same? hasher)
  (%table-record same? hasher (make-vector %fewest-buckets '()) '() 0 0))

;; (hash-table? x) Whether it is a hash table.
(define (hash-table? object) (%table-record? object))

(define (%need-table who object)
  (unless (%table-record? object) (%expected who "HASH-TABLE" object)))

;; (%table-count who table) The number of keys.
(define (%table-count who table)
  (%need-table who table)
  (%table-size table))

;; (%table-functions who table) A pair of its equivalence and its hash function.
(define (%table-functions who table)
  (%need-table who table)
  (cons (%table-same? table) (%table-hasher table)))

;; Guile's hashq-ref and its kin compare by identity in any table, and say so with `by-identity?`.
(define (%key-hash who table key by-identity?)
  (%need-table who table)
  (if by-identity? (%hash key 'eqv) ((%table-hasher table) key)))

(define (%find-entry table key hash by-identity?)
  (let ((buckets (%table-buckets table))
        (same? (if by-identity? eqv? (%table-same? table))))
    (let next ((rest (vector-ref buckets (modulo hash (vector-length buckets)))))
      (cond ((null? rest) #f)
            ((and (= (%entry-hash (car rest)) hash) (same? key (%entry-key (car rest)))) (car rest))
            (else (next (cdr rest)))))))

(define (%file-entry! buckets entry)
  (let ((index (modulo (%entry-hash entry) (vector-length buckets))))
    (vector-set! buckets index (cons entry (vector-ref buckets index)))))

(define (%rebuild-table! table)
  (let ((entries (filter %entry-hash (%table-entries table)))
        (buckets (make-vector (+ %fewest-buckets (* 4 (%table-size table))) '())))
    (for-each (lambda (entry) (%file-entry! buckets entry)) entries)
    (%set-table-buckets! table buckets)
    (%set-table-entries! table entries)
    (%set-table-deleted! table 0)))

;; (%table-get who table key default by-identity?) The key's value, or the default.
(define (%table-get who table key default by-identity?)
  (let ((entry (%find-entry table key (%key-hash who table key by-identity?) by-identity?)))
    (if entry (%entry-value entry) default)))

;; %no-value A default that no program can store.
(define %no-value (list 'no-value))

;; (%table-has? who table key) Whether the key has a value.
(define (%table-has? who table key)
  (not (eq? (%table-get who table key %no-value #f) %no-value)))

;; (%table-put! who table key value by-identity?) Stores the key's value.
(define (%table-put! who table key value by-identity?)
  (let* ((hash (%key-hash who table key by-identity?))
         (entry (%find-entry table key hash by-identity?)))
    (if entry
        (%set-entry-value! entry value)
        (let ((entry (%table-entry key value hash)))
          (%file-entry! (%table-buckets table) entry)
          (%set-table-entries! table (cons entry (%table-entries table)))
          (%set-table-size! table (+ (%table-size table) 1))
          (when (> (%table-size table) (vector-length (%table-buckets table)))
            (%rebuild-table! table))))))

;; (%table-remove! who table key by-identity?) Removes the key, if it is there.
(define (%table-remove! who table key by-identity?)
  (let* ((hash (%key-hash who table key by-identity?))
         (entry (%find-entry table key hash by-identity?)))
    (when entry
      (let* ((buckets (%table-buckets table))
             (index (modulo hash (vector-length buckets))))
        (vector-set! buckets index (delete entry (vector-ref buckets index) eq?)))
      (%set-entry-hash! entry #f)
      (%set-table-size! table (- (%table-size table) 1))
      (%set-table-deleted! table (+ (%table-deleted table) 1))
      (when (> (%table-deleted table) (+ %fewest-buckets (%table-size table)))
        (%rebuild-table! table)))))

;; (%table-clear! who table) Removes every key.
(define (%table-clear! who table)
  (%need-table who table)
  (%set-table-entries! table '())
  (%set-table-size! table 0)
  (%rebuild-table! table))

;; (%table-copy who table) A new table with the same entries.
(define (%table-copy who table)
  (%need-table who table)
  (let* ((entries (map (lambda (entry) (%table-entry (%entry-key entry) (%entry-value entry) (%entry-hash entry)))
                       (%table-entries table)))
         (copy (%table-record (%table-same? table) (%table-hasher table) #f entries (%table-size table) 0)))
    (%rebuild-table! copy)
    copy))

;; (%table-fold who table combine initial) Calls (combine key value result), oldest entry first.
(define (%table-fold who table combine initial)
  (%need-table who table)
  (%need-procedure who combine)
  (fold (lambda (entry result)
          (if (%entry-hash entry) (combine (%entry-key entry) (%entry-value entry) result) result))
        initial
        (reverse (%table-entries table))))

;; (%table-map who table procedure) A list of each (procedure key value).
(define (%table-map who table procedure)
  (%need-procedure who procedure)
  (reverse (%table-fold who table (lambda (key value results) (cons (procedure key value) results)) '())))

;; (%table-walk who table procedure) Calls each (procedure key value).
(define (%table-walk who table procedure)
  (%need-procedure who procedure)
  (%table-fold who table (lambda (key value nothing) (procedure key value) nothing) (if #f #f)))

;; (%table-update! who table key procedure default) Stores the procedure's result on the value or the default.
(define (%table-update! who table key procedure default)
  (%need-procedure who procedure)
  (%table-put! who table key (procedure (%table-get who table key default #f)) #f))
