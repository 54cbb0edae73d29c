//! Changing the text. Every change goes through [`Editor::splice`] inside [`Editor::change`], which
//! keep the selection and the undo history in step with it.

use std::ops::Range;

use super::history::{Cause, Edit};
use super::{Action, Clipboard, Editor, Kind, Outcome};
use crate::ide::{Lines, Point};
use crate::source::{Position, unify_line_ends};

impl Editor {
    /// Runs `work`, and makes what it splices one step to undo.
    pub(super) fn change(&mut self, cause: Cause, work: impl FnOnce(&mut Editor)) {
        let before = self.selection;
        self.pairing.pass(before.range().start);
        work(self);
        let edits = std::mem::take(&mut self.edits);
        if !edits.is_empty() {
            self.history.record(cause, edits, before, self.selection);
        }
    }

    pub(super) fn splice(&mut self, range: Range<Point>, text: &str) {
        if !range.is_empty() || !text.is_empty() {
            let removed = self.apply(&range, text);
            self.edits.push(Edit { start: range.start, removed, inserted: text.into() });
        }
    }

    fn apply(&mut self, range: &Range<Point>, text: &str) -> String {
        let end = range.start.after(text);
        self.version += 1;
        self.expansions.clear();
        self.pairing.follow(range, end);
        self.folds.follow_edit(range, end);
        self.select(self.selection.anchor.moved(range, end)..self.selection.cursor.moved(range, end));
        self.content.replace(range, text)
    }

    pub(super) fn insert(&mut self, text: &str) {
        self.splice(self.selection.range(), text);
    }

    /// Text from outside as an editor can hold it.
    pub(super) fn admit(text: &str) -> String {
        unify_line_ends(text.replace('\0', "\u{fffd}"))
    }

    pub(super) fn type_character(&mut self, character: char) {
        let cause = if character.is_whitespace() { Cause::TypingSpace } else { Cause::TypingWord };
        self.change(cause, |editor| editor.type_in_pairs(character));
    }

    pub(super) fn type_plainly(&mut self, character: char) {
        let start = self.selection.range().start;
        let starts_line = start == self.text().indentation_end(start.line);
        self.insert(character.encode_utf8(&mut [0; 4]));
        if starts_line && ")]}".contains(character) && self.content.state_at_line(start.line).depth > 0 {
            self.indent_line(start.line);
        }
    }

    /// Inserts text as it is, without indenting, as one step to undo.
    pub fn paste(&mut self, text: &str) -> Outcome {
        if self.is_read_only {
            return Outcome::ReadOnly;
        }
        self.completion = None;
        let text = Editor::admit(text);
        self.change(Cause::Action, |editor| {
            let start = editor.selection.range().start;
            editor.insert(&text);
            editor.drop_pasted_closers(start);
        });
        Outcome::Done
    }

    /// Puts `text` in the place of each range, as one step to undo. The ranges are in order and apart.
    pub fn replace_ranges(&mut self, ranges: impl DoubleEndedIterator<Item = Range<Position>>, text: &str) {
        self.completion = None;
        self.change(Cause::Action, |editor| {
            for Range { start, end } in ranges.rev() {
                editor.splice(editor.text().point(start)..editor.text().point(end), text);
            }
        });
    }

    /// Replaces the whole text as one step to undo, and puts the cursor at its end.
    pub fn set_text(&mut self, text: &str) {
        self.update_text(text);
        self.place(self.text().end(), false);
    }

    /// Replaces the whole text as one step to undo. Lines that are the same at the start and at the
    /// end are left alone, so that the cursor and breakpoints stay with their code. Gives the place where the
    /// change starts.
    pub fn update_text(&mut self, text: &str) -> Position {
        let (old, new) = (self.contents(), Editor::admit(text));
        let same = |(one, other): (&str, &str)| (one == other).then_some(one.len());
        let (old_lines, new_lines) = (old.split_inclusive('\n'), new.split_inclusive('\n'));
        let head: usize = old_lines.zip(new_lines).map_while(same).sum();
        let (old_lines, new_lines) = (old[head..].split_inclusive('\n'), new[head..].split_inclusive('\n'));
        let tail: usize = old_lines.rev().zip(new_lines.rev()).map_while(same).sum();
        let start = Point::default().after(&old[..head]);
        let range = start..start.after(&old[head..old.len() - tail]);
        let kept = Some(self.cursor()).filter(|_| (range.start..=range.end).contains(&self.selection.cursor));
        self.completion = None;
        self.change(Cause::Action, |editor| {
            editor.splice(range, &new[head..new.len() - tail]);
            if let Some(position) = kept {
                editor.place(editor.text().point(position), false);
            }
        });
        self.text().position(start)
    }

