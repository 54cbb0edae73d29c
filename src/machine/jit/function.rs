//! What the native tier keeps for one function: its feedback and its translations.
//!
//! Clones of a machine share it, and it is dropped with the function's code.

use std::rc::Rc;

use super::Tiering;
use super::feedback::Seen;
use super::translate::{Listener, Translation, listeners_of, translate};
use crate::compiler::Code;
use crate::machine::Runtime;
use crate::value::CodeId;

/// One for a run, and the others for the questions and breakpoints that take turns with it.
const MOST_TRANSLATIONS: usize = 3;

/// A function is cold until the interpreter has run so many short slices that start in it.
const COLD_SLICES: u32 = 64;

#[derive(Default)]
pub struct Function {
    cold_slices: u32,
    /// For each operation, once any has run.
    seen: Vec<Seen>,
    reached: u32,
    /// Rises whenever `seen` has changed.
    version: u32,
    /// The operations that have run outside native code since a translation was last considered.
    heat: u32,
    times_translated: u32,
    /// Each with the version that it was written for, the newest last.
    translations: Vec<(u32, Rc<Translation>)>,
    /// It is too large, or the system has no executable memory for it.
    pub is_refused: bool,
}

impl Function {
    /// Whether the function has run too little to be worth feedback. Asking counts as one more slice.
    pub fn is_still_cold(&mut self, tiering: Tiering) -> bool {
        let is_cold = tiering == Tiering::Hot && self.cold_slices < COLD_SLICES;
        self.cold_slices += u32::from(is_cold);
        is_cold
    }

    /// Notes the operation that the machine is about to interpret.
    pub fn note(&mut self, runtime: &Runtime, code: &Code, index: usize, was_declined: bool) {
        // A call that is declined is a sample of many that Rust has made.
        self.heat += if was_declined && code.ops()[index].callee().is_some() { 32 } else { 1 };
        self.seen.resize_with(code.ops().len(), Seen::default);
        self.reached += u32::from(!self.seen[index].is_reached());
        self.version += u32::from(self.seen[index].note(runtime, code, index, was_declined));
    }

    /// Whether warming up has cost about as much as translating would.
    pub fn is_hot(&self, tiering: Tiering) -> bool {
        match tiering {
            Tiering::Eager => self.heat > 0 || self.translations.is_empty(),
            Tiering::Hasty => self.heat >= 4 << (self.times_translated / 4).min(8),
            _ => self.heat >= (300 + 8 * self.reached) << (self.times_translated / 2).min(6),
        }
    }

    /// A translation that listens at just the probes which interest the hooks now.
    pub fn suitable(&self, code: &Code) -> Option<Rc<Translation>> {
        let listeners = (!self.translations.is_empty()).then(|| listeners_of(code))?;
        let found =
            self.translations.iter().find(|(_, known)| have_same_places(&known.listeners, &listeners));
        found.map(|(_, translation)| Rc::clone(translation))
    }

    /// A translation for all that is known now.
    pub fn up_to_date(&mut self, runtime: &Runtime, id: CodeId) -> Option<Rc<Translation>> {
        let code = runtime.codes.get(id);
        let listeners = listeners_of(code);
        self.heat = 0;
        let is_current = |(version, known): &&(u32, Rc<Translation>)| {
            *version == self.version && known.listeners == listeners
        };
        if let Some((_, translation)) = self.translations.iter().find(is_current) {
            return Some(Rc::clone(translation));
        }
        if runtime.settings.tiering == Tiering::Eager && self.times_translated == 0 {
            self.seen = vec![Seen::everything(); code.ops().len()];
        }
        self.translations.retain(|(_, known)| !have_same_places(&known.listeners, &listeners));
        if self.translations.len() == MOST_TRANSLATIONS {
            self.translations.remove(0);
        }
        let translation = translate(runtime, id, &self.seen, listeners).map(Rc::new);
        self.times_translated += 1;
        self.is_refused = translation.is_none();
        self.translations.extend(translation.clone().map(|translation| (self.version, translation)));
        translation
    }
}

fn have_same_places(left: &[Listener], right: &[Listener]) -> bool {
    left.iter().map(|listener| listener.index).eq(right.iter().map(|listener| listener.index))
}
