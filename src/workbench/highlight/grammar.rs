//! Colours pieces of lines with syntect and a `.sublime-syntax` file.
//!
//! syntect would have to read a file from its start to know the state of a line. Here the scanner
//! supplies that state: a piece that starts inside a string is parsed behind a made-up opening quote.
//! Colours then depend only on the piece and that opening, and are cached under those two.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxDefinition, SyntaxSet, SyntaxSetBuilder};

use crate::workbench::theme::Role;

/// How many pieces are remembered. It is many screens' worth.
const CACHE_LIMIT: usize = 4096;

/// Ranges of bytes in order, each with its role. Plain text has none.
pub type Runs = Rc<[(Range<usize>, Role)]>;

pub(super) struct Grammar {
    set: SyntaxSet,
    roles: Vec<(Scope, Role)>,
    cache: RefCell<FxHashMap<String, Runs>>,
}

impl Grammar {
    pub fn parse(file: &str) -> Option<Grammar> {
        let definition = SyntaxDefinition::load_from_str(file, false, None).ok()?;
        let mut builder = SyntaxSetBuilder::new();
        builder.add(definition);
        let code = Role::ALL.iter().filter(|role| role.is_code());
        let roles = code.filter_map(|&role| Some((Scope::new(role.scope()).ok()?, role))).collect();
        Some(Grammar { set: builder.build(), roles, cache: RefCell::default() })
    }

    /// The runs of `piece`, read as if `opening` stood before it.
    pub fn runs(&self, opening: &str, piece: &str) -> Runs {
        let key = format!("{opening}\n{piece}");
        let mut cache = self.cache.borrow_mut();
        if cache.len() > CACHE_LIMIT {
            cache.clear();
        }
        Rc::clone(
            cache.entry(key).or_insert_with(|| self.parse_piece(opening, piece).unwrap_or_default().into()),
        )
    }

    fn parse_piece(&self, opening: &str, piece: &str) -> Option<Vec<(Range<usize>, Role)>> {
        let mut state = ParseState::new(self.set.syntaxes().first()?);
        let changes = state.parse_line(&format!("{opening}{piece}"), &self.set).ok()?;
        let in_piece = |offset: usize| offset.saturating_sub(opening.len());
        let mut stack = ScopeStack::new();
        let mut runs = Vec::new();
        for (index, (offset, change)) in changes.iter().enumerate() {
            stack.apply(change).ok()?;
            let range =
                in_piece(*offset)..changes.get(index + 1).map_or(piece.len(), |next| in_piece(next.0));
            let role = stack.as_slice().iter().rev().find_map(|&scope| self.role(scope));
            runs.extend(role.filter(|_| !range.is_empty()).map(|role| (range, role)));
        }
        Some(runs)
    }

    fn role(&self, scope: Scope) -> Option<Role> {
        self.roles.iter().find(|(own, _)| own.is_prefix_of(scope)).map(|&(_, role)| role)
    }
}
