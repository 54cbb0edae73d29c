//! The application: one session, the four panes, and all that passes between them.
//!
//! It takes input events and time to work in, and draws into a buffer. What only a real terminal can
//! do, it leaves to its caller as [`Effect`]s.

mod bars;
mod calls;
mod draw;
mod events;
mod hints;
mod inline;
mod input;
mod knowledge;
mod marks;
mod overlay;
mod perform;
mod popups;
mod preferences;
mod program;
mod prompt;
mod questions;
mod requests;
mod values;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ratatui::layout::Rect;

use super::commands::{Command, Keymap};
use super::debugging::DebuggerPane;
use super::documents::Documents;
use super::editor::Clipboard;
use super::inspector::InspectorPane;
use super::layout::{Layout, Pane};
use super::repl::Repl;
use super::store::{Folders, Settings};
use super::theme::{Colours, Role, Theme};
use super::{Launch, WorkbenchError};
use crate::languages::{self, LANGUAGES};
use crate::session::{Session, Waker, Watcher};

const TOUR: (&str, &str) = ("tour.stp", include_str!("../../../examples/tour.stp"));

/// How long a message stays if no key is pressed.
const MESSAGE_TIME: Duration = Duration::from_secs(6);

/// The world outside the application, which a test replaces.
pub struct Surroundings {
    /// The working folder.
    pub root: PathBuf,
    pub folders: Folders,
    /// What the terminal is thought to have.
    pub colours: Colours,
    pub waker: Waker,
}

/// Something for the terminal or the process to do.
#[derive(Debug, PartialEq, Eq)]
pub enum Effect {
    Quit,
    Suspend,
    Redraw,
    /// An escape sequence.
    Send(String),
}

/// A remark above the key hints.
struct Message {
    role: Role,
    text: String,
    until: Instant,
}

pub struct App {
    session: Session,
    surroundings: Surroundings,
    settings: Settings,
    keymap: Keymap,
    theme: Theme,
    layout: Layout,
    documents: Documents,
    repl: Repl,
    inspector: InspectorPane,
    debugging: DebuggerPane,
    popup: Option<popups::Popup>,
    message: Option<Message>,
    clipboard: Clipboard,
    effects: Vec<Effect>,
    /// What the mouse has held since its button went down.
    held: Option<input::Held>,
    /// Where each key hint was last drawn.
    hints: Vec<(Rect, Command)>,
    following: events::Following,
    inline: inline::Variables,
    values: values::Values,
    questions: questions::Questions,
    reader: knowledge::Reader,
    marks: marks::Marks,
    /// Watches the files in the editor, as the session's own watches its libraries.
    watcher: Watcher,
    run_counts: overlay::RunCounts,
}

impl App {
    pub fn new(launch: Launch, surroundings: Surroundings) -> Result<App, WorkbenchError> {
        let Launch { files, language: named, settings } = launch;
        let language_of =
            |path: &PathBuf| named.or_else(|| languages::by_extension(path)).unwrap_or(LANGUAGES[0]);
        let language = files.first().map_or(named.unwrap_or(LANGUAGES[0]), language_of);
        let (name, folders) = (language.profile().name, &surroundings.folders);
        let reader = knowledge::Reader::new(&settings);
        let mut documents = Documents::new(&surroundings.root, name, Box::new(reader.clone()), folders);
        // The first file is shown, and its tab comes first too.
        for path in files.iter().chain(files.first()) {
            let opened = documents.open_as(path, language_of(path).profile().name);
            opened.map_err(|error| WorkbenchError::Unreadable { path: path.clone(), error })?;
        }
        let session = Session::new(language, settings, Arc::clone(&surroundings.waker));
        let (settings, theme, fault) = preferences::load(&surroundings);
        let mut app = App {
            session: session.map_err(|diagnostic| WorkbenchError::Language(Box::new(diagnostic)))?,
            repl: Repl::new(folders, name),
            keymap: Keymap::new(&settings.keys),
            watcher: Watcher::new(Arc::clone(&surroundings.waker)),
            surroundings,
            settings,
            theme,
            layout: Layout::default(),
            documents,
            inspector: InspectorPane::default(),
            debugging: DebuggerPane::default(),
            popup: None,
            message: None,
            clipboard: Clipboard::default(),
            effects: Vec::new(),
            held: None,
            hints: Vec::new(),
            following: events::Following::default(),
            inline: inline::Variables::default(),
            values: values::Values::default(),
            questions: questions::Questions::default(),
            reader,
            marks: marks::Marks::default(),
            run_counts: overlay::RunCounts::default(),
        };
        if files.is_empty() && name == LANGUAGES[0].profile().name {
            app.open_tour();
        }
        app.session.show_details();
        app.report_settings(fault);
        app.documents.offer_recovery();
        app.process_requests();
        Ok(app)
    }

    fn open_tour(&mut self) {
        self.documents.open_text(TOUR.0, LANGUAGES[0].profile().name, TOUR.1);
    }

    /// Whether [`App::work`] or a view's query has something to do right now.
    pub fn has_work(&self) -> bool {
        self.session.has_work() || self.has_call_queries() || self.awaits_values()
    }

    /// When [`App::work`] should be called even if nothing happens.
    pub fn deadline(&self) -> Option<Instant> {
        self.documents.deadline().into_iter().chain(self.message.as_ref().map(|message| message.until)).min()
    }

    /// Does what is due by `now`, and lets the program run for about `time` at most.
    pub fn work(&mut self, now: Instant, time: Duration) {
        self.message.take_if(|message| message.until <= now);
        self.follow_files();
        self.documents.tick(now);
        self.session.work(time);
        self.process_requests();
        self.poll_values(time);
    }

    /// Carries out what the panes have asked for, and shows what the session has to tell.
    fn process_requests(&mut self) {
        self.serve_documents();
        self.follow_session();
        self.serve_documents();
        self.store_marks();
        self.effects.extend(self.clipboard.take_escape_sequence().map(Effect::Send));
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    fn say(&mut self, role: Role, text: impl Into<String>) {
        self.message = Some(Message { role, text: text.into(), until: Instant::now() + MESSAGE_TIME });
    }

    fn focus(&mut self, pane: Pane) {
        self.inspector.stop_typing();
        self.layout.set_focus(pane);
    }

    /// Whether plain letters are commands now, since nothing is being typed.
    fn takes_letters(&self) -> bool {
        matches!(self.layout.focus(), Pane::Inspector | Pane::Debugger) && !self.inspector.is_typing()
    }
}
