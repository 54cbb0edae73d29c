//! What a language gives the rest of stepl, as one trait for each kind of caller.

mod analysis;
mod evaluation;
mod inspection;
mod occurrences;
mod reloading;
mod rules;

pub use analysis::{Analysis, Definition, FindLibrary, Outline};
pub use evaluation::{Evaluation, Program, Purpose, Style};
pub use inspection::{Inspection, Prominence, StrandView, View, ViewPart};
pub use occurrences::{NameLog, NameTokens, Occurrence, Referent};
pub use reloading::Reloading;
pub use rules::TextRules;

use super::Section;
use crate::compiler::Dialect;
use crate::value::Symbol;

/// The plain facts about a language.
pub struct Profile {
    /// Its name for `--lang`, its syntax file and its page in the manual.
    pub name: &'static str,
    /// Its name for people.
    pub title: &'static str,
    /// In lower case, the usual one first.
    pub extensions: &'static [&'static str],
    pub dialect: Dialect,
    /// The libraries that are compiled in, each as its file name and its text.
    pub libraries: &'static [(&'static str, &'static str)],
}

/// A language has no state. What must last is in the machine: in the heap, or in hidden globals.
pub trait Language: Evaluation + Analysis + Inspection + Reloading + Sync {
    fn profile(&self) -> &'static Profile;

    /// Every built-in, keyword and library name, by subject.
    fn sections(&self) -> &'static [Section];

    /// As [`Language::sections`], and then the names that are [loaded on first use](super::Autoload).
    fn documented_sections(&self) -> Vec<&'static Section> {
        self.sections().iter().collect()
    }

    /// The symbol that a name stands for when it is written in a program.
    fn symbol(&self, name: &str) -> Symbol {
        Symbol::new(name)
    }

    /// How programs write the name of a binding or a global, if it is stored with a mark of its kind.
    fn spelling<'n>(&self, name: &'n str) -> &'n str {
        name
    }
}
