;;; Clocks, tracing and errors from MIT Scheme, Racket, Guile and Chez Scheme

;; system-global-environment The top level, for eval.
(define system-global-environment (interaction-environment))

;; user-initial-environment The top level, for eval.
(define user-initial-environment (interaction-environment))

;; (nearest-repl/environment) The top level, for eval.
(define nearest-repl/environment interaction-environment)

;; (call-with-escape-continuation procedure) The same as call/cc.
(define call-with-escape-continuation call/cc)

;; (call/ec procedure) The same as call/cc.
(define call/ec call/cc)

;; (with-values producer consumer) The same as call-with-values.
(define with-values call-with-values)

;; (without-interrupts thunk) Calls the thunk, since nothing here interrupts a program.
(define (without-interrupts thunk) (thunk))

;;; Clocks.

;; (real-time) The time in milliseconds, as an inexact number.
(define (real-time) (/ (runtime) 1000.0))

;; (current-inexact-milliseconds) The same as real-time.
(define current-inexact-milliseconds real-time)

;; (real-time-clock) The time in whole milliseconds.
(define (real-time-clock) (quotient (runtime) 1000))

;; (current-milliseconds) The same as real-time-clock.
(define current-milliseconds real-time-clock)

;; (cpu-time) The same as real-time-clock.
(define cpu-time real-time-clock)

;; (internal-time/ticks->seconds ticks) A difference of real-time-clock in seconds.
(define (internal-time/ticks->seconds ticks) (/ ticks 1000.0))

;; (current-time) The whole seconds since 1970.
(define (current-time) (quotient (runtime) 1000000))

;; (current-seconds) The same as current-time.
(define current-seconds current-time)

;; (gettimeofday) A pair of the seconds since 1970 and the further microseconds.
(define (gettimeofday) (call-with-values (lambda () (floor/ (runtime) 1000000)) cons))

;; (get-internal-real-time) The same as runtime.
(define get-internal-real-time runtime)

;; (get-internal-run-time) The same as runtime.
(define get-internal-run-time runtime)

;; internal-time-units-per-second A million.
(define internal-time-units-per-second 1000000)

;; (with-timings thunk receiver) Gives the thunk's value, after calling the receiver on its milliseconds of running, of collecting (0) and in all.
(define (with-timings thunk receiver)
  (let* ((start (real-time-clock))
         (result (thunk))
         (elapsed (- (real-time-clock) start)))
    (receiver elapsed 0 elapsed)
    result))

;; (show-time thunk) Gives the thunk's value, after printing how long it took.
(define (show-time thunk)
  (with-timings thunk (lambda (running collecting elapsed)
                        (fresh-line)
                        (printf "real time: ~a ms~%" elapsed))))

;; (time expression) Gives the expression's value, after printing how long it took.
(define-syntax time
  (syntax-rules ()
    ((_ expression more ...) (show-time (lambda () expression more ...)))))

;;; Tracing.

(define %trace-margin (make-parameter ""))

;; Has each tracing procedure as the key of the one that it calls.
(define %traced (make-1d-table))

(define (%with-tracing name procedure)
  (define (tracing . arguments)
    (fresh-line)
    (printf "~a~s~%" (%trace-margin) (cons name arguments))
    (let ((result (parameterize ((%trace-margin (string-append (%trace-margin) "| ")))
                    (apply procedure arguments))))
      (fresh-line)
      (printf "~a~s~%" (%trace-margin) result)
      result))
  (unless (procedure? procedure) (%expected 'trace "PROCEDURE" procedure))
  (1d-table/put! %traced tracing procedure)
  tracing)

(define (%without-tracing procedure) (1d-table/get %traced procedure procedure))

;; (trace name ...) Makes the procedures in these variables print each call and its result.
(define-syntax trace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%with-tracing 'name (%without-tracing name))) ...))))

;; (untrace name ...) Undoes trace.
(define-syntax untrace
  (syntax-rules ()
    ((_ name ...) (begin (set! name (%without-tracing name)) ...))))

;;; Errors.

;; (error-message error) The same as error-object-message.
(define error-message error-object-message)

;; (error-irritants error) The same as error-object-irritants.
(define error-irritants error-object-irritants)

;; (condition/report-string error) An error's whole text, with its irritants.
(define (condition/report-string condition)
  (if (error-object? condition) (%report condition) (%expected 'condition/report-string "ERROR" condition)))

;; (warn message irritant ...) Prints a warning as error would word it, and goes on.
(define (warn message . irritants)
  (let ((port (current-error-port)))
    (fprintf port "warning: ~a" message)
    (for-each (lambda (irritant) (fprintf port " ~s" irritant)) irritants)
    (newline port)))
