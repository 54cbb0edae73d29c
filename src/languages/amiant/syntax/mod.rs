//! Reading: from text to forms whose operands have been counted and whose names have been found.
//!
//! Only unmatched brackets, an unclosed string and too deep a nest are syntax errors. Any other
//! flaw becomes a [`Form::Flawed`], which raises its error when the program reaches it.

mod keyword;
mod parse;
pub mod run_on;
mod token;

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use keyword::{Keyword, Literal};
pub use token::{Lexeme, Token};

use super::error_code::ErrorCode;
use crate::source::{Source, Span, SyntaxError, with_deep_stack};
use crate::value::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(usize);

pub struct Expr {
    pub form: Form,
    /// A keyword's form starts at the keyword, so that is where its errors point.
    pub span: Span,
    /// It works on its scope by name, itself or anywhere inside but in an async block.
    pub reflects: bool,
}

pub enum Form {
    Literal(Literal),
    Variable(Symbol),
    Block {
        statements: Vec<Id>,
        has_semicolon: bool,
    },
    /// A keyword, the names after it (labels too) and its operands. A body is the last operand.
    Keyword(Keyword, Vec<Symbol>, Vec<Id>),
    Flawed(ErrorCode, String),
}

/// A source that has been read. Its forms name each other by index, so dropping it never recurses.
pub struct Syntax {
    pub source: Rc<Source>,
    /// All of the text, as a block.
    pub root: Id,
    exprs: Vec<Expr>,
    /// For each name that is called, the labels of its first call.
    pub first_labels: FxHashMap<Symbol, Vec<Symbol>>,
    /// The names that a `const` makes constant.
    pub constants: FxHashSet<Symbol>,
    /// The names that are declared as variables.
    pub variables: FxHashSet<Symbol>,
    /// The names that are defined as functions.
    pub functions: FxHashSet<Symbol>,
}

impl Syntax {
    pub fn read(source: &Rc<Source>) -> Result<Rc<Syntax>, SyntaxError> {
        Syntax::read_with_tokens(source).map(|(syntax, _)| syntax)
    }

    pub fn read_with_tokens(source: &Rc<Source>) -> Result<(Rc<Syntax>, Vec<Lexeme>), SyntaxError> {
        let (tokens, error) = token::scan(source);
        let syntax = error.map_or_else(|| Syntax::parse(source, &tokens), Err);
        Ok((syntax.map_err(|it| it.headed("syntax error: "))?, tokens))
    }

    /// Reads a source as far as its first syntax error.
    pub fn read_start(source: &Rc<Source>) -> Option<Rc<Syntax>> {
        Syntax::read_start_with_tokens(source).map(|(syntax, _)| syntax)
    }

    /// As [`Syntax::read_start`], with the tokens.
    pub fn read_start_with_tokens(source: &Rc<Source>) -> Option<(Rc<Syntax>, Vec<Lexeme>)> {
        let tokens = token::scan(source).0;
        Some((Syntax::parse(source, &tokens).ok()?, tokens))
    }

    fn parse(source: &Rc<Source>, tokens: &[token::Lexeme]) -> Result<Rc<Syntax>, SyntaxError> {
        let (exprs, root) = with_deep_stack(|| parse::parse(source, tokens))?;
        let mut first_labels = FxHashMap::default();
        let [mut constants, mut variables, mut functions]: [FxHashSet<Symbol>; 3] = Default::default();
        for expr in &exprs {
            match &expr.form {
                Form::Keyword(Keyword::Call, names, _) => {
                    first_labels.entry(names[0]).or_insert_with(|| names[1..].to_vec());
                }
                Form::Keyword(Keyword::Const, names, _) => constants.extend(names),
                Form::Keyword(Keyword::Var, names, _) => variables.extend(names),
                Form::Keyword(Keyword::Function, names, _) => functions.extend(names),
                _ => {}
            }
        }
        Ok(Rc::new(Syntax {
            source: Rc::clone(source.whole()),
            root,
            exprs,
            first_labels,
            constants,
            variables,
            functions,
        }))
    }

    /// Every expression, inner ones first. Those inside a flawed form are among them.
    pub fn exprs(&self) -> &[Expr] {
        &self.exprs
    }

    /// The statements of a block; any other expression is its own only statement.
    pub fn statements(&self, id: Id) -> Vec<Id> {
        if let Form::Block { statements, .. } = &self[id].form { statements.clone() } else { vec![id] }
    }

    /// The statements that a reload tells apart. A file that is one block counts as the block's statements.
    pub fn top_statements(&self) -> Vec<Id> {
        self.statements(self.unbracketed(self.root))
    }

    /// An expression without the brackets around it.
    pub fn unbracketed(&self, mut id: Id) -> Id {
        while let Form::Block { statements, .. } = &self[id].form
            && let [only] = statements[..]
        {
            id = only;
        }
        id
    }

    /// The `var`, `const` and `function` forms that declare a name in the scope of `body`, in order.
    pub fn declarations(&self, body: Id) -> Vec<Declaration> {
        let (mut found, mut pending) = (Vec::new(), vec![body]);
        while let Some(id) = pending.pop() {
            let span = self[id].span;
            let inside = match &self[id].form {
                Form::Block { statements, .. } => &statements[..],
                Form::Keyword(keyword, names, operands) => {
                    let is_function = matches!(keyword, Keyword::Function);
                    if is_function
                        || matches!((keyword, operands.len()), (Keyword::Var, _) | (Keyword::Const, 1))
                    {
                        found.push(Declaration { name: names[0], is_function, span });
                    }
                    &operands[..keyword.operands_in_scope(operands.len())]
                }
                _ => &[],
            };
            pending.extend(inside.iter().rev());
        }
        found
    }
}

#[derive(Clone, Copy)]
pub struct Declaration {
    pub name: Symbol,
    pub is_function: bool,
    pub span: Span,
}

impl Index<Id> for Syntax {
    type Output = Expr;

    fn index(&self, id: Id) -> &Expr {
        &self.exprs[id.0]
    }
}
