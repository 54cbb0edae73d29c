//! Reads a REPL's entries from a terminal, with editing, completion and the workbench's history.

use std::io;
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossterm::cursor::{MoveToColumn, MoveUp, RestorePosition, SavePosition};
use crossterm::style::Print;
use crossterm::terminal::{Clear, ClearType, size};
use crossterm::{execute, queue};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};
use unicode_width::UnicodeWidthStr;

use super::{Message, Wanted, report};
use crate::machine::Language;
use crate::session::{COMMANDS, is_unfinished};
use crate::source::Diagnostic;
use crate::workbench::{Folders, History};
use crate::{ide, languages};

/// Completes the entry that is being typed, and tells the line editor when it is finished.
struct EntryHelper {
    printer: Printer,
    /// `None` while the line is for the program.
    language: Option<&'static dyn Language>,
    names: Vec<String>,
}

impl Helper for EntryHelper {}

impl Highlighter for EntryHelper {
    /// Highlights nothing, but is called on every move of the cursor.
    fn highlight_char(&self, line: &str, cursor: usize, _: CmdKind) -> bool {
        self.printer.follow(line, cursor);
        false
    }
}

impl Hinter for EntryHelper {
    type Hint = String;

    /// Gives no hint, but is called on every change of the entry.
    fn hint(&self, line: &str, cursor: usize, _: &Context<'_>) -> Option<String> {
        self.printer.follow(line, cursor);
        None
    }
}

impl Validator for EntryHelper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let is_open = self.language.is_some_and(|language| is_unfinished(language, context.input()));
        Ok(if is_open { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Completer for EntryHelper {
    type Candidate = String;

    fn complete(&self, line: &str, end: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let word = ide::last_word(&line[..end]);
        let commands =
            COMMANDS.iter().filter(|_| word.len() == end).map(|command| format!(":{}", command.name));
        Ok((end - word.len(), ide::starting_with(word, self.names.iter().cloned().chain(commands))))
    }
}

/// The prompt and the entry as they stand on the screen, split at the cursor.
#[derive(Default)]
struct Shown {
    prompt: String,
    before: String,
    after: String,
}

/// Prints whole lines above the entry that is being edited.
///
/// The line editor has such a printer too, but with that it loses track of keys that arrive
/// together, as they do from an input method or over a slow connection.
#[derive(Clone, Default)]
pub(super) struct Printer(Arc<Mutex<Shown>>);

impl Printer {
    fn shown(&self) -> MutexGuard<'_, Shown> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn follow(&self, entry: &str, cursor: usize) {
        let mut shown = self.shown();
        (shown.before, shown.after) = (entry[..cursor].to_owned(), entry[cursor..].to_owned());
    }

    pub fn print(&self, lines: &str) {
        if lines.is_empty() {
            return;
        }
        let Shown { prompt, before, after } = &*self.shown();
        let (head, columns) =
            (format!("{prompt}{before}"), size().map_or(0, |(columns, _)| usize::from(columns)));
        let rows: usize =
            head.split('\n').map(|line| 1 + line.width().checked_div(columns).unwrap_or(0)).sum();
        let mut out = io::stdout().lock();
        let _ = (1..rows).try_for_each(|_| queue!(out, MoveUp(1))).and_then(|()| {
            let cleared = (MoveToColumn(0), Clear(ClearType::FromCursorDown));
            execute!(
                out,
                cleared.0,
                cleared.1,
                Print(lines),
                Print(head),
                SavePosition,
                Print(after),
                RestorePosition
            )
        });
    }
}

pub(super) struct Reader {
    printer: Printer,
    editor: Editor<EntryHelper, DefaultHistory>,
    history: History,
}

impl Reader {
    /// Gives nothing if the terminal cannot edit lines.
    pub fn new(language: &dyn Language) -> Option<(Reader, Printer)> {
        let config =
            Config::builder().completion_type(CompletionType::List).max_history_size(1000).ok()?.build();
        let mut editor = Editor::with_config(config).ok()?;
        let printer = Printer::default();
        let history = History::load(&Folders::of_user(), language.profile().name);
        for entry in history.entries() {
            let _ = editor.add_history_entry(entry);
        }
        Some((Reader { printer: printer.clone(), editor, history }, printer))
    }

    pub fn start(mut self, requests: Receiver<Wanted>, messages: Sender<Message>) {
        std::thread::spawn(move || {
            requests.iter().try_for_each(|wanted| {
                self.read(wanted).into_iter().try_for_each(|it| messages.send(it).ok())
            })
        });
    }

    fn read(&mut self, wanted: Wanted) -> Vec<Message> {
        let (prompt, names, language) = match wanted {
            Wanted::Entry { prompt, names, language } => (prompt, names, languages::by_name(language)),
            Wanted::Input { prompt } => (prompt, Vec::new(), None),
        };
        *self.printer.shown() = Shown { prompt: prompt.clone(), ..Shown::default() };
        self.editor.set_helper(Some(EntryHelper { printer: self.printer.clone(), language, names }));
        match self.edit_line(&prompt) {
            Ok(line) => {
                if language.is_some() {
                    // A history that cannot be written is no reason to bother the user.
                    let _ = (self.editor.add_history_entry(&line), self.history.add(&line));
                }
                vec![Message::Read(Some(line))]
            }
            // After the interrupt, the empty entry only says that reading is over.
            Err(ReadlineError::Interrupted) => vec![Message::Interrupt, Message::Read(Some(String::new()))],
            Err(ReadlineError::Eof) => vec![Message::Read(None)],
            Err(error) => vec![Message::Unreadable(format!("cannot read the input: {error}"))],
        }
    }

    /// The line editor gives up at a byte that is not UTF-8, and drops the keys that came with it.
    /// This warns of that, and lets the user go on with the entry as it was.
    fn edit_line(&mut self, prompt: &str) -> rustyline::Result<String> {
        loop {
            let shown = self.printer.shown();
            let (before, after) = (shown.before.clone(), shown.after.clone());
            drop(shown);
            match self.editor.readline_with_initial(prompt, (&before, &after)) {
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    let warning = Diagnostic::warning("some input was dropped, because it is not UTF-8");
                    report(&warning.with_help("set the terminal's encoding to UTF-8"));
                }
                result => return result,
            }
        }
    }
}
