//! Folds: runs of lines that are hidden behind the line above them, their head.
//!
//! The cursor is never in a hidden line. Whatever puts it there, or edits a fold, opens that fold.

use std::ops::{Range, RangeInclusive};

use super::{Editor, Note};
use crate::ide::{Lines, Point};
use crate::workbench::cells::counted;
use crate::workbench::theme::Role;

/// The hidden lines of each fold, from 0 and in order. No fold's head is hidden by another.
#[derive(Clone, Debug, Default)]
pub struct Folds(Vec<Range<usize>>);

impl Folds {
    fn hiding(&self, line: usize) -> Option<&Range<usize>> {
        self.0.get(self.0.partition_point(|fold| fold.end <= line)).filter(|fold| fold.start <= line)
    }

    pub fn is_head(&self, line: usize) -> bool {
        self.hiding(line + 1).is_some_and(|fold| fold.start == line + 1)
    }

    /// The line itself, or the head of the fold that hides it.
    pub fn shown_for(&self, line: usize) -> usize {
        self.hiding(line).map_or(line, |fold| fold.start - 1)
    }

    /// The next line that is not hidden, which may lie past the end of the text.
    pub fn next_shown(&self, line: usize) -> usize {
        self.hiding(line + 1).map_or(line + 1, |fold| fold.end)
    }

    pub fn reveal(&mut self, line: usize) {
        self.0.retain(|fold| !fold.contains(&line));
    }

    /// Opens the folds that a replacement touches, and moves those below it. The new text ends at `end`.
    pub fn follow_edit(&mut self, replaced: &Range<Point>, end: Point) {
        self.0.retain_mut(|fold| {
            let is_below = replaced.end <= Point::new(fold.start - 1, 0);
            if is_below {
                *fold = fold.start - replaced.end.line + end.line..fold.end - replaced.end.line + end.line;
            }
            is_below || fold.end <= replaced.start.line
        });
    }

    /// What stands after the head of each fold among some lines.
    pub fn notes(&self, lines: &Range<usize>) -> impl Iterator<Item = Note> {
        self.0.iter().filter(|fold| lines.contains(&(fold.start - 1))).map(|fold| {
            Note::new(fold.start, format!("⋯ {}", counted(fold.len() as u64, "line")), Role::Muted)
        })
    }
}

impl Editor {
    /// Hides all but the first of some lines, which count from 1. Says whether there was any to hide.
    pub fn fold(&mut self, lines: RangeInclusive<usize>) -> bool {
        let hidden = (*lines.start()).max(1)..(*lines.end()).min(self.lines().len());
        if hidden.is_empty() {
            return false;
        }
        if hidden.contains(&self.selection.cursor.line) {
            self.place(self.text().indentation_end(hidden.start - 1), false);
        }
        let folds = &mut self.folds.0;
        folds.retain(|fold| fold.end < hidden.start || hidden.end < fold.start);
        folds.insert(folds.partition_point(|fold| fold.start < hidden.start), hidden);
        self.viewport.follow_cursor();
        true
    }

    /// Opens the fold whose head is a line, counted from 1. Says whether there was one.
    pub fn unfold(&mut self, line: usize) -> bool {
        let is_head = self.folds.is_head(line - 1);
        self.folds.reveal(line);
        is_head
    }

    /// Says whether anything was folded.
    pub fn unfold_all(&mut self) -> bool {
        self.viewport.follow_cursor();
        !std::mem::take(&mut self.folds.0).is_empty()
    }
}
