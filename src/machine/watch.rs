//! Noticing writes to a few lexical variables, without stamping every write.
//!
//! Only compiled code writes such a variable. The loop reports what it stores in environments, and a
//! register's writes are seen at those of its `Wrote` probes that interest the hooks.

use super::hooks::Wake;
use super::{Machine, Place, Runtime};
use crate::value::Value;

#[derive(Clone, Default)]
pub(super) struct Watch {
    pub is_on: bool,
    /// The latest writes of interest, which all came just before `step`.
    pub writes: Vec<Place>,
    step: u64,
}

impl Watch {
    pub fn written_at(&self, place: Place) -> Option<u64> {
        self.writes.contains(&place).then_some(self.step)
    }

    fn add(&mut self, place: Place, step: u64) {
        if std::mem::replace(&mut self.step, step) != step {
            self.writes.clear();
        }
        self.writes.push(place);
    }
}

impl Runtime {
    /// Whether the loop has to report what it stores in environments.
    #[inline]
    pub(super) fn is_watching_fields(&self) -> bool {
        let may_be_field = |place: &Place| *place == Place::NOWHERE || matches!(place, Place::Field(..));
        self.tracking.watch.is_on && self.tracking.kept.iter().any(may_be_field)
    }

    pub(super) fn wake_at_next_step(&mut self) {
        self.tracking.has_news = true;
        self.wake = Wake::default();
    }

    /// Notes a write to a register or to a field of an environment.
    #[inline(never)]
    pub(super) fn note_variable_write(&mut self, place: Place) {
        let is_kept = self.tracking.kept.contains(&place);
        // A variable that is still looked for may turn out to be this one.
        let is_candidate = is_kept || self.tracking.kept.contains(&Place::NOWHERE);
        if !is_candidate || !self.tracking.watch.is_on || self.is_trial {
            return;
        }
        self.tracking.watch.add(place, self.state.steps + 1);
        if is_kept || matches!(place, Place::Register(_)) {
            self.wake_at_next_step();
        }
    }

    /// Notes the first values of an environment's variables, which come after its link.
    #[inline(never)]
    pub(super) fn note_new_environment(&mut self, environment: Value, count: usize) {
        if self.tracking.kept.contains(&Place::NOWHERE) {
            (1..=count).for_each(|field| self.note_variable_write(Place::Field(environment, field)));
        }
    }
}

impl Machine {
    /// Makes the hooks due at the step after a write to a lexical variable in a kept place, where
    /// [`Machine::written_at`] then knows of it. This lasts until [`Machine::track_writes`] is called.
    pub fn watch_kept_variables(&mut self) {
        self.tracking.watch.is_on = true;
    }
}
