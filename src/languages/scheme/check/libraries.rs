//! Follows a file's libraries, imports and includes, without running them.

use super::Checker;
use crate::languages::scheme::evaluate::Group;
use crate::languages::scheme::libraries::files::{self, Destination};
use crate::languages::scheme::libraries::{Declaration, ImportSet, registry};
use crate::languages::scheme::syntax::Syntax;
use crate::languages::scheme::{autoload, keyword};
use crate::source::{Diagnostic, Location, SyntaxError};

impl Checker<'_> {
    pub(super) fn declaration(
        &mut self,
        group: &Group,
        form: &Syntax,
        declaration: Declaration,
    ) -> Result<(), Box<Diagnostic>> {
        let placed = |error: SyntaxError| Box::new(error.in_source(&group.source));
        match declaration {
            Declaration::Library(name, forms) => {
                registry::begin(&mut self.machine, name.symbol());
                let first_use = self.facts.uses.len();
                let body = group.library(form, &name, forms);
                autoload::claim(&mut self.machine, &body);
                let outcome = self.forms(&body);
                registry::finish(&mut self.machine, name.symbol());
                // An export may name a macro or an import, which is no variable of the library's.
                let mut uses = self.facts.uses.split_off(first_use);
                uses.retain(|&(name, ..)| {
                    keyword::entry(&self.machine, name).is_none() || self.machine.global(name).is_some()
                });
                self.facts.uses.append(&mut uses);
                return outcome;
            }
            Declaration::Import(sets) => {
                sets.iter().try_for_each(|set| self.import(group, set)).map_err(placed)?
            }
            Declaration::Export(exports) => {
                group
                    .home
                    .0
                    .into_iter()
                    .for_each(|library| registry::export(&mut self.machine, library, &exports));
                for export in exports {
                    self.log.note_use(export.inner, export.span, None);
                    let place = Location::new(&group.source, export.span);
                    self.facts.uses.push((group.home.qualify(export.inner), place, None));
                }
            }
            Declaration::Include(name, inclusion) => {
                let missing = || placed(SyntaxError::new(format!("cannot find the file {name}"), form.span));
                let source = (self.library)(&group.source, &name).ok_or_else(missing)?;
                self.read_library(&source, Destination { home: group.home, inclusion });
            }
        }
        Ok(())
    }

    fn import(&mut self, group: &Group, set: &ImportSet) -> Result<(), SyntaxError> {
        let library = &set.library;
        if !registry::is_ready(&self.machine, library) {
            let file = library.files().iter().find_map(|name| (self.library)(&group.source, name));
            let file = file.ok_or_else(|| files::missing_library(library))?;
            let errors = self.facts.errors.len();
            self.read_library(&file, Destination::default());
            if !registry::is_ready(&self.machine, library) {
                let cause = self.facts.errors.get(errors).map(Diagnostic::to_string);
                return Err(SyntaxError { help: cause, ..files::absent_from(&file, library) });
            }
        }
        registry::import(&mut self.machine, group.home, set)
    }
}
