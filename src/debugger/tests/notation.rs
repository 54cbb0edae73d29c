//! Patterns from which tests write the same small program in every language.

/// How a language writes things. `@` stands for a name, and `#` and `%` for expressions.
pub struct Notation {
    pub language: &'static str,
    pub constant: &'static str,
    pub function: &'static str,
    /// For a language without macros, a function serves.
    pub macro_: &'static str,
    /// What a file needs before it can define a macro.
    pub macro_support: &'static str,
    pub call: &'static str,
    pub number: &'static str,
    pub combine: &'static str,
    pub include: &'static str,
    pub comment: &'static str,
    /// Defines `count`, and `bump` to count it up. `derived` starts as `#`, and `bump` sets it to `count`.
    pub state: &'static str,
    pub bump: &'static str,
    pub assign: &'static str,
    /// Repeats `#` for ever.
    pub endless: &'static str,
}

const SCHEME: Notation = Notation {
    language: "scheme",
    constant: "(define @ #)",
    function: "(define (@ x) #)",
    macro_: "(define-syntax @ (syntax-rules () ((_ x) #)))",
    macro_support: "",
    call: "(@ #)",
    number: "#",
    combine: "(+ # %)",
    include: "(load \"@\")",
    comment: "; a remark",
    state: "(define count 0) (define derived #) (define (bump) (set! count (+ count 1)) (set! derived (- count)))",
    bump: "(bump)",
    assign: "(set! @ #)",
    endless: "(let loop () # (loop))",
};

pub const NOTATIONS: [Notation; 6] = [
    SCHEME,
    Notation {
        language: "perl-lisp",
        macro_: "(macro @ (lambda (form) (list 'let (list (list 'x (cadr form))) '#)))",
        ..SCHEME
    },
    Notation {
        language: "theory",
        function: "(define @ (lambda (x) #))",
        macro_: "(define-syntax @ (syntax-rules () ((_ x) #)))",
        macro_support: "(include \"match.tl\") ",
        include: "(include \"@\")",
        state: "(define count 0) (define derived #)
            (define bump (lambda () (begin (set! count (+ count 1)) (set! derived (- 0 count)))))",
        endless: "(while (= 1 1) #)",
        ..SCHEME
    },
    Notation {
        language: "stp",
        constant: "(def @ #)",
        function: "(def '@ {x -> #})",
        macro_: "(def '@ {x -> #} '@-twin 1)",
        include: "(include \"@\")",
        state: "(def 'count 0 'derived #) (def 'bump {-> (overwrite 'count (+ count 1) 'derived (- count))})",
        assign: "(overwrite '@ #)",
        endless: "(while true #)",
        ..SCHEME
    },
    Notation {
        language: "skeleton",
        function: "(define @ (lambda (x) #))",
        macro_: "(define @ (lambda (x) (list #)))",
        combine: "(cons # %)",
        state: "(define count 0) (define derived #) (define bump (lambda () (define derived (list (define count (add1 count))))))",
        assign: "(define @ #)",
        endless: "(define loop (lambda (last) (loop #))) (loop 0)",
        ..SCHEME
    },
    Notation {
        language: "amiant",
        constant: "var @ #;",
        function: "function @ { return #; };",
        macro_: "(func @ (return #))",
        macro_support: "",
        call: "(~@ x:#)",
        number: "$#",
        combine: "(+ # %)",
        include: "include \"@\";",
        comment: "# a remark",
        state: "var count $0; var derived #; function bump { assign count + count $1; assign derived - count; };",
        bump: "~bump;",
        assign: "assign @ #;",
        endless: "while true { # };",
    },
];

pub fn fill(pattern: &str, name: &str, expression: &str) -> String {
    pattern.replace('#', expression).replace('@', name)
}
