//! Syntax colours.
//!
//! They come from a language's file in `themes/syntaxes`, which is read when the
//! language is first shown. Only text that is on the screen is ever coloured.

mod grammar;
mod window;

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use ratatui::text::{Line, Span};

use super::theme::{Role, Theme};
use crate::ide::{Mode, Rules, Scanner, State, TokenKind};
use crate::languages;
use crate::machine::TextRules;
use crate::source::escape_controls;
use grammar::Grammar;

/// The syntax files, by the name of their language.
const FILES: [(&str, &str); 6] = [
    ("stp", include_str!("../../../themes/syntaxes/stp.sublime-syntax")),
    ("scheme", include_str!("../../../themes/syntaxes/scheme.sublime-syntax")),
    ("perl-lisp", include_str!("../../../themes/syntaxes/perl-lisp.sublime-syntax")),
    ("skeleton", include_str!("../../../themes/syntaxes/skeleton.sublime-syntax")),
    ("theory", include_str!("../../../themes/syntaxes/theory.sublime-syntax")),
    ("amiant", include_str!("../../../themes/syntaxes/amiant.sublime-syntax")),
];

/// How many bytes of one line [`Syntax::lines`] colours. The rest is plain.
const COLOURED_BYTES: usize = 2000;

thread_local! {
    static LOADED: RefCell<HashMap<String, Rc<Syntax>>> = RefCell::default();
}

pub struct Syntax {
    grammar: Option<Grammar>,
    rules: Rules,
}

impl Syntax {
    /// The syntax of a language, by the name that `--lang` takes. Any other name gives plain text.
    pub fn named(language: &str) -> Rc<Syntax> {
        let load = || {
            let file = FILES.iter().find(|(name, _)| *name == language);
            let grammar = file.and_then(|(_, file)| Grammar::parse(file));
            let rules = languages::by_name(language).map_or(&TextRules::PLAIN, |known| known.text_rules());
            Rc::new(Syntax { grammar, rules: Rules::new(rules) })
        };
        LOADED.with_borrow_mut(|loaded| Rc::clone(loaded.entry(language.into()).or_insert_with(load)))
    }

    /// Text without colours, strings or comments.
    pub fn plain() -> Rc<Syntax> {
        Syntax::named("")
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The role of each byte of a piece of a line that starts in `state`. Brackets go by their depth.
    pub fn roles(&self, piece: &str, state: State) -> Vec<Role> {
        let mut roles = vec![Role::Text; piece.len()];
        let Some(grammar) = &self.grammar else { return roles };
        let opening = match (state.mode, &self.rules.block_comment) {
            (Mode::String(quote), _) => char::from(quote).to_string(),
            (Mode::Comment(levels), Some((opener, _))) => {
                format!("{opener} ").repeat(levels.min(50) as usize)
            }
            _ => String::new(),
        };
        let mut paint = |range: Range<usize>, role: Role| roles[range].fill(role);
        for (range, role) in grammar.runs(&opening, piece).iter() {
            paint(range.clone(), *role);
        }
        for token in Scanner::new(&self.rules, piece, 0, state) {
            match token.kind {
                TokenKind::Open | TokenKind::Close => {
                    paint(token.range.clone(), Role::bracket(token.depth() as usize))
                }
                TokenKind::Stray => paint(token.range, Role::Error),
                _ => {}
            }
        }
        roles
    }

    /// Code or a written value as coloured lines, with its control characters escaped.
    pub fn lines(&self, text: &str, theme: &Theme) -> Vec<Line<'static>> {
        let mut state = State::default();
        let colour = |line: &str| {
            let mut roles = self.roles(&line[..line.floor_char_boundary(COLOURED_BYTES)], state);
            roles.resize(line.len(), Role::Text);
            state = Scanner::new(&self.rules, line, 0, state).finish();
            let mut start = 0;
            let spans = roles.chunk_by(PartialEq::eq).map(|run| {
                start += run.len();
                let text = line[start - run.len()..start].replace('\t', "    ");
                Span::styled(escape_controls(&text).into_owned(), theme.style(run[0]))
            });
            Line::from_iter(spans)
        };
        text.split('\n').map(colour).collect()
    }
}

#[cfg(test)]
mod tests;
