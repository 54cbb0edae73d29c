//! The special forms, and the table of what global names mean as syntax.
//!
//! The table lies in a hidden global, so going back in time restores it. It is apart from the
//! variables: code that was compiled before a name became a macro still sees the variable.

use std::rc::Rc;

use super::flavour::Flavour;
use super::syntax::Rules;
use crate::machine::{Name, Native, Runtime, Section, Signal, Topic};
use crate::value::{Symbol, Value, symbol};

/// Declares [`Keyword`], and for each group of keywords a constant with their topics.
macro_rules! keywords {
    ($($group:ident { $($keyword:ident $name:literal $signature:literal $summary:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($($keyword,)*)* }
        const KEYWORDS: &[(Keyword, Topic)] =
            &[$($((Keyword::$keyword, Topic::new($name, $signature, $summary)),)*)*];
        $(pub const $group: &[Topic] = &[$(Topic::new($name, $signature, $summary),)*];)*
    };
}

keywords! {
    COMMON {
        Quote "quote" "(quote datum)" "Gives the datum itself; 'datum is short for it.",
        Quasiquote "quasiquote" "(quasiquote template)"
            "Quotes all but the parts after , and ,@ and is written `template.",
        Lambda "lambda" "(lambda (parameter ...) body ...)"
            "Makes a procedure; a name after a dot takes the further arguments.",
        CaseLambda "case-lambda" "(case-lambda ((parameter ...) body ...) ...)"
            "Makes a procedure that chooses its clause by the number of arguments.",
        Define "define" "(define name value) or (define (name parameter ...) body ...)"
            "Defines a variable or a procedure.",
        DefineValues "define-values" "(define-values (name ...) expression)"
            "Defines a variable for each value of the expression.",
        DefineRecordType "define-record-type"
            "(define-record-type name (constructor field ...) predicate (field accessor [modifier]) ...)"
            "Defines a new type with named fields.",
        Set "set!" "(set! name value)" "Assigns a variable.",
        Begin "begin" "(begin form ...)" "Evaluates the forms in order and gives the last value.",
        If "if" "(if test then [else])" "Evaluates one of two expressions.",
        Cond "cond" "(cond (test body ...) ... [(else body ...)])"
            "Evaluates the first clause whose test passes; (test => procedure) passes the value on.",
        Case "case" "(case key ((datum ...) body ...) ... [(else body ...)])"
            "Evaluates the first clause that lists the key.",
        And "and" "(and test ...)" "Gives the first false value, or else the last value.",
        Or "or" "(or test ...)" "Gives the first true value, or else the last value.",
        When "when" "(when test body ...)" "Evaluates the body if the test passes.",
        Unless "unless" "(unless test body ...)" "Evaluates the body if the test fails.",
        Let "let" "(let [loop] ((name value) ...) body ...)"
            "Evaluates the body with local variables; calling loop starts it again.",
        LetStar "let*" "(let* ((name value) ...) body ...)" "As let, but each value sees the names before it.",
        Letrec "letrec" "(letrec ((name value) ...) body ...)" "As let, but the values see all the names.",
        LetrecStar "letrec*" "(letrec* ((name value) ...) body ...)"
            "As letrec, but each name gets its value before the next is evaluated.",
        LetValues "let-values" "(let-values (((name ...) expression) ...) body ...)"
            "As let, for expressions with several values.",
        LetStarValues "let*-values" "(let*-values (((name ...) expression) ...) body ...)"
            "As let*, for expressions with several values.",
        Do "do" "(do ((name first [next]) ...) (test result ...) command ...)"
            "Repeats the commands until the test passes.",
        Delay "delay" "(delay expression)" "Makes a promise to evaluate the expression when it is forced.",
        DelayForce "delay-force" "(delay-force expression)"
            "As (delay (force expression)), but a chain of them runs in constant space.",
        ConsStream "cons-stream" "(cons-stream first rest)" "Makes a stream whose rest is delayed.",
        Parameterize "parameterize" "(parameterize ((parameter value) ...) body ...)"
            "Gives parameter objects other values while the body runs.",
        Guard "guard" "(guard (name (test body ...) ...) body ...)"
            "Catches what the body raises, if one of the cond clauses fits it.",
        DefineSyntax "define-syntax" "(define-syntax name (syntax-rules ...))" "Defines a macro.",
        LetSyntax "let-syntax" "(let-syntax ((name (syntax-rules ...)) ...) form ...)"
            "Evaluates the forms with local macros.",
        LetrecSyntax "letrec-syntax" "(letrec-syntax ((name (syntax-rules ...)) ...) form ...)"
            "As let-syntax, but the macros see each other.",
        SyntaxRules "syntax-rules" "(syntax-rules [ellipsis] (literal ...) (pattern template) ...)"
            "Describes a hygienic macro by the patterns of its uses.",
        SyntaxError "syntax-error" "(syntax-error message form ...)" "Refuses a macro use with a message.",
        Import "import" "(import set ...)"
            "Binds what libraries export; a set is a library's name, or only, except, prefix or rename of a set.",
    }
    PERL {
        Macro "macro" "(macro name procedure)"
            "Defines a global macro; the procedure turns a whole use into other code.",
        PlainDefine "**define**" "(**define** name value)" "The same as define.",
        NamedLambda "named-lambda" "(named-lambda (name parameter ...) body ...)"
            "Makes a procedure that its own body knows by the name.",
        Local "local" "(local ((name value) ...) body ...)"
            "Gives existing variables other values while the body runs.",
        LambdaLocal "lambda-local" "(lambda-local (parameter ...) body ...)"
            "Makes a procedure that binds its parameters as local does.",
    }
}

pub const FORMS: Section = Section { title: "Special forms", natives: &[], topics: COMMON };
pub const PERL_FORMS: Section =
    Section { title: "Special forms of Lisp in Perl", natives: &[], topics: PERL };

impl Keyword {
    pub fn topic(self) -> &'static Topic {
        &KEYWORDS[self as usize].1
    }
}

/// What a name means at the head of a list, if that is not a call.
pub enum Meaning {
    Keyword(Keyword),
    Rules(Rc<Rules>),
    /// The procedure of a `macro`.
    Procedure(Value),
}

/// Takes a name and wrapped [`Rules`].
pub static DEFINE_SYNTAX: Native = Native::internal("define-syntax", |runtime, arguments| {
    define(runtime, arguments[0], arguments[1]);
    Ok(Flavour::of(runtime).gives(arguments[0]))
});

pub static DEFINE_MACRO: Native = Native::internal("macro", |runtime, arguments| {
    if !super::object::is_procedure(arguments[1]) {
        return Err(Signal::expected("PROCEDURE", arguments[1]));
    }
    define(runtime, arguments[0], arguments[1]);
    Ok(arguments[0])
});

fn table(runtime: &Runtime) -> Value {
    runtime.global(symbol!(hidden "syntax")).unwrap_or(Value::NULL)
}

/// The keywords of the machine's language, each as its name and its entry in the table.
fn built_in(flavour: Flavour) -> impl Iterator<Item = (Symbol, Value)> {
    let keywords = KEYWORDS.iter().take(if flavour.is_perl() { KEYWORDS.len() } else { COMMON.len() });
    keywords.map(move |(keyword, topic)| (flavour.symbol(topic.name), Value::count(*keyword as usize)))
}

pub fn prepare(runtime: &mut Runtime) {
    let table = runtime.heap.new_table();
    for (name, entry) in built_in(Flavour::of(runtime)) {
        runtime.heap.table_set(table, name.into(), entry);
    }
    runtime.set_global(symbol!(hidden "syntax"), table);
}

/// A name's entry in the table: a keyword's number, wrapped [`Rules`], a procedure, or an import or export.
pub fn entry(runtime: &Runtime, name: Symbol) -> Option<Value> {
    runtime.heap.table_get(table(runtime), name.into())
}

pub fn names(runtime: &Runtime) -> impl Iterator<Item = Symbol> + '_ {
    runtime.heap.table_entries(table(runtime)).filter_map(|(name, _)| name.as_symbol())
}

