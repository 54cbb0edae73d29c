//! Expressions as they were read: atoms and lists, with their places.
//!
//! Operators and prefixes are already in their long forms. Syntax holds no value that points into
//! the heap, so the heap can keep it as a foreign object.

use std::rc::Rc;

use super::keyword::Keyword;
use crate::source::{MAX_NESTING, Span, SyntaxError};
use crate::value::{Number, Symbol, Value, symbol};

/// How deep lists may nest. The brackets of a function literal stand for two.
pub const MAX_HEIGHT: usize = 2 * MAX_NESTING + 2;

#[derive(Clone)]
pub struct Syntax {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone)]
pub enum Shape {
    Name(Symbol),
    /// The name that an operator stands for. It means the primitive, whatever is bound to the name.
    Operator(Symbol),
    /// `true`, `false`, `null`, `void`, or an integer that fits the word.
    Constant(Value),
    Number(Number),
    Text(Rc<str>),
    List(Rc<List>),
    /// In code that a program made: a value without a literal, by its index in a vector beside the code.
    Embedded(usize),
}

pub struct List {
    items: Vec<Syntax>,
    keyword: Option<Keyword>,
    marks: Marks,
    height: usize,
    is_data: bool,
}

/// What an expression may do, going by the names in it. A mark too many only costs speed.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// It needs its context as a map, other than through `unquote`.
    reflects: bool,
    unquotes: bool,
    /// It names `@args` outside any function.
    pub names_arguments: bool,
    pub has_function: bool,
    /// It holds a `def`, `overwrite` or `overload`.
    pub assigns: bool,
}

impl Marks {
    pub fn of(items: &[Syntax]) -> Marks {
        items.iter().map(Syntax::marks).fold(Marks::default(), |all, one| Marks {
            reflects: all.reflects || one.reflects,
            unquotes: all.unquotes || one.unquotes,
            names_arguments: all.names_arguments || one.names_arguments,
            has_function: all.has_function || one.has_function,
            assigns: all.assigns || one.assigns,
        })
    }

    /// Whether the context that it runs in must be a map.
    pub fn reflects(self) -> bool {
        self.reflects || self.unquotes
    }

    fn of_list(items: &[Syntax], keyword: Option<Keyword>) -> Marks {
        let mut marks = Marks::of(items);
        match keyword {
            Some(Keyword::Quote) => {
                marks = Marks { names_arguments: marks.names_arguments, ..Marks::default() }
            }
            Some(Keyword::Quasiquote) => marks.unquotes = false,
            Some(Keyword::Unquote) => marks.unquotes = true,
            Some(Keyword::RunsCode | Keyword::ExposesContext) => marks.reflects = true,
            Some(Keyword::Function) if items.get(1).is_some_and(Syntax::is_parameter_list) => {
                marks.has_function = true;
                marks.names_arguments = false;
            }
            Some(Keyword::Pipe) => {
                let stages = items.iter().skip(2).filter_map(Syntax::quoted).map(Syntax::marks);
                for stage in stages {
                    marks.reflects |= stage.reflects();
                    marks.has_function |= stage.has_function;
                    marks.assigns |= stage.assigns;
                }
            }
            Some(keyword) if keyword.assigns() || keyword == Keyword::Let => {
                marks.assigns |= keyword.assigns();
                marks.reflects |= pairs(&items[1..]).any(|(key, _)| key.quoted_name().is_none());
            }
            _ => {}
        }
        marks
    }
}

/// Operands as keys and values. One that is left over is dropped.
pub fn pairs(operands: &[Syntax]) -> impl Iterator<Item = (&Syntax, &Syntax)> {
    operands.chunks_exact(2).map(|pair| (&pair[0], &pair[1]))
}

impl Syntax {
    pub fn list(items: Vec<Syntax>, span: Span) -> Result<Syntax, SyntaxError> {
        let height = 1 + items.iter().map(Syntax::height).max().unwrap_or(0);
        if height > MAX_HEIGHT {
            return Err(SyntaxError::too_deep(span));
        }
        let keyword = items.first().and_then(Syntax::symbol).and_then(Keyword::of);
        let (marks, is_data) = (Marks::of_list(&items, keyword), items.first().is_none_or(Syntax::is_data));
        Ok(Syntax { shape: Shape::List(Rc::new(List { items, keyword, marks, height, is_data })), span })
    }

    /// How deep its lists nest.
    pub fn height(&self) -> usize {
        if let Shape::List(list) = &self.shape { list.height } else { 0 }
    }

    /// Whether it evaluates to itself as long as no literal is rebound.
    pub fn is_data(&self) -> bool {
        match &self.shape {
            Shape::Constant(_) | Shape::Number(_) | Shape::Text(_) => true,
            Shape::List(list) => list.is_data,
            Shape::Name(_) | Shape::Operator(_) | Shape::Embedded(_) => false,
        }
    }

    /// The items of a list. An atom has none.
    pub fn items(&self) -> &[Syntax] {
        if let Shape::List(list) = &self.shape { &list.items } else { &[] }
    }

    /// The items after the head.
    pub fn operands(&self) -> &[Syntax] {
        self.items().get(1..).unwrap_or_default()
    }

    pub fn is_list(&self) -> bool {
        matches!(self.shape, Shape::List(_))
    }

    /// The keyword that a list's head is spelled as. A variable may still shadow it.
    pub fn keyword(&self) -> Option<Keyword> {
        if let Shape::List(list) = &self.shape { list.keyword } else { None }
    }

