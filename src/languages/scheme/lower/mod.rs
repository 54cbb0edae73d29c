//! Expands one top-level form and lowers it to the shared tree.
//!
//! Every special form is lowered directly, so the tree's steps are just the forms that the user
//! wrote. Lowering changes nothing that a program can see. When it meets a `macro`, whose procedure
//! only the machine can run, it halts, and is later started again with its [`Progress`].

mod autoloaded;
mod binding;
mod body;
mod branch;
mod definition;
mod dynamic;
mod libraries;
mod looping;
mod macros;
mod procedure;
mod quote;
mod unbound;
mod variable;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use autoloaded::Loaded;
pub use macros::{Progress, TopLevel};

use super::autoload::Library;
use super::flavour::Flavour;
use super::keyword::{Keyword, Meaning};
use super::libraries::registry;
use super::library;
use super::namespace::Namespace;
use super::syntax::{Binding, Datum, Name, Scopes, Syntax, bad_syntax, endless_expansion};
use crate::compiler::{ExprId, Node, Tree, VarId};
use crate::machine::{FindLibrary, NameLog, Native, Runtime};
use crate::source::{MAX_NESTING, Source, Span, SyntaxError};
use crate::value::{Symbol, Value};

/// Why a form was not lowered.
pub enum Halt {
    Error(Box<SyntaxError>),
    /// The procedure of a `macro` must be called on this use.
    Call(Value, Syntax),
}

impl From<SyntaxError> for Halt {
    fn from(error: SyntaxError) -> Halt {
        Halt::Error(Box::new(error))
    }
}

type Lowered<T = ExprId> = Result<T, Halt>;

/// A use of a keyword.
#[derive(Clone, Copy)]
struct Form<'f> {
    keyword: Keyword,
    /// What follows the keyword.
    parts: &'f [Syntax],
    span: Span,
}

impl<'f> Form<'f> {
    fn new(keyword: Keyword, syntax: &'f Syntax) -> Lowered<Form<'f>> {
        let form = Form { keyword, parts: &syntax.split().0[1..], span: syntax.span };
        if syntax.items().is_some() { Ok(form) } else { Err(form.malformed()) }
    }

    fn malformed(self) -> Halt {
        self.malformed_at(self.span)
    }

    fn malformed_at(self, span: Span) -> Halt {
        bad_syntax(format!("expected {}", self.keyword.topic().signature), span).into()
    }

    /// The items of a part that must be a list.
    fn list(self, part: &Syntax) -> Lowered<&[Syntax]> {
        part.items().ok_or_else(|| self.malformed_at(part.span))
    }

    fn name(self, part: &Syntax) -> Lowered<&Name> {
        part.name().ok_or_else(|| self.malformed_at(part.span))
    }

    /// A list of lists of two, such as the bindings of a `let`.
    fn couples(self, part: &Syntax) -> Lowered<Vec<(&Syntax, &Syntax)>> {
        let couples = self.list(part)?.iter().map(|couple| match couple.items() {
            Some([first, second]) => Ok((first, second)),
            _ => Err(self.malformed_at(couple.span)),
        });
        couples.collect()
    }

    /// The first part, and the others, of which there must be some.
    fn head_and_body(self) -> Lowered<(&'f Syntax, &'f [Syntax])> {
        self.parts.split_first().filter(|(_, body)| !body.is_empty()).ok_or_else(|| self.malformed())
    }
}

/// The level of the scope that holds a paused frame's variables. It is open for every form.
const TOP_LEVEL: usize = 1;

pub struct Lowering<'l> {
    pub runtime: &'l mut Runtime,
    pub tree: Tree,
    pub scopes: Scopes,
    pub progress: Progress,
    /// The globals that the form defines. They are no longer syntax, if they were.
    pub defined: Vec<Symbol>,
    pub log: NameLog,
    /// Finds files where the machine has no host.
    pub finder: Option<FindLibrary<'l>>,
    /// Globals that count as defined though they have no value, since nothing is being run.
    pub assumed: FxHashSet<Symbol>,
    /// The globals that the form's file defines, once that has been asked.
    variables_of_file: Option<FxHashSet<Symbol>>,
    flavour: Flavour,
    /// The library that is loaded on first use, if the form is one of its definitions.
    library: Option<&'static Library>,
    is_reload: bool,
    is_in_declarations: bool,
    is_in_frame: bool,
    /// The list that the origins in the syntax refer to.
    objects: Value,
    /// How many expansions of the progress have been used.
    replayed: usize,
    /// How many special forms and calls lie around the form being lowered, and how many macro uses.
    depth: usize,
    macro_depth: usize,
    /// How often each variable is mentioned.
    uses: FxHashMap<VarId, usize>,
    /// The variables that may not have their value yet when the code being lowered runs.
    unready: FxHashSet<VarId>,
    /// The variables that a `define-record-type` gave a procedure.
    record_procedures: FxHashSet<VarId>,
}

