//! Finds the user's own text again in the string that a macro returns.
//!
//! A string remembers nothing of where its parts came from. But a macro mostly passes on, whole, what
//! `parse` gave it or what it popped. So an item of the expansion that has the same tokens as one of
//! those is taken to be that one. A wrong guess only moves a step or a message within the macro's use.

use std::hash::BuildHasher;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::token::{Token, tokenize};
use crate::languages::theory::syntax::{Anchor, Expr};
use crate::languages::theory::unparse;
use crate::source::Scanner;

/// What one call of `parse` took from the stream and gave.
pub struct Parsed {
    taken: Range<usize>,
    /// The tokens of the source form, each with the place that it stands for.
    tokens: Vec<Token>,
}

impl Parsed {
    /// The record of an expression, and its source form.
    pub fn new(expr: &Expr, taken: Range<usize>) -> (Parsed, String) {
        let (text, anchors) = unparse::with_anchors(expr);
        let (mut tokens, _) = tokenize(Scanner::over(&text));
        let (mut anchors, mut open) = (anchors.into_iter().peekable(), Vec::new());
        for token in &mut tokens {
            let own = anchors.next_if(|&(offset, _)| offset == token.anchor.span.start as usize);
            let around = open.last().copied().unwrap_or(expr.anchor);
            token.anchor = match own {
                Some((_, anchor)) => anchor,
                None => open.pop_if(|_| token.is_closer()).unwrap_or(Anchor::made_up(around.span)),
            };
            open.extend(token.closer().map(|_| token.anchor));
        }
        (Parsed { taken, tokens }, text)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.tokens[..])
    }
}

/// A name, or a balanced group.
struct Piece {
    range: Range<usize>,
    depth: usize,
    hash: u64,
}

/// The pieces of some tokens, each group before those inside it.
fn pieces(tokens: &[Token]) -> Vec<Piece> {
    let (mut pieces, mut open) = (Vec::new(), Vec::<Piece>::new());
    for (index, token) in tokens.iter().enumerate() {
        let mut piece =
            Piece { range: index..index + 1, depth: open.len(), hash: FxBuildHasher.hash_one(token.text()) };
        if token.closer().is_some() {
            open.push(piece);
            continue;
        }
        let group = open.pop_if(|_| token.is_closer());
        let is_kept = group.is_some() || token.name().is_some();
        if let Some(group) = group {
            piece = Piece { range: group.range.start..index + 1, ..group };
        }
        if let Some(outer) = open.last_mut() {
            outer.hash = FxBuildHasher.hash_one((outer.hash, piece.hash));
        }
        pieces.extend(is_kept.then_some(piece));
    }
    pieces.sort_unstable_by_key(|piece| piece.range.start);
    pieces
}

/// The places where the user wrote one text. They are handed out in turn.
struct Candidates<'t> {
    depth: usize,
    places: Vec<&'t [Token]>,
    uses: usize,
}

/// Gives the tokens of an expansion the places of those that the macro passed on. Its operands were
/// `stream[operands]`, and `parsed` is in the order of its calls of `parse`.
pub fn recover_anchors(
    expansion: &mut [Token],
    stream: &[Token],
    operands: Range<usize>,
    parsed: &[Rc<Parsed>],
) {
    // A macro takes apart what it pops, but seldom what it has parsed.
    let (mut sources, mut next) = (Vec::new(), operands.start);
    for record in parsed {
        sources.extend([(stream.get(next..record.taken.start), usize::MAX), (Some(&record.tokens[..]), 0)]);
        next = next.max(record.taken.end);
    }
    sources.push((stream.get(next..operands.end), usize::MAX));

    let mut known = FxHashMap::<(u64, usize), Candidates>::default();
    for (tokens, deepest) in sources {
        let tokens = tokens.unwrap_or_default();
        for Piece { range, depth, hash } in pieces(tokens).into_iter().filter(|piece| piece.depth <= deepest)
        {
            let fresh = || Candidates { depth, places: Vec::new(), uses: 0 };
            let candidates = known.entry((hash, range.len())).or_insert_with(fresh);
            // A deeper twin most likely travels inside the group around it.
            if depth < candidates.depth {
                *candidates = fresh();
            }
            candidates.places.extend((depth == candidates.depth).then(|| &tokens[range]));
        }
    }

    let mut covered = 0;
    for Piece { range, hash, .. } in pieces(expansion) {
        if let Some(candidates) = known.get_mut(&(hash, range.len())).filter(|_| range.start >= covered) {
            let original = candidates.places[candidates.uses % candidates.places.len()];
            covered = range.end;
            candidates.uses += 1;
            expansion[range]
                .iter_mut()
                .zip(original)
                .for_each(|(token, original)| token.anchor = original.anchor);
        }
    }
}
