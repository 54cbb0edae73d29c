//! A machine's table of the translations that it uses, by the number of their code.
//!
//! It is only a cache: a clone starts with an empty one, and an alert of the probes empties it.

use std::cell::Cell;
use std::rc::Rc;

use super::translate::Translation;
use crate::compiler::{Arity, Code, Op};
use crate::value::CodeId;

thread_local! {
    /// How often probes have been alerted. Clones share their probes, so an alert in one concerns all.
    static ALERTS: Cell<u64> = const { Cell::new(0) };
}

/// One row, as native code reads it.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Link {
    /// Where a call goes.
    pub call: usize,
    /// The address of the first operation.
    pub ops: usize,
    /// For each operation, where native code can be entered, or 0.
    pub entries: *const usize,
    /// The bytes of all operations, or 0 without a translation.
    pub length: u32,
    /// See [`Link::shape`].
    pub shape: u8,
    pub is_lenient: bool,
    /// The hooks have been asked about the code's probes.
    is_resolved: bool,
}

impl Link {
    /// The shape that no call matches.
    const NO_SHAPE: u8 = u8::MAX;

    const NONE: Link = Link {
        call: 0,
        ops: 0,
        entries: std::ptr::null(),
        length: 0,
        shape: Link::NO_SHAPE,
        is_lenient: false,
        is_resolved: false,
    };

    /// A list of parameters in one byte, if it is short enough.
    pub fn shape(parameters: usize, has_rest: bool) -> Option<u8> {
        (parameters < 127).then(|| parameters as u8 * 2 + u8::from(has_rest))
    }
}

#[derive(Default)]
pub struct Links {
    table: Vec<Link>,
    /// What the rows of the table point into.
    translations: Vec<Option<Rc<Translation>>>,
    /// Translations that have been unlinked, and may still be on the processor's stack.
    retired: Vec<Rc<Translation>>,
    /// The count of alerts when the table was last emptied.
    alerts: u64,
    /// Frames have been dropped or code has been unlinked, so the calls on the processor's stack must not return.
    pub is_disturbed: bool,
    /// The greatest of the translations' margins. Nearer than this to the hooks' step, the interpreter runs.
    pub step_margin: u64,
    /// How often native code has asked Rust for a call, and how often it has been entered.
    pub calls: u64,
    pub runs: u64,
}

impl Clone for Links {
    fn clone(&self) -> Links {
        Links::default()
    }
}

impl Links {
    pub fn note_alert() {
        ALERTS.set(ALERTS.get() + 1);
    }

    /// Drops what is out of date. No native code may be running.
    #[inline]
    pub fn tidy(&mut self) {
        self.retired.clear();
        if std::mem::replace(&mut self.alerts, ALERTS.get()) != ALERTS.get() {
            self.table.clear();
            self.translations.clear();
            self.step_margin = 0;
        }
    }

    /// The table, with a row for each of `count` functions.
    #[inline]
    pub fn table(&mut self, count: usize) -> &mut [Link] {
        if self.table.len() < count {
            self.table.resize(count, Link::NONE);
            self.translations.resize(count, None);
        }
        &mut self.table
    }

    /// Whether this is the first question about a function since the last alert.
    #[inline]
    pub fn resolve(&mut self, id: CodeId) -> bool {
        let index = id.0 as usize;
        !std::mem::replace(&mut self.table(index + 1)[index].is_resolved, true)
    }

    /// Makes a translation the one in use. The function has been resolved, and no native code is running.
    pub fn link(&mut self, id: CodeId, code: &Code, translation: Rc<Translation>) {
        self.table[id.0 as usize] = Link {
            call: translation.start(),
            ops: code.ops().as_ptr().addr(),
            entries: translation.entries.as_ptr(),
            length: size_of_val(code.ops()) as u32,
            shape: Link::shape(code.parameters, code.has_rest).unwrap_or(Link::NO_SHAPE),
            is_lenient: matches!(code.arity, Arity::Lenient(_)),
            is_resolved: true,
        };
        self.step_margin = self.step_margin.max(translation.step_margin);
        self.translations[id.0 as usize] = Some(translation);
    }

    /// This is due when the code with a number is freed or changed.
    pub fn unlink(&mut self, index: usize) {
        if let Some(link) = self.table.get_mut(index) {
            *link = Link::NONE;
            self.retired.extend(self.translations[index].take());
            self.is_disturbed = true;
        }
    }

    /// Where native code can be entered at an operation of a function.
    #[inline]
    pub fn entry(&self, id: CodeId, op: *const Op) -> Option<usize> {
        let translation = self.translations.get(id.0 as usize)?.as_ref()?;
        let index = op.addr().wrapping_sub(self.table[id.0 as usize].ops) / size_of::<Op>();
        translation.entries.get(index).copied().filter(|&address| address != 0)
    }
}
