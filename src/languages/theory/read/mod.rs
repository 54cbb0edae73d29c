//! The reader: from tokens to expressions, with a stop wherever code has to run first.
//!
//! Macros and `include` act in the middle of reading, so the reader keeps its open brackets on a
//! stack of its own and never recurses. It knows just enough of each form to tell which `(` starts
//! an expression, and so may start a macro use. When a bracket closes, `forms` checks the rest.

mod forms;
mod items;
mod macros;
mod origins;
mod rules;
mod stack;
mod token;

use std::rc::Rc;

pub use macros::{LibraryMacro, is_library_variable};
pub use origins::{Parsed, recover_anchors};
pub use rules::Rules;
pub use token::{Token, is_one_begin, item_end, spell, tokenize};

use super::syntax::{Anchor, Body, Expr, Form, Procedure};
use crate::source::{Brackets, MAX_NESTING, Scanner, Source, Span, SyntaxError};
use crate::value::{Symbol, symbol};
use items::{Group, Item, call_of};
use stack::Stack;
use token::{MAX_EXPANDED_TOKENS, never_closed, too_long};

#[derive(Clone, Copy)]
pub enum Macro {
    /// One that the reader expands itself.
    Library(&'static LibraryMacro),
    Defined,
}

/// What must be done before reading can go on.
#[derive(Clone)]
pub enum Action {
    /// A macro is used. The reader stands just after its name.
    Expand(Symbol),
    Include(Rc<str>),
    DefineSyntax(Symbol, Rc<Expr>),
    /// The form stands for the value of this expression.
    Substitute(Rc<Expr>),
    /// The form stands for void, once this expression has run.
    Run(Rc<Expr>),
}

/// A list of tokens and a place in it.
#[derive(Clone)]
pub struct Input {
    pub tokens: Rc<[Token]>,
    pub position: usize,
}

/// What the brackets of a group enclose.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Expression,
    /// The bindings of a `let`.
    Bindings,
    State,
    /// Any other part of a form: a binding, a clause, a transition or a list of names.
    Part,
}

/// Something that has begun and not ended.
#[derive(Clone)]
enum Open {
    Group(OpenGroup),
    Spread(Anchor),
    /// The text of a macro use, and the input to go back to after it.
    Expansion {
        call: Anchor,
        outer: Input,
    },
}

#[derive(Clone)]
struct OpenGroup {
    opener: Token,
    role: Role,
    /// The keyword or library macro that it starts with, or no text.
    head: &'static str,
    library_macro: Option<&'static LibraryMacro>,
    items: Stack<Item>,
    count: usize,
    /// It holds a group in round brackets that is not an expression.
    has_part: bool,
}

impl OpenGroup {
    /// The role of a `(` that comes next.
    fn inner_role(&self) -> Role {
        let follows_colon = matches!(self.items.top(), Some(Item::Token(token)) if token.sign() == ":");
        match (self.role, self.head) {
            (Role::Bindings, _) | (_, "cond") => Role::Part,
            (Role::State, _) if !follows_colon => Role::Part,
            (_, "automaton") => Role::State,
            (_, "let") if !self.has_part => Role::Bindings,
            (_, "lambda" | "catch" | "defun") if !self.has_part => Role::Part,
            (_, "try" | "dict-put" | "dict-put!") if self.count == 2 => Role::Part,
            _ => Role::Expression,
        }
    }
}

/// A clone takes constant time, once `tried_macros` is emptied.
#[derive(Clone)]
pub struct Reader {
    pub input: Input,
    /// The form whose action is due.
    pub pending: Anchor,
    /// How many more macro uses to expand. The rest are passed over.
    pub uses_left: usize,
    /// The first token of the top form that is being read.
    pub form_start: Span,
    /// The names that were tried as macros since this was last emptied, each with its `form_start`.
    pub tried_macros: Vec<(Span, Symbol)>,
    /// How many brackets lie around the top forms.
    form_depth: usize,
    /// Where a missing expression is reported, if exactly one is to be read.
    wants_one: Option<Span>,
    open: Stack<Open>,
    done: Stack<Rc<Expr>>,
    brackets: usize,
    expansions: usize,
    expanded_tokens: usize,
}