/// Where a form stands.
pub struct FormContext<'s> {
    pub source: &'s Rc<Source>,
    pub is_reload: bool,
    pub home: Namespace,
    /// It is one of a library's declarations.
    pub is_in_declarations: bool,
    /// It is an entry in a paused frame.
    pub is_in_frame: bool,
    /// How many `begin`s at the top level lie around it.
    pub depth: usize,
    pub objects: Value,
    /// The variables of a paused frame, or null.
    pub locals: Value,
}

impl<'l> Lowering<'l> {
    pub fn new(runtime: &'l mut Runtime, context: &FormContext, progress: Progress) -> Lowering<'l> {
        let (mut tree, mut scopes) =
            (Tree::new(context.source), Scopes::new(context.home, registry::renamings(runtime)));
        let mut unready = FxHashSet::default();
        scopes.open();
        for (name, variable, value) in runtime.declare_locals(&mut tree, context.locals) {
            scopes.bind(&Name::Plain(name), Binding::Variable(variable));
            unready.extend((value == Value::UNBOUND).then_some(variable));
        }
        Lowering {
            flavour: Flavour::of(runtime),
            runtime,
            tree,
            scopes,
            progress,
            defined: Vec::new(),
            log: NameLog::default(),
            finder: None,
            assumed: FxHashSet::default(),
            variables_of_file: None,
            library: Library::of(context.source),
            is_reload: context.is_reload,
            is_in_declarations: context.is_in_declarations,
            is_in_frame: context.is_in_frame,
            objects: context.objects,
            replayed: 0,
            depth: context.depth,
            macro_depth: 0,
            uses: FxHashMap::default(),
            unready,
            record_procedures: FxHashSet::default(),
        }
    }

    fn is_at_top(&self) -> bool {
        self.scopes.level() == TOP_LEVEL
    }

    fn meaning(&mut self, name: &Name) -> Option<Meaning> {
        match self.scopes.resolve(name) {
            Binding::Variable(_) => None,
            Binding::Macro(rules) => Some(Meaning::Rules(rules)),
            Binding::Global(global) => match self.library_of(name) {
                Some(library) => self.meaning_in(library, global),
                None => self.global_meaning(global),
            },
        }
    }

    pub fn keyword_of(&mut self, syntax: &Syntax) -> Option<Keyword> {
        if let Meaning::Keyword(keyword) = self.meaning(syntax.head()?)? { Some(keyword) } else { None }
    }

    fn is_word(&self, syntax: &Syntax, word: &str) -> bool {
        syntax.name().is_some_and(|name| self.scopes.is_word(name, word))
    }

    /// Runs `lower` this many levels further in. The compiler recurses as deep as the tree is.
    fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        self.progress.budget.spend(usize::from(self.replayed > 0), span)?;
        if self.depth + levels > MAX_NESTING {
            let error = if self.replayed > 0 { endless_expansion(span) } else { SyntaxError::too_deep(span) };
            return Err(error.into());
        }
        self.depth += levels;
        lower(self).inspect(|_| self.depth -= levels)
    }

