//! The macros of the library. They rearrange expressions that have been read and never go through
//! text, so their operands keep their places for the debugger, and checking a file runs no code.

use std::rc::Rc;

use super::Action;
use super::forms::{self, Built};
use super::items::{Items, call_of};
use crate::languages::theory::syntax::{Anchor, Expr, Form, Literal};
use crate::languages::theory::{topics, unparse};
use crate::source::SyntaxError;
use crate::value::{Number, Symbol};

pub struct LibraryMacro {
    pub name: &'static str,
    /// Takes the operands.
    pub(super) build: fn(&mut Items) -> Result<Built, SyntaxError>,
}

impl LibraryMacro {
    pub fn find(name: Symbol) -> Option<&'static LibraryMacro> {
        let name = name.name();
        MACROS.iter().find(|known| known.name == name)
    }
}

/// Declares the macros. In each, `items` has the operands and `make` builds what the macro adds.
macro_rules! library_macros {
    ($items:ident, $make:ident, $($name:literal => $built:expr,)*) => {
        static MACROS: &[LibraryMacro] = &[$(LibraryMacro {
            name: $name,
            build: |$items| {
                let $make = ExprBuilder(Anchor::made_up($items.anchor.span));
                $make.finish($built)
            },
        },)*];
    };
}

library_macros! { items, make,
    "constexpr" => Action::Substitute(items.expression("an expression")?),
    "define-constexpr" => {
        let (name, _) = items.name("a name to define")?;
        Action::Run(Expr::new(Form::Define(name, items.expression("a value")?), items.anchor))
    },
    "defun" => {
        let mut head = items.part("a name and parameters, in brackets")?;
        let (name, _) = head.name("a name to define")?;
        Form::Define(name, make.expr(forms::lambda(None, Vec::new(), head, items)?))
    },
    "and" => make.connective(false, &items.expressions()?),
    "or" => make.connective(true, &items.expressions()?),
    "when" => {
        let (test, first) = (items.expression("a test")?, items.expression("a body")?);
        let body = make.builtin("begin", [first].into_iter().chain(items.expressions()?));
        Form::If([test, body, make.builtin("void", [])])
    },
    "while" => Form::While { test: items.expression("a test")?, body: items.expression("a body")? },
    "do" => {
        let body = items.expression("a body")?;
        items.expect("while")?;
        Form::Do { body, test: items.expression("a test")? }
    },
    "assert" => {
        let test = items.expression("a test")?;
        let message = format!("Assertion failure: {}", unparse::source_form(&test).replace('"', " "));
        let failure = make.builtin("error", [make.literal(Literal::Text(message.into()))]);
        Form::If([test, make.builtin("void", []), failure])
    },
    "inc!" => make.update(items, |old, _| Ok(make.builtin("+", [old, make.one()])))?,
    "dec!" => make.update(items, |old, _| Ok(make.builtin("-", [old, make.one()])))?,
    "strcat!" => make.update(items, |old, items| {
        Ok(make.builtin("strcat", [old].into_iter().chain(items.expressions()?)))
    })?,
    "dict-put" => entry(items.expression("a dictionary")?, items)?,
    "dict-put!" => make.update(items, |old, items| Ok(make.expr(entry(old, items)?)))?,
    "dict-putall" => joined("dict-putall", items.expression("a dictionary")?, items)?,
    "dict-putall!" => make.update(items, |old, items| Ok(make.expr(joined("dict-putall", old, items)?)))?,
    "set-put!" => make.update(items, |old, items| Ok(make.expr(joined("set-put", old, items)?)))?,
    "set-putall!" => make.update(items, |old, items| {
        Ok(make.expr(Form::Library("set-putall", [old].into_iter().chain(items.expressions()?).collect())))
    })?,
    "push!" => make.update(items, |old, items| Ok(make.builtin("cons", [items.expression("a value")?, old])))?,
    "pop!" => {
        let (name, anchor) = items.name("a variable")?;
        let [first, rest] = ["car", "cdr"].map(|half| make.builtin(half, [Expr::new(Form::Name(name), anchor)]));
        call_of(Symbol::new("begin0"), make.0, vec![first, make.expr(Form::Set(name, rest))])
    },
    // Its operands are tokens, not expressions, so the reader takes them before it would come here.
    "syntax-rules" => Form::Literal(Literal::Null),
}

fn entry(dictionary: Rc<Expr>, items: &mut Items) -> Result<Form, SyntaxError> {
    let mut entry = items.part("a key and a value, in brackets")?;
    Ok(Form::Library(
        "dict-put",
        vec![dictionary, entry.expression("a key")?, entry.last_expression("a value")?],
    ))
}

fn joined(procedure: &'static str, old: Rc<Expr>, items: &mut Items) -> Result<Form, SyntaxError> {
    Ok(Form::Library(procedure, vec![old, items.expression("what to put")?]))
}

impl From<Form> for Built {
    fn from(form: Form) -> Built {
        Built::Form(form)
    }
}

impl From<Action> for Built {
    fn from(action: Action) -> Built {
        Built::Action(action)
    }
}

/// Makes expressions that stand for a macro's use.
#[derive(Clone, Copy)]
struct ExprBuilder(Anchor);

impl ExprBuilder {
    fn finish(self, built: impl Into<Built>) -> Result<Built, SyntaxError> {
        Ok(built.into())
    }

    fn expr(self, form: Form) -> Rc<Expr> {
        Expr::new(form, self.0)
    }

    fn literal(self, literal: Literal) -> Rc<Expr> {
        self.expr(Form::Literal(literal))
    }

    fn one(self) -> Rc<Expr> {
        self.literal(Literal::Number(Number::Int(1).into()))
    }

    fn builtin(self, name: &str, arguments: impl IntoIterator<Item = Rc<Expr>>) -> Rc<Expr> {
        self.expr(call_of(Symbol::new(name), self.0, arguments.into_iter().collect()))
    }

    /// Sets the variable that comes next to what `new` makes of it and of the other operands.
    fn update(
        self,
        items: &mut Items,
        new: impl FnOnce(Rc<Expr>, &mut Items) -> Result<Rc<Expr>, SyntaxError>,
    ) -> Result<Form, SyntaxError> {
        let (name, anchor) = items.name("a variable")?;
        Ok(Form::Set(name, new(Expr::new(Form::Name(name), anchor), items)?))
    }

    /// Tests operands until one is `stop_at`. Halving keeps the result shallow however many there are.
    fn connective(self, stop_at: bool, operands: &[Rc<Expr>]) -> Form {
        let (test, rest) = match operands.split_at(operands.len().div_ceil(2)) {
            ([], _) => return Form::Literal(Literal::Boolean(!stop_at)),
            ([only], rest) => (Rc::clone(only), rest),
            (first, rest) => (self.expr(self.connective(stop_at, first)), rest),
        };
        let (stop, rest) =
            (self.literal(Literal::Boolean(stop_at)), self.expr(self.connective(stop_at, rest)));
        Form::If(if stop_at { [test, stop, rest] } else { [test, rest, stop] })
    }
}

/// Whether programs see what the library defines under this name.
pub fn is_library_variable(name: Symbol) -> bool {
    topics::library_of(name).is_some() && LibraryMacro::find(name).is_none()
}
