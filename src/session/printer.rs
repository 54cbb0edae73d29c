//! Turns events and answers into the lines that `stepl repl` prints.

use crate::debugger::{
    Answer, Cause, Event, Findings, FrameRow, FunctionCount, Pause, Refusal, Switch, Watch, short_place,
};
use crate::machine::{View, ViewPart};
use crate::source::{Diagnostic, escape_controls};

/// The columns that a diagram is folded to.
const PICTURE_WIDTH: usize = 80;

pub struct EventPrinter<'a> {
    /// What the user presses to interrupt, in this front end.
    pub interrupt_key: &'a str,
}

impl EventPrinter<'_> {
    /// The lines that stand for an event. The program's output and diagnostics are not among them.
    pub fn lines(&self, event: &Event) -> Vec<String> {
        let lines = match event {
            Event::Evaluated(Some(text)) => return vec![text.clone()],
            Event::Answered(answer) => match AnswerText::of(answer) {
                AnswerText::Listing(lines) => return lines,
                AnswerText::Remark(text) => vec![text],
            },
            Event::Expanded(text) => text.lines().map(str::to_owned).collect(),
            Event::Note(text) => vec![text.clone()],
            Event::NotStarted(diagnostic) => {
                vec![format!("paused {} step 0 error {}", place_or(diagnostic, "-:1:1"), diagnostic.message)]
            }
            Event::Paused(pause @ Pause { cause: Cause::Stop { remark: Some(remark), .. }, .. }) => {
                vec![pause.to_string(), remark.clone()]
            }
            Event::Paused(pause) => vec![pause.to_string()],
            Event::Finished(ending) => vec![ending.to_string()],
            Event::Watched(watches) => watches.iter().map(Watch::to_string).collect(),
            Event::History(history) => history.lines(),
            Event::Found(Findings { rows, omitted, .. }) => {
                let rest = omitted.filter(|&count| count > 0).map(|count| format!("… {count} more"));
                rows.iter().map(ToString::to_string).chain(rest).collect()
            }
            Event::Substituted(expression) => vec![expression.to_string()],
            Event::Profile(functions) => FunctionCount::table(functions),
            Event::Reloading { files } => {
                vec![format!("reloading {}; {} rolls it back", files.join(", "), self.interrupt_key)]
            }
            Event::Reloaded(report) => vec![report.to_string()],
            Event::ReloadFailed { file, diagnostic } => {
                vec![format!("reload failed {}: {}", place_or(diagnostic, file), diagnostic.message)]
            }
            _ => Vec::new(),
        };
        escaped(&lines)
    }

    /// The error that an event is about, to be shown in full.
    pub fn diagnostic(&self, event: &Event) -> Option<Diagnostic> {
        match event {
            Event::Refused(refusal) => Some(self.refusal(refusal)),
            _ => event.diagnostic().cloned(),
        }
    }

    pub fn refusal(&self, refusal: &Refusal) -> Diagnostic {
        Diagnostic::error(match refusal {
            Refusal::Busy => format!("{refusal}; {} cancels it", self.interrupt_key),
            _ => refusal.to_string(),
        })
    }
}

pub enum AnswerText {
    /// At least one line, with control characters escaped.
    Listing(Vec<String>),
    /// One line, which confirms a change or says that there is nothing to list.
    Remark(String),
}

impl AnswerText {
    pub fn of(answer: &Answer) -> AnswerText {
        match answer {
            Answer::Stack { frames, selected } => listing(stack_lines(frames, *selected), "no frames"),
            Answer::Frame(frame) => listing(frame.iter().map(FrameRow::to_string).collect(), "no frames"),
            Answer::Locals { locals, views } => {
                let mut lines: Vec<_> =
                    locals.variables.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                if !locals.functions.is_empty() {
                    lines.push(format!("functions: {}", locals.functions.join(", ")));
                }
                lines.extend(views.iter().flat_map(view_lines));
                listing(lines, "no variables")
            }
            Answer::Diagram { diagram, as_dot } => {
                let text = if *as_dot { diagram.dot() } else { diagram.picture(PICTURE_WIDTH).to_string() };
                listing(text.lines().map(str::to_owned).collect(), "nothing to draw")
            }
            Answer::Stops { breakpoints, watchpoints } => {
                let breakpoints = breakpoints.iter().map(|it| (it.number, it.to_string()));
                let watchpoints = watchpoints.iter().map(|it| (it.number, it.to_string()));
                let mut stops: Vec<_> = breakpoints.chain(watchpoints).collect();
                stops.sort();
                listing(
                    stops.iter().map(|(number, stop)| format!("{number}: {stop}")).collect(),
                    "no breakpoints",
                )
            }
            Answer::Watches(watches) => {
                let lines = watches.iter().zip(1..).map(|(watch, number)| format!("{number}: {watch}"));
                listing(lines.collect(), "no watches")
            }
            Answer::DeletedStop(Some(number)) => AnswerText::Remark(format!("deleted breakpoint {number}")),
            Answer::DeletedStop(None) => AnswerText::Remark("deleted all breakpoints".to_owned()),
            Answer::DeletedWatch(Some(number)) => AnswerText::Remark(format!("deleted watch {number}")),
            Answer::DeletedWatch(None) => AnswerText::Remark("deleted all watches".to_owned()),
            Answer::Switched { switch, is_on } => {
                let what = match switch {
                    Switch::EnterCorelib => "stepping into the built-in libraries",
                    Switch::PauseOnErrors => "pausing on errors that the program survives",
                    Switch::RerunOnSave => "running again on every save",
                    Switch::CountLines => "counting how often each line runs",
                };
                let state = if *is_on { "on" } else { "off" };
                AnswerText::Remark(format!("{what} is {state}"))
            }
            Answer::Help(text) => listing(text.lines().map(str::to_owned).collect(), "no help"),
        }
    }
}

fn listing(lines: Vec<String>, when_empty: &str) -> AnswerText {
    if lines.is_empty() {
        AnswerText::Remark(when_empty.to_owned())
    } else {
        AnswerText::Listing(escaped(&lines))
    }
}

fn escaped(lines: &[String]) -> Vec<String> {
    lines.iter().map(|line| escape_controls(line).into_owned()).collect()
}

/// A diagnostic's place, or else `fallback`.
fn place_or(diagnostic: &Diagnostic, fallback: &str) -> String {
    diagnostic.location.as_ref().map_or_else(|| fallback.to_owned(), short_place)
}

fn stack_lines(frames: &[FrameRow], selected: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut expected = 0;
    for frame in frames {
        if frame.number > expected {
            lines.push(format!("  … {} more frames", frame.number - expected));
        }
        let marker = if frame.number == selected { '>' } else { ' ' };
        lines.push(format!("{marker} {frame}"));
        expected = frame.number + 1;
    }
    lines
}

/// A language's own view as text, with the marked cell of a row in square brackets.
fn view_lines(view: &View) -> Vec<String> {
    let line = |part: &ViewPart| match part {
        ViewPart::Text { label, text } => format!("  {label}: {text}"),
        ViewPart::Cells { label, first, cells, marked, length } => {
            let cell = |(index, cell): (usize, &String)| {
                if index == *marked { format!("[{cell}]") } else { cell.clone() }
            };
            let more = |is_there: bool| is_there.then(|| "…".to_owned());
            let row = more(*first > 0).into_iter().chain((*first..).zip(cells).map(cell));
            format!(
                "  {label}: {}",
                row.chain(more(first + cells.len() < *length)).collect::<Vec<_>>().join(" ")
            )
        }
    };
    [format!("{}:", view.title)].into_iter().chain(view.parts.iter().map(line)).collect()
}