    fn in_scope<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.scopes.open();
        lower(self).inspect(|_| self.scopes.close())
    }

    /// Declares a variable in the innermost scope. The debugger does not show one that a macro made up.
    fn declare(&mut self, name: &Name, span: Span) -> VarId {
        let variable = match name {
            Name::Plain(symbol) => self.tree.variable(*symbol),
            Name::Alias(_) => self.tree.temporary(),
        };
        self.scopes.bind(name, Binding::Variable(variable));
        self.log.note_declaration(name.symbol(), span, variable);
        variable
    }

    /// Declares the variables that a form binds side by side.
    fn declare_all<'s>(
        &mut self,
        form: Form,
        names: impl IntoIterator<Item = &'s Syntax>,
    ) -> Lowered<Vec<VarId>> {
        let declare = |syntax: &Syntax| match form.name(syntax)? {
            name if self.scopes.innermost(name).is_none() => Ok(self.declare(name, syntax.span)),
            name => Err(bad_syntax(format!("{} is bound twice", name.symbol()), syntax.span).into()),
        };
        names.into_iter().map(declare).collect()
    }

    fn expression(&mut self, syntax: &Syntax) -> Lowered {
        match &syntax.datum {
            Datum::Name(name) => self.reference(name, syntax.span),
            Datum::List(items, _) if !items.is_empty() => self.compound(syntax),
            _ => self.literal(syntax),
        }
    }

    /// Lowers a branch, or the end of a body. There even an atom is a step, or one could not stop on a base case.
    fn result(&mut self, syntax: &Syntax) -> Lowered {
        self.expression(syntax).map(|lowered| self.stepped(lowered, syntax))
    }

    fn expressions(&mut self, forms: &[Syntax]) -> Lowered<Vec<ExprId>> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    fn compound(&mut self, syntax: &Syntax) -> Lowered {
        let lowered = match syntax.head().and_then(|name| self.meaning(name)) {
            Some(Meaning::Keyword(Keyword::Quote)) => {
                return self.special(Form::new(Keyword::Quote, syntax)?);
            }
            Some(Meaning::Keyword(keyword)) => {
                self.deeper(1, syntax.span, |it| it.special(Form::new(keyword, syntax)?))?
            }
            Some(_) => self.macro_use(syntax)?,
            None if let Some(forms) = self.spliced_forms(syntax)? => {
                self.deeper(1, syntax.span, |this| this.sequence(&forms, syntax.span))?
            }
            None => self.deeper(1, syntax.span, |this| this.application(syntax))?,
        };
        Ok(self.stepped(lowered, syntax))
    }

    /// The library's own work has no steps, since to the user its procedures are built-ins like any other.
    fn is_step(&self, form: &Syntax) -> bool {
        form.is_written && !self.tree.source().is_corelib()
    }

    /// Makes an expression a step, if the user wrote the form that it came from.
    fn stepped(&mut self, lowered: ExprId, form: &Syntax) -> ExprId {
        if self.is_step(form) { self.tree.step(lowered, form.span) } else { lowered }
    }

    fn special(&mut self, form: Form) -> Lowered {
        use Keyword::*;
        match form.keyword {
            Quote | Quasiquote => self.quotation(form),
            Lambda => self.lambda(form),
            CaseLambda => self.case_lambda(form),
            NamedLambda => self.named_lambda(form),
            Define | PlainDefine | DefineValues | DefineRecordType => self.global_definition(form),
            Set => self.assignment(form),
            Begin => self.sequence(form.parts, form.span),
            If => self.conditional(form),
            Cond => self.cond(form),
            Case => self.case(form),
            And | Or => self.connective(form),
            When | Unless => self.one_armed(form),
            Let if form.parts.first().is_some_and(|first| first.name().is_some()) => self.named_let(form),
            Let => self.plain_let(form),
            LetStar | LetStarValues => self.sequential_let(form),
            Letrec | LetrecStar => self.letrec(form),
            LetValues => self.let_values(form),
            Do => self.do_loop(form),
            Delay | DelayForce | ConsStream => self.delayed(form),
            Parameterize => self.parameterize(form),
            Guard => self.guard(form),
            Local => self.local(form),
            LambdaLocal => self.lambda_local(form),
            DefineSyntax => self.global_syntax(form),
            Macro => self.global_macro(form),
            LetSyntax | LetrecSyntax => self.in_scope(|this| {
                let forms = this.bind_macros(form)?;
                this.body(&forms, form.span)
            }),
            SyntaxRules => {
                Err(bad_syntax("syntax-rules stands only where a macro is defined", form.span).into())
            }
            SyntaxError => Err(self.syntax_error(form)),
            Import => self.import(form),
        }
    }

    /// Takes a call of the library out of tail position, so that an error in it can point at the call.
    fn keeping_frame(&mut self, call: ExprId) -> ExprId {
        self.with_temporary(call, self.tree[call].span, |this, result| {
            this.tree.local(result, this.tree[call].span)
        })
    }

    fn call_library(&mut self, name: &str, arguments: Vec<ExprId>, span: Span) -> ExprId {
        let callee = self.tree.add(Node::Global(Symbol::hidden(name)), span);
        let call = self.tree.call(callee, arguments, span);
        self.keeping_frame(call)
    }

    fn call_native(&mut self, native: &'static Native, arguments: Vec<ExprId>, span: Span) -> ExprId {
        self.tree.call_value(self.runtime.native(native), arguments, span)
    }

    /// Calls a built-in by the name that it had before any program ran.
    fn call_builtin(&mut self, name: &str, arguments: Vec<ExprId>, span: Span) -> ExprId {
        self.tree.call_value(library::builtin(self.runtime, name), arguments, span)
    }

    fn with_temporary(
        &mut self,
        value: ExprId,
        span: Span,
        body: impl FnOnce(&mut Self, VarId) -> ExprId,
    ) -> ExprId {
        let temporary = self.tree.temporary();
        let body = body(self, temporary);
        self.tree.with(temporary, value, body, span)
    }

    /// Evaluates `effect`, and gives a constant.
    fn then(&mut self, effect: ExprId, result: Value, span: Span) -> ExprId {
        let result = self.tree.constant(result, span);
        self.tree.add(Node::Sequence(vec![effect, result]), span)
    }

    fn unspecified(&mut self, span: Span) -> ExprId {
        self.tree.constant(self.flavour.unspecified(), span)
    }

    fn in_order(&mut self, items: Vec<ExprId>, span: Span) -> ExprId {
        match items[..] {
            [] => self.unspecified(span),
            [only] => only,
            _ => self.tree.add(Node::Sequence(items), span),
        }
    }

    /// The forms of a `begin` or a clause. Definitions among them are global at the top level, and
    /// elsewhere belong to these forms alone.
    fn sequence(&mut self, forms: &[Syntax], span: Span) -> Lowered {
        if self.is_at_top() {
            let (others, last) = forms.split_at(forms.len().saturating_sub(1));
            let mut items = self.expressions(others)?;
            items.extend(last.first().map(|last| self.result(last)).transpose()?);
            Ok(self.in_order(items, span))
        } else {
            self.body(forms, span)
        }
    }

    /// An `import` that binds nothing: one inside an expression, or any in Lisp in Perl.
    fn import(&mut self, form: Form) -> Lowered {
        for mut set in form.parts {
            while let Some([modifier, inner, ..]) = set.items()
                && (modifier.is_spelled("only") || modifier.is_spelled("except"))
            {
                set = inner;
            }
            if !form.list(set)?.first().is_some_and(|first| first.is_spelled("scheme")) {
                if !self.flavour.is_perl() {
                    return Err(bad_syntax("this import must stand at the top level", form.span).into());
                }
                let error = bad_syntax("only libraries named (scheme ...) can be imported", set.span);
                return Err(error.with_help("use load for a file of your own").into());
            }
        }
        Ok(self.unspecified(form.span))
    }
}

#[derive(Clone, Copy)]
enum Variable {
    Local(VarId),
    Global(Symbol),
}