impl Reader {
    /// A reader of all the tokens.
    pub fn new(tokens: Vec<Token>) -> Reader {
        Reader {
            form_start: Span::default(),
            tried_macros: Vec::new(),
            form_depth: usize::from(is_one_begin(&tokens)),
            input: Input { tokens: tokens.into(), position: 0 },
            pending: Anchor::default(),
            uses_left: usize::MAX,
            wants_one: None,
            open: Stack::default(),
            done: Stack::default(),
            brackets: 0,
            expansions: 0,
            expanded_tokens: 0,
        }
    }

    /// A reader of one expression from `position` on, for the macro that this one waits for.
    pub fn inner(&self, position: usize) -> Result<Reader, SyntaxError> {
        let input = Input { position, ..self.input.clone() };
        let (open, done, wants_one) = (Stack::default(), Stack::default(), Some(self.pending.span));
        let mut inner =
            Reader { input, open, done, wants_one, uses_left: usize::MAX, tried_macros: Vec::new(), ..*self };
        deepen(&mut inner.brackets, self.pending.span)?;
        Ok(inner)
    }

    /// The whole expressions read so far.
    pub fn into_expressions(self) -> Vec<Rc<Expr>> {
        self.done.into_vec()
    }

    /// Reads to the end, or until an action is due. [`Reader::expand`], [`Reader::skip_macro_use`] or
    /// [`Reader::replace_with_void`] then lets it go on.
    pub fn read(&mut self, macros: &dyn Fn(Symbol) -> Option<Macro>) -> Result<Option<Action>, SyntaxError> {
        while self.wants_one.is_none() || self.done.top().is_none() {
            let Some(token) = self.input.tokens.get(self.input.position).cloned() else {
                return self.at_end().map(|()| None);
            };
            self.input.position += 1;
            if (self.brackets, self.expansions) == (self.form_depth, 0) {
                self.form_start = token.anchor.span;
            }
            let action = match token.sign() {
                "(" | "[" | "{" => self.open_group(token, macros)?,
                ")" | "]" | "}" => self.close_group(&token)?,
                "%" => self.begin(Open::Spread(token.anchor), token.anchor).map(|()| None)?,
                _ => self.add(Item::Token(token)).map(|()| None)?,
            };
            if action.is_some() {
                return Ok(action);
            }
        }
        Ok(None)
    }

    /// After an error: gives up what is open, and moves to the next `(` that starts a line of `text`.
    pub fn skip_to_margin(&mut self, text: &str) -> bool {
        while let Some(open) = self.open.pop() {
            if let Open::Expansion { outer, .. } = open {
                self.input = outer;
            }
        }
        self.brackets = 0;
        self.expansions = 0;
        self.expanded_tokens = 0;
        let starts_line =
            |token: &Token| token.sign() == "(" && text[..token.anchor.span.start as usize].ends_with('\n');
        let distance = self.input.tokens[self.input.position..].iter().position(starts_line);
        distance.inspect(|distance| self.input.position += distance).is_some()
    }

    fn at_end(&self) -> Result<(), SyntaxError> {
        match (self.open.top(), self.wants_one) {
            (None, None) => Ok(()),
            (None, Some(span)) => {
                Err(SyntaxError::new("expected an expression, found the end of the text", span))
            }
            (Some(Open::Group(group)), _) => Err(never_closed(&group.opener)),
            (Some(Open::Spread(anchor)), _) => {
                Err(SyntaxError::unfinished("expected an expression after this %", anchor.span))
            }
            (Some(Open::Expansion { call, .. }), _) => {
                Err(SyntaxError::new("the macro must give one expression, but gave none", call.span))
            }
        }
    }

    fn begin(&mut self, open: Open, anchor: Anchor) -> Result<(), SyntaxError> {
        self.open.push(open);
        deepen(&mut self.brackets, anchor.span)
    }

