//! Finding and running included files.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Answer, Fault, FileId, Native, Outcome, Profile, Program, Purpose, Request, Runtime, Signal};
use crate::source::{Origin, Source};
use crate::value::Value;

/// Where an included file is looked for, after the including file's folder and before the library
/// path and the built-in libraries.
#[derive(Clone, Copy, Default)]
pub struct Search {
    pub working_folder: bool,
    /// The language's extension may be left off.
    pub adds_extension: bool,
}

impl Search {
    /// The names that a file may have.
    pub fn names(self, name: &str, profile: &Profile) -> Vec<String> {
        let extended = profile.extensions.iter().take(usize::from(self.adds_extension));
        [name.to_owned()].into_iter().chain(extended.map(|extension| format!("{name}.{extension}"))).collect()
    }

    /// The folders to look in, each with the way that messages write it.
    pub fn folders(self, including: Option<&Source>, library_path: &[PathBuf]) -> Vec<(PathBuf, PathBuf)> {
        let parent = |path: &Path| path.parent().map(Path::to_owned).unwrap_or_default();
        let beside =
            including.and_then(|source| Some((parent(source.path()?), parent(Path::new(source.name())))));
        let working = (beside.is_none() || self.working_folder).then(Default::default);
        beside
            .into_iter()
            .chain(working)
            .chain(library_path.iter().map(|folder| (folder.clone(), folder.clone())))
            .collect()
    }
}

impl Profile {
    /// The built-in library with this file name.
    pub fn library(&self, name: &str) -> Option<Rc<Source>> {
        let (name, text) = self.libraries.iter().find(|(known, _)| *known == name)?;
        Some(Source::new(*name, Origin::Corelib, *text))
    }
}

/// Takes a wrapped `Program`, and the two values that it cannot hold itself.
static RUN: Native =
    Native::internal("load", |runtime, arguments| match runtime.heap.foreign::<Program>(arguments[0]) {
        Some(program) => runtime
            .language
            .run(runtime, &Program { scope: arguments[1], locals: arguments[2], ..Program::clone(&program) }),
        None => Ok(Value::VOID),
    });

/// Marks on the stack that a source is being run.
static RUNNING: Native = Native::internal("load", |runtime, arguments| {
    let (program, value) = (runtime.heap.foreign::<Program>(arguments[0]), arguments[1]);
    let index =
        program.and_then(|program| runtime.return_to_source(|source| Rc::ptr_eq(source, &program.source)));
    let Some(index) = index else { return Ok(value) };
    runtime.close_form(true);
    let outcome = match runtime.take_replacement(None) {
        Some((file, replacement)) => runtime.run_replacement(file, &replacement, Native::IDENTITY, value),
        None => Ok(value),
    };
    runtime.close_sources(index);
    outcome
});

impl Runtime {
    /// Finds and reads the file that the running code includes by `name`.
    pub fn find_source(&mut self, name: &str, search: Search) -> Result<Rc<Source>, Signal> {
        let (profile, including) = (self.language.profile(), self.including_source());
        let names = search.names(name, profile);
        let builtin = || names.iter().find_map(|name| profile.library(name));
        // A built-in library includes its own kind, whatever files lie around.
        if let Some(source) = including.as_ref().filter(|source| source.is_corelib()).and_then(|_| builtin())
        {
            return Ok(source);
        }
        let mut unreadable = None;
        for (folder, shown) in search.folders(including.as_deref(), &self.settings.library_path) {
            for name in &names {
                let Answer::Path(path) = self.ask(&Request::Locate(folder.join(name)))? else { continue };
                match self.ask_text(&Request::ReadFile(path.clone())) {
                    Ok(text) => {
                        // A file beside one that was found through a linked folder follows that link too.
                        let alias = including.as_ref().and_then(|source| source.alias_of_folder(&folder));
                        let mut found_at = folder.join(name);
                        if let Some(alias) = alias
                            && self.ask(&Request::Locate(alias.to_owned()))? == Answer::Path(folder.clone())
                        {
                            found_at = alias.join(name);
                        }
                        // The working folder comes from the host, so that a replay gets the same one.
                        if found_at.is_relative() {
                            found_at = match self.ask(&Request::Locate(".".into()))? {
                                Answer::Path(working_folder) => working_folder.join(found_at),
                                _ => path.clone(),
                            };
                        }
                        return Ok(Source::file(
                            shown.join(name).display().to_string(),
                            found_at,
                            path,
                            text,
                        ));
                    }
                    Err(signal) => unreadable = unreadable.or(Some(signal)),
                }
            }
        }
        builtin().ok_or_else(|| {
            unreadable.unwrap_or_else(|| Fault::Io(format!("cannot find the file {name}")).into())
        })
    }

    /// The source that an include is written in: the running code's if it has a file, else the
    /// innermost one being run, which also serves while that is still being read.
    fn including_source(&self) -> Option<Rc<Source>> {
        let running = self.waiting(&RUNNING).next();
        let frames =
            (running.map_or(0, |it| it.depth())..=self.depth()).rev().filter_map(|depth| self.frame(depth));
        let mut files = frames.filter(|frame| frame.code.source.path().is_some());
        files.next().map(|frame| Rc::clone(&frame.code.source)).or_else(|| self.running_sources().next())
    }

    /// The sources being run, innermost first: the chain of includes.
    pub fn running_sources(&self) -> impl Iterator<Item = Rc<Source>> + '_ {
        self.sources_from(self.floor())
    }

    /// As [`Runtime::running_sources`], in all tasks from a depth on.
    pub(super) fn sources_from(&self, floor: usize) -> impl Iterator<Item = Rc<Source>> + '_ {
        let programs = self
            .waiting_from(floor, &RUNNING)
            .filter_map(|waiting| self.heap.foreign::<Program>(waiting.state));
        programs.map(|program| Rc::clone(&program.source))
    }

    /// Runs a source as a library in a scope, of which null is the global one, and gives its last value.
    pub fn run_library(&mut self, source: Rc<Source>, scope: Value) -> Outcome {
        let is_loaded = || self.libraries().any(|it| it.scope == scope && it.source.is_same_file(&source));
        if self.levels.last().is_some_and(|level| level.includes_once) && is_loaded() {
            return Ok(Value::TRUE);
        }
        self.run_program(Program { source, purpose: Purpose::Library, scope, locals: Value::NULL })
    }

    /// Has the language run a source. A library or a user's script is remembered among the [files](Runtime::files).
    pub fn run_program(&mut self, program: Program) -> Outcome {
        let is_main = program.purpose == Purpose::Script && !program.source.is_corelib();
        let is_file = is_main || program.purpose == Purpose::Library;
        let file = is_file.then(|| self.add_file(&program.source, program.scope, is_main));
        self.run_source(program, file)
    }

    /// Has the language run a source, whose forms count as those of `file`.
    pub(super) fn run_source(&mut self, program: Program, file: Option<FileId>) -> Outcome {
        let (scope, locals, bytes) = (program.scope, program.locals, program.source.text().len());
        self.open_source(&program.source, program.purpose, file);
        let wrapped = self.heap.new_foreign(Rc::new(program), bytes);
        Err(Signal::call_then(self.native(&RUN), &[wrapped, scope, locals], &RUNNING, wrapped))
    }
}
