//! Expressions as the reader leaves them: checked for shape, with their macros expanded.
//!
//! They hold nothing of the heap, so a procedure can keep its own for printing.

use std::rc::Rc;

use super::native;
use super::number::Numeric;
use super::read::Rules;
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Heap, Symbol, Value, symbol};

/// The place in the user's text that something stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Anchor {
    pub span: Span,
    /// The user wrote it there. Otherwise a macro made it up, and the span is that macro's use.
    pub is_written: bool,
}

impl Anchor {
    pub fn made_up(span: Span) -> Anchor {
        Anchor { span, is_written: false }
    }

    /// From an opening bracket to its closing one.
    pub fn to(self, end: Anchor) -> Anchor {
        Anchor { span: self.span.to(end.span), ..self }
    }
}

#[derive(Clone, Debug)]
pub enum Literal {
    Null,
    Boolean(bool),
    Number(Numeric),
    Text(Rc<str>),
}

impl Literal {
    pub fn to_value(&self, heap: &mut Heap) -> Value {
        match self {
            Literal::Null => Value::NULL,
            Literal::Boolean(truth) => Value::boolean(*truth),
            Literal::Number(number) => number.clone().into_value(heap),
            Literal::Text(text) => heap.new_text(text),
        }
    }
}

pub struct Expr {
    pub form: Form,
    pub anchor: Anchor,
    pub facts: Facts,
}

#[derive(Clone)]
pub enum Form {
    Literal(Literal),
    Name(Symbol),
    Spread(Rc<Expr>),
    Define(Symbol, Rc<Expr>),
    Set(Symbol, Rc<Expr>),
    Let(Vec<(Symbol, Rc<Expr>)>, Rc<Expr>),
    If([Rc<Expr>; 3]),
    Cond(Vec<[Rc<Expr>; 2]>),
    Try {
        body: Rc<Expr>,
        name: Symbol,
        handler: Rc<Expr>,
    },
    Procedure(Rc<Procedure>),
    Builtin(&'static Native, Vec<Rc<Expr>>),
    Call(Rc<Expr>, Vec<Rc<Expr>>),
    /// What a library macro leaves to the library: a call that no variable can redirect.
    Library(&'static str, Vec<Rc<Expr>>),
    While {
        test: Rc<Expr>,
        body: Rc<Expr>,
    },
    Do {
        body: Rc<Expr>,
        test: Rc<Expr>,
    },
    /// The text of a macro use that was passed over. It is shown or checked, and never run.
    Unexpanded(Rc<str>),
}

pub struct Procedure {
    pub prefix_arity: usize,
    pub captures: Vec<(Symbol, Span)>,
    pub body: Body,
}

pub enum Body {
    Lambda {
        parameters: Vec<Symbol>,
        is_variadic: bool,
        body: Rc<Expr>,
    },
    Polish(Vec<Rc<Expr>>),
    /// It has as many tapes as its prefix arity.
    Automaton(Vec<State>),
    Rules(Rules),
}

pub struct State {
    pub name: Symbol,
    /// The name's.
    pub anchor: Anchor,
    pub base: Option<Rc<Expr>>,
    pub output: Option<Rc<Expr>>,
    pub transitions: Vec<Transition>,
}

pub struct Transition {
    pub anchor: Anchor,
    pub condition: Rc<Expr>,
    pub operations: Vec<Operation>,
    pub target: (Symbol, Span),
    pub output: Option<Rc<Expr>>,
}

pub enum Operation {
    Right,
    Left,
    Stay,
    Write(Rc<Expr>),
}

/// The targets that are not names of states.
pub const FIXED_TARGETS: [&str; 5] = ["self", "next", "halt", "accept", "reject"];

/// What evaluating an expression can do. PendingProcedure a procedure does nothing of what its body does.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// It may run code that is not in sight, which can use any variable.
    pub is_open: bool,
    /// It holds a `set!`, which may add a variable to the current frame.
    pub assigns: bool,
    /// The highest `k` of a `$k` that it reads.
    pub highest_operand: usize,
    pub reads_nargs: bool,
    /// Its value is always a boolean.
    pub is_boolean: bool,
}

impl Facts {
    pub fn of_all<'e>(exprs: impl IntoIterator<Item = &'e Rc<Expr>>) -> Facts {
        exprs.into_iter().fold(Facts::default(), |facts, expr| facts.and(expr.facts))
    }

    pub fn of_name(name: Symbol) -> Facts {
        let number = name.name().strip_prefix('$').and_then(|digits| digits.parse().ok());
        Facts {
            highest_operand: number.unwrap_or(0),
            reads_nargs: name == symbol!("nargs"),
            ..Facts::default()
        }
    }

