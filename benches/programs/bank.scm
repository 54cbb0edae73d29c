;;; A bank that is sent many bad orders. Exercises `guard`, `raise`, handlers that resume,
;;; `dynamic-wind` for locks and rollback, and procedures with several values.

(define-record-type account (make-account number balance locked) account?
  (number account-number)
  (balance account-balance set-account-balance!)
  (locked account-locked? set-account-locked!))

(define-record-type overdraft (make-overdraft account shortfall) overdraft?
  (account overdraft-account)
  (shortfall overdraft-shortfall))

(define account-count 40)
(define accounts (make-vector account-count #f))
(do ((i 0 (+ i 1))) ((= i account-count))
  (vector-set! accounts i (make-account i 500 #f)))

(define (find-account number)
  (if (< -1 number account-count)
      (vector-ref accounts number)
      (error "no such account:" number)))

;;; Locks and transactions

(define (with-lock account thunk)
  (when (account-locked? account)
    (raise 'deadlock))
  (dynamic-wind (lambda () (set-account-locked! account #t))
    thunk
    (lambda () (set-account-locked! account #f))))

;; The old balances that the current transaction has overwritten, latest first.
(define journal '())

(define (adjust! account amount)
  (let ((balance (+ (account-balance account) amount)))
    (when (negative? balance)
      (raise (make-overdraft account (- balance))))
    (set! journal (cons (cons account (account-balance account)) journal))
    (set-account-balance! account balance)))

(define (atomically thunk)
  (let ((committed #f))
    (dynamic-wind (lambda () (set! journal '()))
      (lambda ()
        (call-with-values thunk
          (lambda results
            (set! committed #t)
            (apply values results))))
      (lambda ()
        (unless committed
          (for-each (lambda (entry) (set-account-balance! (car entry) (cdr entry))) journal))))))

;;; Orders

(define (divide amount ways) (values (quotient amount ways) (remainder amount ways)))

;; A handler may supply an amount in place of a doubtful one.
(define (checked-amount amount)
  (cond ((zero? amount) (raise 'empty-order))
        ((> amount 350) (raise-continuable (list 'too-large amount)))
        (else amount)))

(define (transfer! from to amount)
  (with-lock from
             (lambda ()
               (with-lock to
                          (lambda ()
                            (adjust! to amount)
                            (adjust! from (- amount)))))))

;; Shares an amount among the payees. Returns what was paid and what was left over.
(define (pay! payer payees amount)
  (let-values (((share rest) (divide (checked-amount amount) (length payees))))
    (for-each (lambda (payee) (transfer! (find-account payer) (find-account payee) share)) payees)
    (values (- amount rest) rest)))

;; After a small overdraft, tries again with half as much. Other failures pass through.
(define (pay-or-halve! payer payees amount)
  (guard (failure ((and (overdraft? failure) (< (overdraft-shortfall failure) 40))
                   (pay-or-halve! payer payees (quotient amount 2))))
    (with-exception-handler
      (lambda (problem) (if (pair? problem) 350 (raise problem)))
      (lambda () (atomically (lambda () (pay! payer payees amount)))))))

;; Returns an outcome and a figure.
(define (process payer payees amount)
  (guard (failure ((symbol? failure) (values failure 1))
                  ((overdraft? failure) (values 'overdraft (account-number (overdraft-account failure))))
                  ((error-object? failure)
                   (values 'invalid (+ (string-length (error-object-message failure))
                                       (car (error-object-irritants failure))))))
    (call-with-values (lambda () (pay-or-halve! payer payees amount))
      (lambda (paid rest) (values 'paid (+ paid (* 2 rest)))))))

;;; The day's business

(define (next-random seed limit)
  (let ((seed (modulo (* seed 16807) 2147483647)))
    (values seed (modulo seed limit))))

(define (random-payees seed count)
  (if (= count 0)
      (values seed '())
      (let*-values (((seed payee) (next-random seed (+ account-count 4)))
                    ((seed others) (random-payees seed (- count 1))))
        (values seed (cons payee others)))))

(define totals (map (lambda (outcome) (cons outcome 0)) '(paid overdraft invalid deadlock empty-order)))

(define (run-orders count seed)
  (when (> count 0)
    (let*-values (((seed payer) (next-random seed account-count))
                  ((seed amount) (next-random seed 400))
                  ((seed payees) (random-payees seed (+ 1 (modulo count 3))))
                  ((outcome figure) (process payer payees amount)))
      (let ((entry (assq outcome totals)))
        (set-cdr! entry (+ (cdr entry) figure)))
      (run-orders (- count 1) seed))))

(define orders 80000)
(run-orders orders 42)
(display totals)
(newline)
(display (apply + (map * (map cdr totals) '(1 3 5 7 11))))
(newline)