    pub fn marks(&self) -> Marks {
        match &self.shape {
            Shape::List(list) => list.marks,
            _ => Marks { names_arguments: self.name() == Some(symbol!("@args")), ..Marks::default() },
        }
    }

    /// The identifier, if the user wrote one.
    pub fn name(&self) -> Option<Symbol> {
        if let Shape::Name(name) = self.shape { Some(name) } else { None }
    }

    /// The identifier, even if an operator stands for it.
    pub fn symbol(&self) -> Option<Symbol> {
        if let Shape::Name(name) | Shape::Operator(name) = self.shape { Some(name) } else { None }
    }

    /// The `x` of `'x`.
    pub fn quoted(&self) -> Option<&Syntax> {
        if let (Some(Keyword::Quote), [quoted]) = (self.keyword(), self.operands()) {
            Some(quoted)
        } else {
            None
        }
    }

    pub fn quoted_name(&self) -> Option<Symbol> {
        self.quoted()?.name()
    }

    /// Whether this is a list of identifiers and constraints.
    pub fn is_parameter_list(&self) -> bool {
        self.is_list() && self.items().iter().all(Syntax::is_parameter)
    }

    /// In a function literal with an arrow, the first item before the arrow that is no parameter.
    pub fn malformed_parameter(&self) -> Option<&Syntax> {
        let [head, parameters, _] = self.items() else { return None };
        let has_arrow =
            self.keyword() == Some(Keyword::Function) && head.name().is_none() && head.span == self.span;
        parameters.items().iter().find(|item| has_arrow && !item.is_parameter())
    }

    fn is_parameter(&self) -> bool {
        match self.items() {
            [head, name, _, ..] => head.symbol() == Some(symbol!("constrain")) && name.name().is_some(),
            [head, name] => head.name() == Some(symbol!("@varargs")) && name.name().is_some(),
            _ => self.name().is_some(),
        }
    }

    /// The expressions of a loop's body, whose block opens no context.
    pub fn unblocked(&self) -> &[Syntax] {
        if self.keyword() == Some(Keyword::Block) { self.operands() } else { std::slice::from_ref(self) }
    }
}

/// A deep nest is taken apart in a loop, since it may be dropped on a small stack.
impl Drop for List {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.items);
        while let Some(item) = pending.pop() {
            if let Shape::List(list) = item.shape
                && let Some(mut list) = Rc::into_inner(list)
            {
                pending.append(&mut list.items);
            }
        }
    }
}

/// A function literal, taken apart.
pub struct Signature<'s> {
    /// As they are written, `@sealed` and `@varargs` too.
    pub written: &'s [Syntax],
    pub parameters: Vec<Parameter<'s>>,
    /// The name that `@varargs` gives to the further arguments.
    pub rest: Option<Symbol>,
    pub is_sealed: bool,
    pub names_arguments: bool,
    pub body: &'s [Syntax],
}

pub struct Parameter<'s> {
    /// `_` has none.
    pub name: Option<Symbol>,
    pub constraints: &'s [Syntax],
}

impl Signature<'_> {
    pub fn of(function: &Syntax) -> Option<Signature<'_>> {
        let (list, body) = function.operands().split_first()?;
        if function.keyword() != Some(Keyword::Function) || !list.is_parameter_list() {
            return None;
        }
        let mut signature = Signature {
            written: list.items(),
            parameters: Vec::new(),
            rest: None,
            is_sealed: false,
            names_arguments: Marks::of(function.operands()).names_arguments,
            body: match body {
                [only] if only.keyword() == Some(Keyword::Begin) => only.operands(),
                several => several,
            },
        };
        for written in list.items() {
            let name = written.name().or_else(|| written.items()[1].name());
            match written.items() {
                [] if name == Some(symbol!("@sealed")) => signature.is_sealed = true,
                [_, _] => signature.rest = name,
                items => signature.parameters.push(Parameter {
                    name: name.filter(|&name| name != symbol!("_")),
                    constraints: items.get(2..).unwrap_or_default(),
                }),
            }
        }
        signature.is_sealed &= signature.rest.is_none();
        Some(signature)
    }

    /// Whether it can refuse a call.
    pub fn is_constrained(&self) -> bool {
        self.is_sealed || self.constraints().next().is_some()
    }

    /// Whether it looks at arguments beyond its parameters.
    pub fn is_variadic(&self) -> bool {
        self.is_sealed || self.rest.is_some() || self.names_arguments
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Syntax> {
        self.parameters.iter().flat_map(|parameter| parameter.constraints)
    }

    /// The identifier of each parameter as it is written, with its span.
    pub fn written_names(&self) -> impl Iterator<Item = (Symbol, Span)> {
        let identifiers = self.written.iter().map(|written| written.items().get(1).unwrap_or(written));
        identifiers.filter_map(|identifier| Some((identifier.name()?, identifier.span)))
    }

    /// The names that a call binds.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.parameters.iter().filter_map(|parameter| parameter.name).chain(self.rest)
    }
}

/// The expressions of a file. If they are one block, that opens no context, so that it can be a library.
pub fn without_block(forms: Vec<Syntax>) -> Vec<Syntax> {
    match &forms[..] {
        [only] if only.keyword() == Some(Keyword::Block) => only.operands().to_vec(),
        _ => forms,
    }
}
