;;; Hash tables (SRFI 69 and MIT Scheme)

(define (%bounded hash bound) (if (null? bound) hash (modulo hash (car bound))))

;; (hash x [bound]) A number that is the same for equal? objects.
(define (hash object . bound) (%bounded (%hash-equal object) bound))

;; (hash-by-identity x [bound]) A number that is the same for eqv? objects.
(define (hash-by-identity object . bound) (%bounded (%hash-eqv object) bound))

;; (string-hash text [bound]) A number that is the same for equal strings.
(define (string-hash text . bound)
  (%need-string 'string-hash text)
  (%bounded (%hash-equal text) bound))

;; (string-ci-hash text [bound]) As string-hash, ignoring case.
(define (string-ci-hash text . bound)
  (%need-string 'string-ci-hash text)
  (%bounded (%hash-equal (string-foldcase text)) bound))

;; (string-hash-ci text [bound]) The same as string-ci-hash.
(define string-hash-ci string-ci-hash)

;; Only a constant is sure to agree with an equivalence that is not known here.
(define (%hasher-for same?)
  (cond ((memq same? (list eq? eqv? char=?)) %hash-eqv)
        ((memq same? (list equal? string=?)) %hash-equal)
        ((eq? same? string-ci=?) string-ci-hash)
        ((eq? same? =) (lambda (number) (%hash-eqv (inexact number))))
        (else (lambda (key) 0))))

;; (make-hash-table [same? [hash]]) A new table, by default for equal? keys. A size is ignored.
(define (make-hash-table . options)
  (let* ((procedures (filter procedure? options))
         (same? (%argument-or procedures 0 equal?)))
    (%new-table same? (%argument-or procedures 1 (%hasher-for same?)))))

;; (alist->hash-table pairs [same? [hash]]) A new table of the pairs; the first of a key wins.
(define (alist->hash-table pairs . options)
  (let ((table (apply make-hash-table options))
        (who 'alist->hash-table))
    (%for-each who
               (lambda (entry)
                 (unless (%table-has? who table (%key-of who entry))
                   (%table-put! who table (car entry) (cdr entry) #f)))
               pairs '())
    table))

(define (%value-or-call who table key options)
  (let ((value (%table-get who table key %no-value #f))
        (on-missing (%argument-or options 0 #f)))
    (cond ((not (eq? value %no-value)) ((%argument-or options 1 values) value))
          (on-missing (%need-procedure who on-missing) (on-missing))
          (else (%refuse who "no such key:" key)))))

;; (hash-table-ref table key [on-missing [on-found]]) The key's value, or else the thunk's result or an error.
(define (hash-table-ref table key . options) (%value-or-call 'hash-table-ref table key options))

;; (hash-table-update! table key procedure [on-missing]) Stores the procedure's result on the key's value.
(define (hash-table-update! table key procedure . options)
  (%table-update! 'hash-table-update! table key procedure (%value-or-call 'hash-table-update! table key options)))

;; (hash-table-intern! table key thunk) The key's value, which the thunk makes if there is none.
(define (hash-table-intern! table key thunk)
  (let ((value (%value-or-call 'hash-table-intern! table key (list thunk))))
    (%table-put! 'hash-table-intern! table key value #f)
    value))

;; (hash-table-count table [test]) The number of keys, or of those whose key and value pass.
(define (hash-table-count table . test)
  (if (null? test)
      (%table-count 'hash-table-count table)
      (count values (%table-map 'hash-table-count table (car test)))))

;; (hash-table-merge! table other) Stores the other's entries in the table, and gives that.
(define (hash-table-merge! table other)
  (%table-walk 'hash-table-merge! other (lambda (key value) (%table-put! 'hash-table-merge! table key value #f)))
  table)

;; (hash-table-prune! test table) Removes the entries whose key and value pass.
(define (hash-table-prune! test table)
  (%table-walk 'hash-table-prune! table
               (lambda (key value) (when (test key value) (hash-table-delete! table key)))))

;; (make-equal-hash-table [size]) A new table for equal? keys.
(define (make-equal-hash-table . size) (%new-table equal? %hash-equal))

;; (make-strong-eqv-hash-table [size]) A new table for eqv? keys.
(define (make-strong-eqv-hash-table . size) (%new-table eqv? %hash-eqv))

;; (make-eqv-hash-table [size]) The same as make-strong-eqv-hash-table.
(define (make-eqv-hash-table . size) (%new-table eqv? %hash-eqv))

;; (make-key-weak-eqv-hash-table [size]) The same as make-strong-eqv-hash-table.
(define (make-key-weak-eqv-hash-table . size) (%new-table eqv? %hash-eqv))

;; (make-strong-eq-hash-table [size]) The same as make-strong-eqv-hash-table.
(define (make-strong-eq-hash-table . size) (%new-table eqv? %hash-eqv))

;; (make-eq-hash-table [size]) The same as make-strong-eqv-hash-table.
(define (make-eq-hash-table . size) (%new-table eqv? %hash-eqv))

;; (make-string-hash-table [size]) A new table for strings.
(define (make-string-hash-table . size) (%new-table string=? string-hash))

;; (hash-table-ref/default table key default) The key's value, or the default.
(define (hash-table-ref/default table key default) (%table-get 'hash-table-ref/default table key default #f))

;; (hash-table/get table key default) The same as hash-table-ref/default.
(define (hash-table/get table key default) (%table-get 'hash-table/get table key default #f))

;; (hash-table-set! table key value) Stores the key's value.
(define (hash-table-set! table key value) (%table-put! 'hash-table-set! table key value #f))

;; (hash-table/put! table key value) The same as hash-table-set!.
(define (hash-table/put! table key value) (%table-put! 'hash-table/put! table key value #f))

;; (hash-table-delete! table key) Removes the key.
(define (hash-table-delete! table key) (%table-remove! 'hash-table-delete! table key #f))

;; (hash-table/remove! table key) The same as hash-table-delete!.
(define (hash-table/remove! table key) (%table-remove! 'hash-table/remove! table key #f))

;; (hash-table-exists? table key) Whether the key has a value.
(define (hash-table-exists? table key) (%table-has? 'hash-table-exists? table key))

;; (hash-table-contains? table key) The same as hash-table-exists?.
(define (hash-table-contains? table key) (%table-has? 'hash-table-contains? table key))

;; (hash-table-update!/default table key procedure default) Stores the procedure's result on the key's value or the default.
(define (hash-table-update!/default table key procedure default)
  (%table-update! 'hash-table-update!/default table key procedure default))

;; (hash-table-size table) The number of keys.
(define (hash-table-size table) (%table-count 'hash-table-size table))

;; (hash-table/count table) The same as hash-table-size.
(define (hash-table/count table) (%table-count 'hash-table/count table))

;; (hash-table-copy table) A new table with the same entries.
(define (hash-table-copy table . options) (%table-copy 'hash-table-copy table))

;; (hash-table-clear! table) Removes every key.
(define (hash-table-clear! table . size) (%table-clear! 'hash-table-clear! table))

;; (hash-table/clear! table) The same as hash-table-clear!.
(define (hash-table/clear! table . size) (%table-clear! 'hash-table/clear! table))

;; (hash-table-equivalence-function table) The procedure that compares its keys.
(define (hash-table-equivalence-function table)
  (car (%table-functions 'hash-table-equivalence-function table)))

;; (hash-table-hash-function table) The procedure that hashes its keys.
(define (hash-table-hash-function table) (cdr (%table-functions 'hash-table-hash-function table)))

;; (hash-table-empty? table) Whether it has no keys.
(define (hash-table-empty? table) (= (%table-count 'hash-table-empty? table) 0))

;; (hash-table-keys table) A list of the keys, oldest first.
(define (hash-table-keys table) (%table-map 'hash-table-keys table (lambda (key value) key)))

;; (hash-table/key-list table) The same as hash-table-keys.
(define (hash-table/key-list table) (%table-map 'hash-table/key-list table (lambda (key value) key)))

;; (hash-table-values table) A list of the values, oldest key first.
(define (hash-table-values table) (%table-map 'hash-table-values table (lambda (key value) value)))

;; (hash-table/datum-list table) The same as hash-table-values.
(define (hash-table/datum-list table) (%table-map 'hash-table/datum-list table (lambda (key value) value)))

;; (hash-table->alist table) A list of pairs of a key and its value.
(define (hash-table->alist table) (%table-map 'hash-table->alist table cons))

;; (hash-table-walk table procedure) Calls the procedure on each key and its value.
(define (hash-table-walk table procedure) (%table-walk 'hash-table-walk table procedure))

;; (hash-table-for-each table procedure) The same as hash-table-walk.
(define (hash-table-for-each table procedure) (%table-walk 'hash-table-for-each table procedure))

;; (hash-table-fold table combine initial) Calls (combine key value result) for each entry.
(define (hash-table-fold table combine initial) (%table-fold 'hash-table-fold table combine initial))
