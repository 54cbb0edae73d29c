//! A session's files: the main one, the libraries, and what happens when one of them is saved.

use std::path::Path;
use std::rc::Rc;

use super::batch::{find_library, read_source};
use super::{Request, Session};
use crate::debugger::{Event, Refusal};
use crate::languages;
use crate::machine::Language;
use crate::source::{ReadError, Source, with_deep_stack};

/// What `:run` runs.
pub(super) struct Main {
    source: Rc<Source>,
    /// Its text is an editor's, and not to be read from the disk.
    is_buffer: bool,
    /// What its file held when that was last read.
    saved: Option<Rc<Source>>,
}

/// What is now at the path by which a source was found. That may be another file than before.
pub fn read_again(source: &Source) -> Result<Rc<Source>, ReadError> {
    match source.watched_path() {
        Some(path) => super::batch::read_source_as(source.name(), path),
        None => Ok(source.with_text(source.text())),
    }
}

fn unreadable(name: &str, error: &ReadError) -> String {
    format!("cannot read {name}: {error}")
}

impl Session {
    /// Makes a file the one that `:run` runs. It is read anew each time.
    pub fn open(&mut self, source: Rc<Source>) {
        self.main = Some(Main { saved: Some(Rc::clone(&source)), source, is_buffer: false });
        self.watch_files();
    }

    /// Makes an editor's text, saved or not, what `:run` runs and `:retry` takes its code from.
    pub fn set_main(&mut self, source: Rc<Source>) {
        let known = self.main.take().filter(|main| main.source.is_same_file(&source));
        let saved = known.map_or_else(|| read_again(&source).ok(), |main| main.saved);
        self.debugger.follow_edit(&source);
        self.main = Some(Main { source, is_buffer: true, saved });
        self.watch_files();
    }

    pub fn main(&self) -> Option<&Rc<Source>> {
        self.main.as_ref().map(|main| &main.source)
    }

    /// Starts afresh in a language, without a main file.
    pub fn set_language(&mut self, language: &'static dyn Language) {
        self.language = language;
        self.main = None;
        if let Err(refusal) = with_deep_stack(|| self.debugger.start_over(language)) {
            self.refuse(refusal);
        }
    }

    pub fn reruns_on_save(&self) -> bool {
        self.reruns_on_save
    }

    /// Makes the file with a name the main one. Its extension may choose another language.
    pub(super) fn open_named(&mut self, name: &str) -> Result<(), Refusal> {
        let source = self.find_file(name)?;
        let named = languages::by_extension(Path::new(name));
        let is_foreign = |other: &&dyn Language| other.profile().name != self.language.profile().name;
        self.language = named.filter(is_foreign).unwrap_or(self.language);
        self.open(source);
        Ok(())
    }

    /// The main file's current text.
    pub(super) fn read_main(&mut self) -> Result<Rc<Source>, Refusal> {
        let missing = || Refusal::Other("there is no file to run; :run FILE opens one".to_owned());
        let main = self.main.as_mut().ok_or_else(missing)?;
        if !main.is_buffer {
            let source = read_again(&main.source)
                .map_err(|error| Refusal::Other(unreadable(main.source.name(), &error)))?;
            if source.text() != main.source.text() {
                self.debugger.follow_edit(&source);
                main.source = source;
            }
        }
        Ok(Rc::clone(&main.source))
    }

    /// The file that a user means by a name: one that is in use, or else one that could be included.
    pub(super) fn find_file(&self, name: &str) -> Result<Rc<Source>, Refusal> {
        let name = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name);
        let libraries = self.debugger.libraries().iter().map(|status| &status.source);
        let is_meant = |source: &&Rc<Source>| {
            source.name() == name || source.path().is_some_and(|it| it.ends_with(name))
        };
        if let Some(main) = self.main.as_ref().filter(|main| main.is_buffer && is_meant(&&main.source)) {
            return Ok(Rc::clone(&main.source));
        }
        let in_use = self
            .main()
            .into_iter()
            .chain(libraries)
            .find(is_meant)
            .and_then(|source| read_again(source).ok());
        let including = self.main().cloned().unwrap_or_else(|| super::entry_source(""));
        let library_path = &self.debugger.machine().settings().library_path;
        let found = in_use.or_else(|| find_library(self.debugger.language(), library_path, &including, name));
        found
            .map_or_else(|| read_source(Path::new(name)), Ok)
            .map_err(|error| Refusal::Other(unreadable(name, &error)))
    }

    /// What the libraries' files hold now. One that cannot be read is reported and left out.
    pub(super) fn read_libraries(&mut self) -> Vec<Rc<Source>> {
        let known: Vec<_> =
            self.debugger.libraries().iter().map(|status| Rc::clone(&status.source)).collect();
        let mut read = |known: Rc<Source>| {
            read_again(&known)
                .inspect_err(|error| self.debugger.note_unreadable(&known, error.to_string()))
                .ok()
        };
        known.into_iter().filter_map(&mut read).collect()
    }

    pub(super) fn watch_files(&mut self) {
        let main = self.main.iter().map(|main| &main.source);
        let sources = self.debugger.libraries().iter().map(|status| &status.source).chain(main);
        self.watcher.watch(sources.filter_map(|source| source.watched_path()));
    }

    /// Reloads the files that were saved, or runs the program again.
    pub(super) fn follow_files(&mut self) {
        let has_news = self.watcher.take_news();
        if let Some(trouble) = self.watcher.take_trouble() {
            self.events.push(Event::Note(trouble));
        }
        if !has_news {
            return;
        }
        let main = self.notice_saved_main();
        let mut sources = self.read_libraries();
        let is_known = |source: &Rc<Source>| {
            let mut libraries = self.debugger.libraries().iter();
            libraries.any(|it| it.source.path() == source.path() && it.source.text() == source.text())
        };
        let has_new_text = main.iter().chain(&sources).any(|source| !is_known(source) && !source.is_blank());
        if self.reruns_on_save && self.main.is_some() && has_new_text {
            self.request(Request::Run { file: None });
        } else {
            sources.extend(main);
            self.debugger.update(&sources);
        }
    }

    /// Marks the main file as read, so that earlier saves cause no rerun or reload.
    pub(super) fn forget_saves(&mut self) {
        if let Some(main) = &mut self.main {
            main.saved = read_again(&main.source).ok();
        }
    }

    /// What the main file holds, if that is another text than when it was last read. Unless it is blank,
    /// that text is then the one to run.
    fn notice_saved_main(&mut self) -> Option<Rc<Source>> {
        let main = self.main.as_mut()?;
        let is_new =
            |source: &Rc<Source>| main.saved.as_ref().is_none_or(|saved| saved.text() != source.text());
        let source = read_again(&main.source).ok().filter(is_new)?;
        main.saved = Some(Rc::clone(&source));
        if !source.is_blank() {
            self.debugger.follow_edit(&source);
            main.source = Rc::clone(&source);
        }
        Some(source)
    }

    /// Runs one library again whole, or all of them if there is no name.
    pub(super) fn reload_whole(&mut self, name: Option<&str>) -> Result<(), Refusal> {
        let sources = match name {
            None if self.debugger.libraries().is_empty() => {
                return Err(Refusal::Other(
                    "the program has included no file; :run starts it afresh".to_owned(),
                ));
            }
            None => {
                let mut sources = self.read_libraries();
                sources.retain(|source| {
                    self.debugger.machine().libraries().any(|it| it.source.is_same_file(source))
                });
                sources
            }
            Some(name) => vec![self.find_file(name)?],
        };
        self.debugger.reload_whole(&sources)
    }
}
