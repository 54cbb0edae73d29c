//! Threads, their frames, and the sources of those.
//!
//! A thread's id is its strand plus 1, and a frame's id is its number plus 1. Only the running thread has
//! a stack; any other has one label that says what it waits for.

use std::path::Path;
use std::rc::Rc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Adapter, Error, Reply};
use crate::debugger::{FrameRow, Phase, Refusal};
use crate::machine::StrandView;
use crate::session::Request;
use crate::source::Source;

/// The ids of labels are this plus the id of their thread.
pub(super) const FIRST_LABEL: usize = 1 << 30;
/// The most frames that are sent to a client that asks for all.
const MOST_FRAMES: usize = 10_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct StackArguments {
    thread_id: usize,
    start_frame: Option<usize>,
    levels: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SourceArguments {
    source_reference: usize,
}

fn thread_id(strand: u64) -> usize {
    strand as usize + 1
}

impl Adapter<'_> {
    pub(super) fn running_thread(&self) -> usize {
        thread_id(self.session.debugger().machine().strand())
    }

    fn strands(&self) -> Vec<StrandView> {
        let machine = self.session.debugger().machine();
        let mut strands = machine.language().strands(machine);
        if strands.iter().all(|it| it.strand != machine.strand()) {
            let (name, activity) = ("main program".to_owned(), "running".to_owned());
            strands.push(StrandView { strand: machine.strand(), name, activity });
        }
        strands.sort_by_key(|it| it.strand);
        strands
    }

    pub(super) fn threads(&self) -> Reply {
        let thread = |it: &StrandView| json!({ "id": thread_id(it.strand), "name": it.name });
        Ok(json!({ "threads": self.strands().iter().map(thread).collect::<Vec<_>>() }))
    }

    /// Tells which threads have ended and begun since the last pause. The running one comes last,
    /// because Helix selects the thread that it has last heard of.
    pub(super) fn report_threads(&mut self) {
        let running = self.running_thread();
        let mut threads: Vec<usize> = self.strands().iter().map(|it| thread_id(it.strand)).collect();
        threads.sort_by_key(|&id| id == running);
        let ended = self.known_threads.iter().filter(|id| !threads.contains(id));
        let begun = threads.iter().filter(|id| !self.known_threads.contains(id));
        let changes: Vec<_> =
            ended.map(|&id| (id, "exited")).chain(begun.map(|&id| (id, "started"))).collect();
        for (id, reason) in changes {
            self.client.event("thread", json!({ "reason": reason, "threadId": id }));
        }
        self.known_threads = threads;
    }

    pub(super) fn stack_trace(&mut self, arguments: StackArguments) -> Reply {
        let (debugger, id) = (self.session.debugger(), arguments.thread_id);
        debugger.pause().ok_or(Refusal::NotPaused)?;
        let first = arguments.start_frame.unwrap_or(0);
        if id != self.running_thread() {
            let strand = self.strands().into_iter().find(|it| thread_id(it.strand) == id);
            let strand = strand.ok_or(Refusal::NoNumber { what: "thread", number: id })?;
            let label = json!({
                "id": FIRST_LABEL + id, "name": strand.activity, "line": 0, "column": 0, "presentationHint": "label",
            });
            let frames = if first == 0 { vec![label] } else { Vec::new() };
            return Ok(json!({ "stackFrames": frames, "totalFrames": 1 }));
        }
        let height = debugger.stack_height();
        let count = arguments.levels.filter(|&levels| levels > 0).unwrap_or(MOST_FRAMES);
        let rows = debugger.stack(first.min(height), count.min(height));
        let frames: Vec<_> = rows.iter().map(|row| self.frame(row)).collect();
        Ok(json!({ "stackFrames": frames, "totalFrames": height }))
    }

    fn frame(&mut self, row: &FrameRow) -> Value {
        let (source, span) = (row.location.source.whole(), row.location.span);
        let (line, column) = self.client.position(source, span.start);
        let (end_line, end_column) = self.client.position(source, span.end);
        json!({
            "id": row.number + 1, "name": row.function, "source": self.source(source),
            "line": line, "column": column, "endLine": end_line, "endColumn": end_column,
        })
    }

    /// A file goes by its path. Other text, such as an old version that is still running, has to be asked for.
    fn source(&mut self, source: &Rc<Source>) -> Value {
        let today = self.session.debugger().line_today(source, 1);
        let is_old = today.is_some_and(|(today, _)| today.text() != source.text());
        let name = Path::new(source.name()).file_name().map(|name| name.to_string_lossy());
        if let Some(path) = source.watched_path().filter(|_| !is_old) {
            return json!({ "name": name, "path": path.to_string_lossy() });
        }
        let index = self.sources.iter().position(|known| Rc::ptr_eq(known, source)).unwrap_or_else(|| {
            self.sources.push(Rc::clone(source));
            self.sources.len() - 1
        });
        json!({ "name": name, "sourceReference": index + 1, "origin": is_old.then_some("before it was edited") })
    }

    pub(super) fn source_text(&self, SourceArguments { source_reference: number }: SourceArguments) -> Reply {
        let source = self.sources.get(number.wrapping_sub(1));
        Ok(json!({ "content": source.ok_or(Refusal::NoNumber { what: "source", number })?.text() }))
    }

    /// Selects the frame with an id, or else the innermost one if there is any.
    pub(super) fn select_frame(&mut self, id: Option<usize>) -> Result<(), Refusal> {
        let selected = self.session.debugger().selected_frame().map(|frame| frame.number + 1);
        match id.or(selected.and(Some(1))) {
            Some(id) if Some(id) != selected => self.request(Request::SelectFrame(id.saturating_sub(1))),
            _ => Ok(()),
        }
    }

    pub(super) fn exception_info(&self) -> Reply {
        let Some(Phase::Error { diagnostic, is_fatal }) = self.session.debugger().pause().map(|it| &it.phase)
        else {
            return Err(Error::Other("the program is not paused at an error".to_owned()));
        };
        Ok(json!({
            "exceptionId": "error",
            "description": diagnostic.message,
            "breakMode": if *is_fatal { "unhandled" } else { "always" },
            "details": { "message": diagnostic.message, "stackTrace": diagnostic.render(false) },
        }))
    }
}