    /// Carries out an action that changes the text.
    pub(super) fn edit(&mut self, action: Action, clipboard: &mut Clipboard) {
        let cursor = self.selection.cursor;
        let is_deleting =
            matches!(action, Action::DeleteLeft | Action::DeleteRight) && self.selection.is_empty();
        self.change(if is_deleting { Cause::Deleting } else { Cause::Action }, |editor| match action {
            _ if editor.edit_structure(action) => {}
            Action::Undo => editor.undo(),
            Action::Redo => editor.redo(),
            Action::Cut => {
                let range = editor.copy(clipboard);
                editor.splice(range, "");
            }
            Action::Paste => {
                let start = Point::new(cursor.line, 0);
                let is_line = clipboard.is_line && editor.selection.is_empty() && editor.kind == Kind::File;
                let range = if is_line { start..start } else { editor.selection.range() };
                editor.splice(range.clone(), &Editor::admit(&clipboard.text));
                editor.drop_pasted_closers(range.start);
            }
            Action::Enter | Action::BreakLine => editor.break_line(),
            Action::DeleteLeft => editor.delete_to(editor.target(Action::Left)),
            Action::DeleteRight => editor.delete_to(editor.target(Action::Right)),
            Action::DeleteWordLeft => editor.delete_to(editor.target(Action::WordLeft)),
            Action::DeleteWordRight => editor.delete_to(editor.target(Action::WordRight)),
            Action::DeleteToStart => {
                editor.delete_to(Point::new(cursor.line, 0).min(editor.target(Action::Left)))
            }
            Action::DeleteToEnd => {
                editor.delete_to(editor.target(Action::LineEnd).max(editor.target(Action::Right)))
            }
            Action::Duplicate => {
                let Range { start, end } = editor.whole_lines();
                let line_break = if end.byte > 0 || start == end { "\n" } else { "" };
                editor.splice(start..start, &(editor.text().slice(&(start..end)) + line_break));
            }
            Action::Indent => editor.indent(),
            Action::Outdent => editor.outdent(),
            Action::Reindent => editor.reindent(),
            Action::ToggleComment => editor.toggle_comment(editor.selected_lines()),
            _ => {}
        });
    }

    /// Deletes the selection, or else from the cursor to `target`.
    fn delete_to(&mut self, target: Point) {
        if self.selection.is_empty() {
            self.place(target, true);
        }
        self.insert("");
    }

    /// Copies the selection or else the line, and says which range that was.
    pub(super) fn copy(&self, clipboard: &mut Clipboard) -> Range<Point> {
        let range = if self.selection.is_empty() { self.whole_lines() } else { self.selection.range() };
        let is_line = self.selection.is_empty() && self.kind == Kind::File;
        if !range.is_empty() {
            clipboard.set(self.text().slice(&range) + if is_line && range.end.byte > 0 { "\n" } else { "" });
            clipboard.is_line = is_line;
        }
        range
    }

    fn undo(&mut self) {
        let Some(step) = self.history.undo() else { return };
        for Edit { start, removed, inserted } in step.edits.iter().rev() {
            self.apply(&(*start..start.after(inserted)), removed);
        }
        self.select(step.before.anchor..step.before.cursor);
    }

    fn redo(&mut self) {
        let Some(step) = self.history.redo() else { return };
        for Edit { start, removed, inserted } in &step.edits {
            self.apply(&(*start..start.after(removed)), inserted);
        }
        self.select(step.after.anchor..step.after.cursor);
    }
}
