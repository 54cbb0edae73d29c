;;; Hash tables (R6RS)

;; (make-eqv-hashtable [size]) A new table for eqv? keys.
(define (make-eqv-hashtable . size) (%new-table eqv? %hash-eqv))

;; (make-eq-hashtable [size]) The same as make-eqv-hashtable.
(define (make-eq-hashtable . size) (%new-table eqv? %hash-eqv))

;; (make-hashtable hash same? [size]) A new table with that hash function and equivalence.
(define (make-hashtable hasher same? . size)
  (%need-procedure 'make-hashtable hasher)
  (%need-procedure 'make-hashtable same?)
  (%new-table same? hasher))

;; (hashtable? object) The same as hash-table?.
(define (hashtable? object) (hash-table? object))

;; (hashtable-ref table key default) The key's value, or the default.
(define (hashtable-ref table key default) (%table-get 'hashtable-ref table key default #f))

;; (hashtable-set! table key value) Stores the key's value.
(define (hashtable-set! table key value) (%table-put! 'hashtable-set! table key value #f))

;; (hashtable-delete! table key) Removes the key.
(define (hashtable-delete! table key) (%table-remove! 'hashtable-delete! table key #f))

;; (hashtable-contains? table key) Whether the key has a value.
(define (hashtable-contains? table key) (%table-has? 'hashtable-contains? table key))

;; (hashtable-update! table key procedure default) Stores the procedure's result on the key's value or the default.
(define (hashtable-update! table key procedure default)
  (%table-update! 'hashtable-update! table key procedure default))

;; (hashtable-size table) The number of keys.
(define (hashtable-size table) (%table-count 'hashtable-size table))

;; (hashtable-copy table) A new table with the same entries.
(define (hashtable-copy table . options) (%table-copy 'hashtable-copy table))

;; (hashtable-clear! table) Removes every key.
(define (hashtable-clear! table . size) (%table-clear! 'hashtable-clear! table))

;; (hashtable-equivalence-function table) The procedure that compares its keys.
(define (hashtable-equivalence-function table)
  (car (%table-functions 'hashtable-equivalence-function table)))

;; (hashtable-hash-function table) The procedure that hashes its keys.
(define (hashtable-hash-function table) (cdr (%table-functions 'hashtable-hash-function table)))

;; (hashtable-keys table) A vector of the keys, oldest first.
(define (hashtable-keys table) (list->vector (%table-map 'hashtable-keys table (lambda (key value) key))))

;; (hashtable-values table) A vector of the values, oldest key first.
(define (hashtable-values table)
  (list->vector (%table-map 'hashtable-values table (lambda (key value) value))))

;; (hashtable-entries table) Two values: vectors of the keys and of the values.
(define (hashtable-entries table)
  (let ((entries (list->vector (%table-map 'hashtable-entries table cons))))
    (values (vector-map car entries) (vector-map cdr entries))))

;; (equal-hash object) A number that is the same for equal? objects.
(define (equal-hash object) (%hash-equal object))

;; (symbol-hash symbol) A number for the symbol.
(define (symbol-hash symbol)
  (if (symbol? symbol) (%hash-eqv symbol) (%expected 'symbol-hash "SYMBOL" symbol)))