    fn open_group(
        &mut self,
        opener: Token,
        macros: &dyn Fn(Symbol) -> Option<Macro>,
    ) -> Result<Option<Action>, SyntaxError> {
        let role = match (opener.sign(), self.open.top()) {
            ("[", _) => Role::Part,
            ("(", Some(Open::Group(outer))) => outer.inner_role(),
            _ => Role::Expression,
        };
        let first = self.input.tokens.get(self.input.position).filter(|_| opener.sign() == "(");
        let (mut head, mut library_macro) = (first.map_or("", Token::sign), None);
        let first = first.filter(|_| role == Role::Expression);
        self.tried_macros.extend(first.and_then(Token::name).map(|name| (self.form_start, name)));
        if let Some(first) = first
            && let Some(name) = first.name()
            && let Some(found) = macros(name)
        {
            self.pending = opener.anchor.to(first.anchor);
            let is_passed_over = self.uses_left == 0;
            self.uses_left = self.uses_left.saturating_sub(1);
            match found {
                Macro::Library(known) if !is_passed_over && name != symbol!("syntax-rules") => {
                    head = known.name;
                    library_macro = Some(known);
                }
                _ => {
                    self.input.position += 1;
                    return match found {
                        _ if is_passed_over => self.skip_macro_use().map(|()| None),
                        Macro::Library(_) => self.read_rules().map(|()| None),
                        Macro::Defined => Ok(Some(Action::Expand(name))),
                    };
                }
            }
        }
        let (anchor, items) = (opener.anchor, Stack::default());
        let group = OpenGroup { opener, role, head, library_macro, items, count: 0, has_part: false };
        self.begin(Open::Group(group), anchor).map(|()| None)
    }

    fn close_group(&mut self, closer: &Token) -> Result<Option<Action>, SyntaxError> {
        let group = match self.open.pop() {
            Some(Open::Group(group)) if group.opener.closer() == Some(closer.sign()) => group,
            Some(Open::Group(group)) => return Err(never_closed(&group.opener)),
            None if self.wants_one.is_none() => {
                return Err(SyntaxError::new(
                    format!("this {} closes nothing", closer.sign()),
                    closer.anchor.span,
                ));
            }
            other => {
                other.into_iter().for_each(|open| self.open.push(open));
                return Err(items::unexpected("an expression", &Item::Token(closer.clone())));
            }
        };
        self.brackets -= 1;
        let anchor = group.opener.anchor.to(closer.anchor);
        let closed = Group { opener: group.opener.sign(), anchor, items: group.items.into_vec() };
        if group.role != Role::Expression {
            return self.add(Item::Group(Rc::new(closed))).map(|()| None);
        }
        self.pending = anchor;
        match forms::build(&closed, group.library_macro)? {
            forms::Built::Form(form) => self.add(Item::Expr(Expr::new(form, anchor))).map(|()| None),
            forms::Built::Action(action) => Ok(Some(action)),
        }
    }

    /// Gives a whole item to whatever is open, which may end that in turn.
    fn add(&mut self, mut item: Item) -> Result<(), SyntaxError> {
        loop {
            if let Some(Open::Group(group)) = self.open.top_mut() {
                group.has_part |= matches!(&item, Item::Group(part) if part.opener == "(");
                group.count += 1;
                group.items.push(item);
                return Ok(());
            }
            let expr = item.to_expr().ok_or_else(|| items::unexpected("an expression", &item))?;
            item = Item::Expr(match self.open.pop() {
                Some(Open::Spread(anchor)) => {
                    self.brackets -= 1;
                    let anchor = anchor.to(expr.anchor);
                    Expr::new(Form::Spread(expr), anchor)
                }
                Some(Open::Expansion { call, outer }) => self.end_expansion(expr, call, outer)?,
                _ => {
                    self.done.push(expr);
                    return Ok(());
                }
            });
        }
    }

    fn end_expansion(&mut self, expr: Rc<Expr>, call: Anchor, outer: Input) -> Result<Rc<Expr>, SyntaxError> {
        let expansion = std::mem::replace(&mut self.input, outer);
        if let Some(surplus) = expansion.tokens.get(expansion.position) {
            let message = format!("the macro must give one expression, but {} follows it", surplus.text());
            return Err(SyntaxError::new(message, call.span));
        }
        self.expansions -= 1;
        if self.expansions == 0 {
            self.expanded_tokens = 0;
        }
        Ok(if expr.anchor.is_written { expr } else { Expr::new(expr.form.clone(), call) })
    }

