;;; Test suites (SRFI 64)
;;;
;;; There is one runner. It reports each failure at once, and the totals when
;;; the outermost group ends. It writes no log file.

(define-record-type %test-runner
  (%new-runner groups results skips failures)
  %runner?
  (groups %runner-groups %set-runner-groups!)
  (results %runner-results %set-runner-results!)
  (skips %runner-skips %set-runner-skips!)
  (failures %runner-failures %set-runner-failures!))

(define %runner (%new-runner '() '() '() '()))

;; The name of the test or group that the specifiers are being asked about.
(define %test-name "")

(define (%test-line . parts)
  (for-each display parts)
  (newline))

(define (%result-count runner kind)
  (count (lambda (result) (eq? result kind)) (%runner-results runner)))

;; (test-begin name [count]) Starts a group of tests.
(define (test-begin name . count)
  (when (null? (%runner-groups %runner))
    (%set-runner-results! %runner '())
    (%test-line "%%%% Starting test " name))
  ;; A group keeps the specifiers from outside it, which come back at its end.
  (%set-runner-groups! %runner (cons (list name (%runner-skips %runner) (%runner-failures %runner))
                                     (%runner-groups %runner))))

;; (test-end [name]) Ends a group; the outermost prints the totals.
(define (test-end . name)
  (when (null? (%runner-groups %runner)) (%refuse 'test-end "no group has begun"))
  (let ((group (car (%runner-groups %runner))))
    (unless (or (null? name) (equal? (car name) (first group)))
      (%refuse 'test-end "the open group is" (first group)))
    (%set-runner-skips! %runner (second group))
    (%set-runner-failures! %runner (third group))
    (%set-runner-groups! %runner (cdr (%runner-groups %runner))))
  (when (null? (%runner-groups %runner))
    (for-each (lambda (kind label)
                (let ((total (%result-count %runner kind)))
                  (when (> total 0) (%test-line "# of " (string-pad-right label 21) total))))
              '(pass xfail xpass fail skip)
              '("expected passes" "expected failures" "unexpected successes" "unexpected failures" "skipped tests"))))

;; Every specifier is asked, since some count the tests that they see.
(define (%specified? specifiers)
  (any values (map (lambda (specifier) (specifier %runner)) specifiers)))

(define (%test-skipped? name)
  (set! %test-name name)
  (and (%specified? (%runner-skips %runner))
       (begin (%record-result! 'skip) #t)))

(define (%record-result! kind)
  (%set-runner-results! %runner (cons kind (%runner-results %runner))))

;; The check gives () for a pass, or else pairs of a label and a value to show.
(define (%run-test name form check)
  (unless (%test-skipped? name)
    (let* ((should-fail? (%specified? (%runner-failures %runner)))
           (faults (guard (raised (#t (list (cons "raised:   " raised)))) (check)))
           (kind (if (null? faults) (if should-fail? 'xpass 'pass) (if should-fail? 'xfail 'fail))))
      (%record-result! kind)
      (when (memq kind '(fail xpass))
        (display (if (eq? kind 'fail) "FAIL " "XPASS "))
        (if (equal? name "") (write form) (display name))
        (newline)
        (for-each (lambda (fault) (display "  ") (display (car fault)) (write (cdr fault)) (newline))
                  faults)))))

(define (%compare-results same? expected actual)
  (if (same? expected actual) '() (list (cons "expected: " expected) (cons "actual:   " actual))))

(define-syntax %test-same
  (syntax-rules ()
    ((_ same? expected actual) (%test-same same? "" expected actual))
    ((_ same? name expected actual)
     (%run-test name 'actual (lambda () (%compare-results same? expected actual))))))

;; (test-assert [name] expression) Tests that the value is true.
(define-syntax test-assert
  (syntax-rules ()
    ((_ expression) (test-assert "" expression))
    ((_ name expression)
     (%run-test name 'expression (lambda () (if expression '() '(("actual:   " . #f))))))))

;; (test-equal [name] expected actual) Tests that the values are equal?.
(define-syntax test-equal
  (syntax-rules ()
    ((_ argument ...) (%test-same equal? argument ...))))

;; (test-eqv [name] expected actual) Tests that the values are eqv?.
(define-syntax test-eqv
  (syntax-rules ()
    ((_ argument ...) (%test-same eqv? argument ...))))

;; (test-eq [name] expected actual) Tests that the values are eq?.
(define-syntax test-eq
  (syntax-rules ()
    ((_ argument ...) (%test-same eq? argument ...))))

;; (test-approximate [name] expected actual tolerance) Tests that the numbers are close.
(define-syntax test-approximate
  (syntax-rules ()
    ((_ argument ... tolerance)
     (%test-same (lambda (left right) (<= (magnitude (- left right)) tolerance)) argument ...))))

;; (test-error [[name] type] expression) Tests that the expression raises something, of any type.
(define-syntax test-error
  (syntax-rules ()
    ((_ expression) (test-error "" #t expression))
    ((_ type expression) (test-error (if (string? 'type) 'type "") #t expression))
    ((_ name type expression)
     (%run-test name 'expression
                (lambda () (guard (raised (#t '())) (list (cons "no error: " expression))))))))

(define (%run-group name thunk)
  (unless (%test-skipped? name)
    (dynamic-wind (lambda () (test-begin name)) thunk (lambda () (test-end name)))))

;; (test-group name body ...) Evaluates the body as a group of tests.
(define-syntax test-group
  (syntax-rules ()
    ((_ name body ...) (%run-group name (lambda () body ... (if #f #f))))))

;; (test-group-with-cleanup name body ... cleanup) As test-group, with the last form run however it ends.
(define-syntax test-group-with-cleanup
  (syntax-rules ()
    ((_ name body ... cleanup)
     (test-group name (dynamic-wind (lambda () #f) (lambda () body ... #f) (lambda () cleanup))))))

;; (test-match-name name) A specifier for the tests of that name.
(define (test-match-name name) (lambda (runner) (equal? name %test-name)))

;; (test-match-nth n [count]) A specifier for count tests, starting with the nth from now.
(define (test-match-nth start . count)
  (let ((seen 0))
    (lambda (runner)
      (set! seen (+ seen 1))
      (<= start seen (+ start (%argument-or count 0 1) -1)))))

(define (%as-specifier object)
  (cond ((procedure? object) object)
        ((exact-integer? object) (test-match-nth 1 object))
        (else (test-match-name object))))

(define (%combined-specifier combine specifiers)
  (let ((specifiers (map %as-specifier specifiers)))
    (lambda (runner) (combine values (map (lambda (specifier) (specifier runner)) specifiers)))))

;; (test-match-any specifier ...) A specifier for the tests that fit any of these.
(define (test-match-any . specifiers) (%combined-specifier any specifiers))

;; (test-match-all specifier ...) A specifier for the tests that fit all of these.
(define (test-match-all . specifiers) (%combined-specifier every specifiers))

;; (test-skip specifier) Skips the tests of a name, the next so many, or those that fit.
(define (test-skip specifier)
  (%set-runner-skips! %runner (cons (%as-specifier specifier) (%runner-skips %runner))))

;; (test-expect-fail specifier) As test-skip, but runs them and expects them to fail.
(define (test-expect-fail specifier)
  (%set-runner-failures! %runner (cons (%as-specifier specifier) (%runner-failures %runner))))

;; (test-runner-current) The runner.
(define (test-runner-current) %runner)

;; (test-runner-get) The runner.
(define (test-runner-get) %runner)

;; (test-runner? x) Whether it is the runner.
(define (test-runner? object) (%runner? object))

;; (test-runner-test-name runner) The name of the current test.
(define (test-runner-test-name runner) %test-name)

;; (test-result-kind [runner]) The last result: pass, fail, xpass, xfail or skip; #f before any.
(define (test-result-kind . runner) (%argument-or (%runner-results %runner) 0 #f))

;; (test-passed? [runner]) Whether the last test passed.
(define (test-passed? . runner) (and (memq (test-result-kind) '(pass xpass)) #t))

;; (test-read-eval-string text) The value of the one form in the text.
(define (test-read-eval-string text)
  (let* ((port (open-input-string text))
         (form (read port)))
    (if (eof-object? (read-char port)) (eval form) (%refuse 'test-read-eval-string "text after the form"))))

;; (test-runner-pass-count runner) How many tests had the result pass.
(define (test-runner-pass-count runner) (%result-count runner 'pass))

;; (test-runner-fail-count runner) How many tests had the result fail.
(define (test-runner-fail-count runner) (%result-count runner 'fail))

;; (test-runner-xpass-count runner) How many tests had the result xpass.
(define (test-runner-xpass-count runner) (%result-count runner 'xpass))

;; (test-runner-xfail-count runner) How many tests had the result xfail.
(define (test-runner-xfail-count runner) (%result-count runner 'xfail))

;; (test-runner-skip-count runner) How many tests had the result skip.
(define (test-runner-skip-count runner) (%result-count runner 'skip))
