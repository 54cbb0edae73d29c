//! The client's breakpoints. It sets a whole group at a time, and may do so before there is a program.

use std::mem;
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Adapter, Error, Reply};
use crate::debugger::{Debugger, Position, Refusal, Root, Switch};
use crate::machine::ScopeKind;
use crate::session::batch::read_source;
use crate::session::{Place, Request};
use crate::source;

/// The ids of the exception filters.
pub(super) const FATAL_ERRORS: &str = "uncaught";
pub(super) const SURVIVED_ERRORS: &str = "survived";

#[derive(Clone, PartialEq)]
enum Group {
    File(PathBuf),
    Functions,
    Data,
}

/// A breakpoint of any group, as the client asks for it.
#[derive(Clone, Default, Deserialize, PartialEq)]
#[serde(default, rename_all = "camelCase")]
struct Wanted {
    line: u32,
    column: Option<u32>,
    name: String,
    /// A global's name, or a step, a frame's id and a local's name with spaces between them.
    data_id: String,
    condition: Option<String>,
    log_message: Option<String>,
}

struct Entry {
    id: usize,
    group: Group,
    wanted: Wanted,
    /// Its number in the session, or why it has none.
    number: Result<usize, String>,
    /// What the client was last told of it.
    reported: Value,
}

#[derive(Default)]
pub(super) struct Breakpoints {
    entries: Vec<Entry>,
    last_id: usize,
    /// The exception filters that are on. Until the client says, all are.
    filters: Option<Vec<String>>,
}

impl Breakpoints {
    /// The id of the stop with a number, and the reason for a pause there.
    pub fn hit(&self, number: usize) -> Option<(usize, &'static str)> {
        let entry = self.entries.iter().find(|entry| entry.number == Ok(number))?;
        let reason = match entry.group {
            Group::File(_) => "breakpoint",
            Group::Functions => "function breakpoint",
            Group::Data => "data breakpoint",
        };
        Some((entry.id, reason))
    }
}

#[derive(Deserialize)]
struct File {
    path: PathBuf,
}

#[derive(Deserialize)]
pub(super) struct FileArguments {
    source: File,
    breakpoints: Option<Vec<Wanted>>,
}

#[derive(Deserialize)]
pub(super) struct GroupArguments {
    breakpoints: Vec<Wanted>,
}

#[derive(Deserialize)]
pub(super) struct FilterArguments {
    filters: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DataArguments {
    name: String,
    variables_reference: Option<usize>,
    frame_id: Option<usize>,
}

/// The number of the newest breakpoint or watchpoint.
fn last_number(debugger: &Debugger) -> Option<usize> {
    let watchpoints = debugger.watchpoints().iter().map(|it| it.number);
    debugger.breakpoints().iter().map(|it| it.number).chain(watchpoints).max()
}

/// Clients send an empty text for a field that the user has cleared.
fn filled(text: &Option<String>) -> Option<String> {
    text.clone().filter(|text| !text.trim().is_empty())
}

impl Adapter<'_> {
    pub(super) fn set_line_breakpoints(&mut self, arguments: FileArguments) -> Reply {
        self.set_group(Group::File(arguments.source.path), arguments.breakpoints.unwrap_or_default())
    }

    pub(super) fn set_function_breakpoints(&mut self, arguments: GroupArguments) -> Reply {
        self.set_group(Group::Functions, arguments.breakpoints)
    }

    pub(super) fn set_data_breakpoints(&mut self, arguments: GroupArguments) -> Reply {
        self.set_group(Group::Data, arguments.breakpoints)
    }

    fn set_group(&mut self, group: Group, all_wanted: Vec<Wanted>) -> Reply {
        let mut kept = Vec::new();
        for entry in self.breakpoints.entries.extract_if(.., |entry| entry.group == group).collect::<Vec<_>>()
        {
            match entry.number {
                // A watchpoint cannot be set again once the program has left the pause where it was named.
                Ok(_) if group == Group::Data && all_wanted.contains(&entry.wanted) => kept.push(entry),
                // It may be gone already, since `:delete` works in the console.
                Ok(number) => drop(self.request(Request::DeleteStop(Some(number)))),
                Err(_) => {}
            }
        }
        let mut reports = Vec::new();
        for wanted in all_wanted {
            let known = kept.iter().position(|entry| entry.wanted == wanted).map(|index| kept.remove(index));
            let mut entry = known.unwrap_or_else(|| {
                self.breakpoints.last_id += 1;
                let number = self.install(&group, &wanted).map_err(|error| error.to_string());
                Entry {
                    id: self.breakpoints.last_id,
                    group: group.clone(),
                    wanted,
                    number,
                    reported: Value::Null,
                }
            });
            entry.reported = self.describe(&entry);
            reports.push(entry.reported.clone());
            self.breakpoints.entries.push(entry);
        }
        Ok(json!({ "breakpoints": reports }))
    }

    /// Gives a new session what the client has set before the launch.
    pub(super) fn install_early_breakpoints(&mut self) -> Result<(), Refusal> {
        let mut entries = mem::take(&mut self.breakpoints.entries);
        for entry in &mut entries {
            entry.number = self.install(&entry.group, &entry.wanted).map_err(|error| error.to_string());
        }
        self.breakpoints.entries = entries;
        self.apply_filters()
    }

