//! Lays the unfolded part of the tree out as rows, and finds the next page that it lacks.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::pages::{List, PageName, Pages};
use crate::debugger::{Call, Debugger};

/// In a deep stack, the tree starts at least this many calls outside the present, and its start moves by twice as many.
const CALLS_AROUND: usize = 20;

/// The tree unfolds by itself to this level at most, since each level takes a replay.
const DEEPEST_FOLLOWED: usize = 200;

pub struct Row {
    pub level: usize,
    pub kind: RowKind,
}

pub enum RowKind {
    Call(CallRow),
    /// Calls that have not been fetched.
    More(PageName),
    /// How many calls lie around the first row.
    Outer(usize),
}

pub struct CallRow {
    pub call: Rc<Call>,
    /// Nothing if it made no calls.
    pub is_unfolded: Option<bool>,
    /// The step at which its result arises, which tail calls share with the call that they replaced.
    pub return_step: u64,
}

impl Row {
    pub fn call(&self) -> Option<&CallRow> {
        if let RowKind::Call(row) = &self.kind { Some(row) } else { None }
    }

    /// Rises from row to row. A row of more calls has the step of the first of them.
    pub fn step(&self) -> u64 {
        match &self.kind {
            RowKind::Call(row) => row.call.step,
            RowKind::More(page) => page.start.after_step + 1,
            RowKind::Outer(_) => 0,
        }
    }
}

#[derive(Default)]
pub struct Outline {
    pub rows: Vec<Row>,
    /// The row of the innermost call that holds the present.
    pub current: Option<usize>,
    pub missing: Option<PageName>,
}

pub struct Outliner<'a> {
    pub pages: &'a Pages,
    pub debugger: &'a Debugger,
    /// Whether the user has unfolded a call or folded it, by its first step.
    pub choices: &'a BTreeMap<u64, bool>,
    pub outline: Outline,
}

impl Outliner<'_> {
    /// Unless `shows_outer`, the outer calls of a deep stack are left out.
    pub fn lay_out(mut self, shows_outer: bool) -> Outline {
        let is_paused = self.debugger.pause().is_some();
        match self.inner_start().filter(|_| is_paused && !shows_outer) {
            Some((outer, step)) => {
                self.outline.rows.push(Row { level: 0, kind: RowKind::Outer(outer) });
                self.add_list(&List::Single(step), 0, true);
            }
            None => self.add_list(&List::Outermost, 0, is_paused),
        }
        self.outline
    }

    /// In a deep stack, how many calls to leave out, and the first step of the next.
    fn inner_start(&self) -> Option<(usize, u64)> {
        let mut calls = self.debugger.calls_under_way(None, self.pages.function.as_deref());
        let spare = calls.clone().count().saturating_sub(CALLS_AROUND);
        let outer = spare - spare % (2 * CALLS_AROUND);
        let step = calls.nth(outer)??;
        (outer > 0 && step > self.debugger.extent().first).then_some((outer, step))
    }

    fn add_list(&mut self, list: &List, level: usize, holds_present: bool) {
        let pages = self.pages;
        let name = |start| PageName { list: list.clone(), start };
        let missing = match pages.of(list).find(|page| page.is_outdated) {
            Some(page) => Some(page.start),
            None if pages.of(list).next().is_none() => Some(list.start()),
            None => holds_present.then(|| pages.missing_at_present(list, self.debugger)).flatten(),
        };
        self.outline.missing = self.outline.missing.take().or(missing.map(name));
        let mut reached = pages.of(list).next().map(|page| page.start);
        for page in pages.of(list).filter(|page| !page.calls.is_empty() || page.start == list.start()) {
            let Some(start) = reached else { break };
            if page.start.after_step > start.after_step {
                self.outline.rows.push(Row { level, kind: RowKind::More(name(start)) });
            }
            let is_alone = level == 0 && page.calls.len() == 1;
            for call in page.calls.iter().filter(|call| call.step > start.after_step) {
                let head = list.parent().filter(|_| call.is_tail).unwrap_or(call);
                self.add_call(call, head.last_step, level, is_alone);
            }
            reached = page.next.map(|next| std::cmp::max_by_key(start, next, |start| start.after_step));
        }
        self.outline.rows.extend(reached.map(|start| Row { level, kind: RowKind::More(name(start)) }));
    }

    fn add_call(&mut self, call: &Rc<Call>, return_step: u64, level: usize, is_alone: bool) {
        let holds_present = holds_present(call, self.debugger);
        if holds_present {
            self.outline.current = Some(self.outline.rows.len());
        }
        let inside = List::Inside(Rc::clone(call));
        let first_page = self.pages.of(&inside).next();
        let is_empty = first_page.is_some_and(|page| page.calls.is_empty() && !page.is_outdated);
        let unfolds_itself = is_alone || holds_present && level < DEEPEST_FOLLOWED;
        let is_unfolded = (call.makes_calls && !is_empty)
            .then(|| self.choices.get(&call.step).copied().unwrap_or(unfolds_itself));
        let row = CallRow { call: Rc::clone(call), is_unfolded, return_step };
        self.outline.rows.push(Row { level, kind: RowKind::Call(row) });
        if is_unfolded == Some(true) {
            self.add_list(&inside, level + 1, holds_present);
        }
    }
}

pub fn holds_present(call: &Call, debugger: &Debugger) -> bool {
    debugger.pause().is_some()
        && call.task == debugger.machine().strand()
        && (call.step..=call.last_step).contains(&debugger.extent().now)
}