    /// Whether it reads a variable that PN expressions bind.
    pub fn reads_operands(self) -> bool {
        self.highest_operand > 0 || self.reads_nargs
    }

    pub fn and(self, other: Facts) -> Facts {
        Facts {
            is_open: self.is_open || other.is_open,
            assigns: self.assigns || other.assigns,
            highest_operand: self.highest_operand.max(other.highest_operand),
            reads_nargs: self.reads_nargs || other.reads_nargs,
            is_boolean: false,
        }
    }

    fn of(form: &Form) -> Facts {
        match form {
            Form::Name(name) => return Facts::of_name(*name),
            Form::Procedure(procedure) => return procedure.capture_facts(),
            _ => {}
        }
        let mut facts = Facts::of_all(form.children());
        match form {
            Form::Literal(literal) => facts.is_boolean = matches!(literal, Literal::Boolean(_)),
            Form::If([_, then, otherwise]) => {
                facts.is_boolean = then.facts.is_boolean && otherwise.facts.is_boolean
            }
            Form::Set(..) => facts.assigns = true,
            Form::Call(..) => facts.is_open = true,
            Form::Builtin(native, _) => {
                facts.is_open |= native::sees_variables(native);
                facts.is_boolean = native::gives_boolean(native);
            }
            _ => {}
        }
        facts
    }
}

impl Expr {
    pub fn new(form: Form, anchor: Anchor) -> Rc<Expr> {
        Rc::new(Expr { facts: Facts::of(&form), form, anchor })
    }

    pub fn span(&self) -> Span {
        self.anchor.span
    }

    /// Whether the debugger stops before and after it.
    pub fn is_step(&self) -> bool {
        self.anchor.is_written && !matches!(self.form, Form::Literal(_) | Form::Name(_) | Form::Spread(_))
    }
}

/// An expression may be dropped anywhere, on any stack, and it may be nested to the limit.
impl Drop for Expr {
    fn drop(&mut self) {
        let form = std::mem::replace(&mut self.form, Form::Literal(Literal::Null));
        stacker::maybe_grow(64 << 10, 1 << 20, || drop(form));
    }
}

impl Form {
    /// The expressions directly inside, those of a procedure too.
    pub fn children(&self) -> Vec<&Rc<Expr>> {
        match self {
            Form::Literal(_) | Form::Name(_) | Form::Unexpanded(_) => Vec::new(),
            Form::Spread(value) | Form::Define(_, value) | Form::Set(_, value) => vec![value],
            Form::Let(bindings, body) => bindings.iter().map(|(_, value)| value).chain([body]).collect(),
            Form::If(parts) => parts.iter().collect(),
            Form::Cond(clauses) => clauses.iter().flatten().collect(),
            Form::Try { body, handler, .. } => vec![body, handler],
            Form::Builtin(_, arguments) | Form::Library(_, arguments) => arguments.iter().collect(),
            Form::Call(callee, arguments) => [callee].into_iter().chain(arguments).collect(),
            Form::While { test, body } => vec![test, body],
            Form::Do { body, test } => vec![body, test],
            Form::Procedure(procedure) => match &procedure.body {
                Body::Lambda { body, .. } => vec![body],
                Body::Polish(items) => items.iter().collect(),
                Body::Automaton(states) => states.iter().flat_map(State::expressions).collect(),
                Body::Rules(_) => Vec::new(),
            },
        }
    }
}

impl Procedure {
    pub fn capture_facts(&self) -> Facts {
        self.captures.iter().fold(Facts::default(), |facts, &(name, _)| facts.and(Facts::of_name(name)))
    }
}

impl State {
    fn expressions(&self) -> impl Iterator<Item = &Rc<Expr>> {
        let transitions = self.transitions.iter().flat_map(|transition| {
            let written = transition.operations.iter().filter_map(|operation| match operation {
                Operation::Write(value) => Some(value),
                _ => None,
            });
            [&transition.condition].into_iter().chain(written).chain(&transition.output)
        });
        self.base.iter().chain(&self.output).chain(transitions)
    }

    /// The first target that is neither fixed nor the name of one of the states.
    pub fn unknown_target(states: &[State]) -> Option<(Symbol, Span)> {
        let names: rustc_hash::FxHashSet<_> = states.iter().map(|state| state.name).collect();
        let mut targets = states.iter().flat_map(|state| &state.transitions).map(|it| it.target);
        targets.find(|(name, _)| !names.contains(name) && !FIXED_TARGETS.contains(&name.name()))
    }
}