    /// Sets a stop in the session, and gives its number.
    fn install(&mut self, group: &Group, wanted: &Wanted) -> Result<usize, Error> {
        if !self.is_debugging() {
            return Err(Error::Other("no program is being debugged".to_owned()));
        }
        let (last, before) =
            (last_number(self.session.debugger()), self.session.debugger().breakpoints().to_vec());
        let request = self.request_for(group, wanted)?;
        self.request(request)?;
        let Some(number) = last_number(self.session.debugger()).filter(|&number| Some(number) != last) else {
            // The session has given this condition to the breakpoint that was there.
            let mut pairs = before.into_iter().zip(self.session.debugger().breakpoints());
            if let Some((old, _)) = pairs.find(|(old, new)| old.condition != new.condition) {
                self.request(Request::RestoreBreakpoint {
                    position: old.position,
                    condition: old.condition,
                })?;
            }
            return Err(Error::Other("another breakpoint is at the same place".to_owned()));
        };
        if let Some(message) = filled(&wanted.log_message) {
            self.request(Request::SetLogMessage { number, message })?;
        }
        Ok(number)
    }

    fn request_for(&mut self, group: &Group, wanted: &Wanted) -> Result<Request, Error> {
        let condition = filled(&wanted.condition);
        let position = match group {
            Group::File(path) => {
                let source = read_source(path).map_err(|error| Error::Other(error.to_string()))?;
                self.request(Request::FollowEdit(source.clone()))?;
                let line = self.client.own_line(wanted.line);
                let column = wanted
                    .column
                    .map(|it| self.client.text_before(source.line(line), it).chars().count() + 1);
                Position::Line { source, line, column }
            }
            Group::Functions => Position::Function(wanted.name.clone()),
            Group::Data if condition.is_some() => {
                return Err(Error::Other("a data breakpoint cannot have a condition".to_owned()));
            }
            Group::Data => return self.watchpoint_request(&wanted.data_id),
        };
        Ok(Request::Break { place: Place::Resolved(position), condition })
    }

    /// Also selects the frame in which the name means the right variable.
    fn watchpoint_request(&mut self, data_id: &str) -> Result<Request, Error> {
        let debugger = self.session.debugger();
        let (frame_id, name) = match data_id.splitn(3, ' ').collect::<Vec<_>>()[..] {
            [step, frame_id, name]
                if step.parse::<u64>().ok() == debugger.pause().map(|pause| pause.step) =>
            {
                (frame_id.parse().ok(), name)
            }
            [name] => (debugger.pause().map(|_| debugger.stack_height()), name),
            _ => return Err(Error::Other("the variable belongs to an earlier pause".to_owned())),
        };
        self.select_frame(frame_id)?;
        Ok(Request::StopOn(name.to_owned()))
    }

    pub(super) fn data_breakpoint_info(&mut self, arguments: DataArguments) -> Reply {
        let node = arguments.variables_reference.map(|number| self.node(number)).transpose()?;
        let frame_id = node.as_ref().map_or(arguments.frame_id, |node| node.frame_id);
        self.select_frame(frame_id)?;
        let (debugger, name) = (self.session.debugger(), arguments.name);
        let (scopes, symbol) = (debugger.scopes(), debugger.language().symbol(&name));
        let found = scopes.iter().position(|scope| scope.bindings.iter().any(|it| it.name == symbol.name()));
        let is_meant = |index: &usize| {
            node.as_ref().is_none_or(|node| {
                node.path.is_empty() && matches!(node.root, Root::Scope(own) if own == *index)
            })
        };
        let Some(index) = found.filter(is_meant) else {
            return Ok(
                json!({ "dataId": null, "description": "only a variable that is in scope can be watched" }),
            );
        };
        let is_global = scopes[index].kind == ScopeKind::Global;
        let step = debugger.machine().steps();
        let data_id =
            if is_global { name.clone() } else { format!("{step} {} {name}", frame_id.unwrap_or(1)) };
        Ok(
            json!({ "dataId": data_id, "description": name, "accessTypes": ["write"], "canPersist": is_global }),
        )
    }

    fn describe(&self, entry: &Entry) -> Value {
        let mut report = json!({ "id": entry.id, "verified": entry.number.is_ok(), "message": entry.number.as_ref().err() });
        let breakpoint =
            self.session.debugger().breakpoints().iter().find(|it| entry.number == Ok(it.number));
        if let Some(Position::Line { source, line, column }) = breakpoint.map(|it| &it.position) {
            let offset = source.offset(source::Position { line: *line, column: column.unwrap_or(1) });
            let (client_line, client_column) = self.client.position(source, offset);
            report["line"] = client_line.into();
            report["column"] = column.and(Some(client_column)).into();
        }
        report
    }

    /// A breakpoint moves when its code is compiled or its file is edited.
    pub(super) fn report_moved_breakpoints(&mut self) {
        for index in 0..self.breakpoints.entries.len() {
            let report = self.describe(&self.breakpoints.entries[index]);
            if mem::replace(&mut self.breakpoints.entries[index].reported, report.clone()) != report {
                self.client.event("breakpoint", json!({ "reason": "changed", "breakpoint": report }));
            }
        }
    }

    pub(super) fn set_error_filters(&mut self, arguments: FilterArguments) -> Reply {
        self.breakpoints.filters = Some(arguments.filters);
        self.apply_filters()?;
        Ok(json!({}))
    }

    fn apply_filters(&mut self) -> Result<(), Refusal> {
        self.request(Request::Switch {
            switch: Switch::PauseOnErrors,
            is_on: Some(self.pauses_on(SURVIVED_ERRORS)),
        })
    }

    pub(super) fn pauses_on(&self, filter: &str) -> bool {
        self.is_debugging()
            && self.breakpoints.filters.as_ref().is_none_or(|on| on.iter().any(|it| it == filter))
    }

    fn is_debugging(&self) -> bool {
        self.launch.as_ref().is_some_and(|launch| !launch.no_debug)
    }
}