/// What a global name means as syntax.
pub fn meaning(runtime: &Runtime, name: Symbol) -> Option<Meaning> {
    entry(runtime, name).map(|entry| decode(runtime, entry))
}

pub fn decode(runtime: &Runtime, entry: Value) -> Meaning {
    match (entry.as_count(), runtime.heap.foreign::<Rules>(entry)) {
        (Some(number), _) => Meaning::Keyword(KEYWORDS[number].0),
        (_, Some(rules)) => Meaning::Rules(rules),
        _ => Meaning::Procedure(entry),
    }
}

/// The entry of a keyword as the built-in libraries see it. They write those of Lisp in Perl after a `%`.
pub fn original_entry(name: Symbol) -> Option<Value> {
    let (name, among) = name.name().strip_prefix('%').map_or((name.name(), COMMON), |bare| (bare, PERL));
    let number = KEYWORDS.iter().position(|(_, topic)| topic.name == name)?;
    among.iter().any(|topic| topic.name == name).then(|| Value::count(number))
}

pub fn define(runtime: &mut Runtime, name: Value, entry: Value) {
    runtime.heap.table_set(table(runtime), name, entry);
    if let Some(name) = name.as_symbol() {
        runtime.note_definition(Value::NULL, Name::Macro(name));
    }
}

/// Makes a name an ordinary variable.
pub fn forget(runtime: &mut Runtime, name: Symbol) {
    // The macro of an earlier version of a file is gone by now, so this is a keyword or another file's macro.
    if entry(runtime, name).is_some() {
        runtime.note_definition(Value::NULL, Name::Macro(name));
    }
    runtime.heap.table_remove(table(runtime), name.into());
}

/// Gives a name an entry, or else back the meaning that it had before any program ran. Unlike
/// [`define`], this does not count as the work of the form that is under way.
pub fn rebind(runtime: &mut Runtime, name: Symbol, entry: Option<Value>) {
    let original = || built_in(Flavour::of(runtime)).find(|it| it.0 == name).map(|(_, entry)| entry);
    match entry.or_else(original) {
        Some(entry) => runtime.heap.table_set(table(runtime), name.into(), entry),
        None => drop(runtime.heap.table_remove(table(runtime), name.into())),
    }
}
