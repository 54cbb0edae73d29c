;;; Hash tables (Guile)

;; (hash-ref table key [default]) The key's value, or else the default or #f.
(define (hash-ref table key . default) (%table-get 'hash-ref table key (%argument-or default 0 #f) #f))

;; (hash-set! table key value) Stores the key's value and gives it.
(define (hash-set! table key value)
  (%table-put! 'hash-set! table key value #f)
  value)

;; (hash-remove! table key) Removes the key.
(define (hash-remove! table key) (%table-remove! 'hash-remove! table key #f))

;; (hashq-ref table key [default]) The key's value, or else the default or #f, comparing by identity.
(define (hashq-ref table key . default) (%table-get 'hashq-ref table key (%argument-or default 0 #f) #t))

;; (hashq-set! table key value) Stores the key's value and gives it, comparing by identity.
(define (hashq-set! table key value)
  (%table-put! 'hashq-set! table key value #t)
  value)

;; (hashq-remove! table key) Removes the key, comparing by identity.
(define (hashq-remove! table key) (%table-remove! 'hashq-remove! table key #t))

;; (hashv-ref table key [default]) The key's value, or else the default or #f, comparing with eqv?.
(define (hashv-ref table key . default) (%table-get 'hashv-ref table key (%argument-or default 0 #f) #t))

;; (hashv-set! table key value) Stores the key's value and gives it, comparing with eqv?.
(define (hashv-set! table key value)
  (%table-put! 'hashv-set! table key value #t)
  value)

;; (hashv-remove! table key) Removes the key, comparing with eqv?.
(define (hashv-remove! table key) (%table-remove! 'hashv-remove! table key #t))

;; (hash-clear! table) Removes every key.
(define (hash-clear! table . size) (%table-clear! 'hash-clear! table))

;; (hash-count test table) How many keys and their values pass the test.
(define (hash-count test table) (count values (%table-map 'hash-count table test)))

;; (hash-map->list procedure table) The procedure's results on each key and its value.
(define (hash-map->list procedure table) (%table-map 'hash-map->list table procedure))

;; (hash-for-each procedure table) Calls the procedure on each key and its value.
(define (hash-for-each procedure table) (%table-walk 'hash-for-each table procedure))

;; (hash-fold combine initial table) Calls (combine key value result) for each entry.
(define (hash-fold combine initial table) (%table-fold 'hash-fold table combine initial))