    /// Takes the `)` at which a macro has left its stream, and makes the whole use the pending form.
    pub fn end_use(&mut self, position: usize) -> Result<(), SyntaxError> {
        match self.input.tokens.get(position) {
            Some(closer) if closer.sign() == ")" => {
                self.pending = self.pending.to(closer.anchor);
                self.input.position = position + 1;
                Ok(())
            }
            Some(other) => {
                let message = format!("expected the ) that ends the macro's use, found {}", other.text());
                Err(SyntaxError::new(message, other.anchor.span))
            }
            None => Err(SyntaxError::unfinished("this use of a macro is never closed", self.pending.span)),
        }
    }

    /// Reads tokens in the place of the pending form.
    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<(), SyntaxError> {
        self.expanded_tokens += tokens.len();
        if self.expanded_tokens > MAX_EXPANDED_TOKENS {
            return Err(too_long(self.pending.span));
        }
        let outer = std::mem::replace(&mut self.input, Input { tokens: tokens.into(), position: 0 });
        self.open.push(Open::Expansion { call: self.pending, outer });
        deepen(&mut self.expansions, self.pending.span)
    }

    /// Expands the pending use by rules, and gives the number of tokens that made.
    pub fn apply_rules(&mut self, rules: &Rules) -> Result<usize, SyntaxError> {
        let (tokens, end) = rules.apply(&self.input.tokens, self.input.position, self.pending.span)?;
        let count = tokens.len();
        self.end_use(end)?;
        self.expand(tokens).map(|()| count)
    }

    /// Keeps the pending use as text, up to the `)` that balances it.
    pub fn skip_macro_use(&mut self) -> Result<(), SyntaxError> {
        let start = self.input.position - 2;
        let mut depth = 0;
        let length = self.input.tokens[start..].iter().position(|token| {
            depth += i32::from(token.sign() == "(") - i32::from(token.sign() == ")");
            depth == 0
        });
        self.end_use(length.map_or(usize::MAX, |length| start + length))?;
        let text = spell(&self.input.tokens[start..self.input.position]);
        self.add(Item::Expr(Expr::new(Form::Unexpanded(text.into()), self.pending)))
    }

    pub fn replace_with_void(&mut self) -> Result<(), SyntaxError> {
        let anchor = Anchor::made_up(self.pending.span);
        self.add(Item::Expr(Expr::new(call_of(symbol!("void"), anchor, Vec::new()), anchor)))
    }

    fn read_rules(&mut self) -> Result<(), SyntaxError> {
        let (rules, end) = Rules::read(&self.input.tokens, self.input.position - 2)?;
        self.end_use(end)?;
        let procedure = Procedure { prefix_arity: 1, captures: Vec::new(), body: Body::Rules(rules) };
        self.add(Item::Expr(Expr::new(Form::Procedure(Rc::new(procedure)), self.pending)))
    }
}

fn deepen(depth: &mut usize, span: Span) -> Result<(), SyntaxError> {
    *depth += 1;
    if *depth > MAX_NESTING { Err(SyntaxError::too_deep(span)) } else { Ok(()) }
}

/// The tokens of text that a program made, all of which stand for `span`.
pub fn tokenize_at(text: &str, span: Span) -> Result<Vec<Token>, SyntaxError> {
    let (mut tokens, error) = tokenize(Scanner::over(text));
    tokens.iter_mut().for_each(|token| token.anchor = Anchor::made_up(span));
    error.map_or(Ok(tokens), |error| Err(SyntaxError { span, ..error }))
}

/// What is wrong with the tokens or the brackets of a source, if anything.
pub fn bracket_error(source: &Source) -> Option<SyntaxError> {
    let (mut brackets, (tokens, error)) = (Brackets::new(source.text()), tokenize(Scanner::new(source)));
    let balance = tokens.iter().try_for_each(|token| match token.anchor.span.start as usize {
        offset if token.closer().is_some() => brackets.open(offset),
        offset if token.is_closer() => brackets.close(offset),
        _ => Ok(()),
    });
    error.or(balance.and_then(|()| brackets.finish()).err())
}

/// A bracket that is left open spoils the forms after it, so it is the better thing to report. A
/// macro may take brackets that do not balance, so this counts only once reading has failed.
pub fn blame_brackets(error: SyntaxError, source: &Source) -> SyntaxError {
    bracket_error(source)
        .filter(|cause| error.unfinished && cause.unfinished || cause.span.start < error.span.end)
        .unwrap_or(error)
}
