//! The debug console: evaluation, the REPL's commands, completion, and lines for a program that reads.

use serde::Deserialize;
use serde_json::{Value, json};

use super::client::Message;
use super::events::PRINTER;
use super::variables::Node;
use super::{Adapter, Error, Reply};
use crate::debugger::{Event, Root};
use crate::ide;
use crate::session::{COMMANDS, Request, read_entry};

/// The entry that ends the program's input.
const END_OF_INPUT: &str = ":eof";

/// A request whose response waits for code to run.
pub(super) struct Evaluation {
    pub request: Message,
    /// For `setVariable`, the node and the index of the child that is set.
    pub assigns: Option<(Node, usize)>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct EvaluateArguments {
    expression: String,
    frame_id: Option<usize>,
    context: Option<String>,
}

impl EvaluateArguments {
    /// Whether the user has typed it to be run, and does not only want to look.
    fn is_entry(&self) -> bool {
        self.context.as_ref().is_none_or(|context| context == "repl")
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct CompletionArguments {
    text: String,
    column: u32,
    line: Option<u32>,
    frame_id: Option<usize>,
}

fn result(text: &str) -> Value {
    json!({ "result": text, "variablesReference": 0 })
}

impl Adapter<'_> {
    /// Whether a request brings a line for the program.
    pub(super) fn is_input(&self, message: &Message) -> bool {
        message.command == "evaluate"
            && self.session.wants_input()
            && message.arguments().is_ok_and(|arguments: EvaluateArguments| arguments.is_entry())
    }

    /// Ends the input that came with the launch, or else says once that the program waits for a line.
    pub(super) fn ask_for_input(&mut self) {
        if !self.session.wants_input() {
            return;
        }
        if self.launch.as_ref().is_some_and(|launch| launch.input.is_some()) {
            self.session.give_input(None);
        } else if !std::mem::replace(&mut self.has_asked_for_input, true) {
            let text =
                format!("the program reads a line; enter it here, or {END_OF_INPUT} to end its input\n");
            self.client.output("console", &text);
        }
    }

    pub(super) fn evaluate(&mut self, message: &Message) -> Result<Option<Value>, Error> {
        let arguments: EvaluateArguments = message.arguments()?;
        if self.is_input(message) {
            self.session.give_input(Some(arguments.expression).filter(|line| line != END_OF_INPUT));
            return Ok(Some(result("")));
        }
        if !arguments.is_entry() {
            let node = Node::new(arguments.frame_id, Root::Expression(arguments.expression));
            return self.child(&node, 0, "result").map(Some);
        }
        self.select_frame(arguments.frame_id)?;
        match read_entry(&arguments.expression, self.session.debugger())? {
            request @ Request::Evaluate(_) => self.request(request)?,
            command => return self.run_command(command).map(Some),
        }
        self.evaluation = Some(Evaluation { request: message.clone(), assigns: None });
        Ok(None)
    }

    /// The result is what the command says at once. The rest follows as output.
    fn run_command(&mut self, command: Request) -> Reply {
        let was_paused = self.session.debugger().pause().is_some();
        self.session.request(command);
        let mut lines = Vec::new();
        while let Some(event) = self.session.next_event() {
            match event {
                Event::Refused(refusal) => return Err(refusal.into()),
                Event::Answered(_) | Event::Note(_) => lines.extend(PRINTER.lines(&event)),
                event => self.forward(event),
            }
        }
        if was_paused && self.session.debugger().pause().is_none() {
            self.client.event(
                "continued",
                json!({ "threadId": self.running_thread(), "allThreadsContinued": true }),
            );
        }
        Ok(result(&lines.join("\n")))
    }

    /// Gives whether the event was the outcome of the evaluation that is under way.
    pub(super) fn answer_evaluation(&mut self, event: &Event) -> bool {
        let Some(evaluation) = &self.evaluation else { return false };
        match event {
            Event::Evaluated(text) => self.end_evaluation(Ok(result(text.as_deref().unwrap_or_default()))),
            Event::Error(diagnostic) => self.end_evaluation(Err(Error::Other(diagnostic.message.clone()))),
            // An assignment is confirmed by a note, and answered once the session is idle.
            Event::Note(_) if evaluation.assigns.is_some() => {}
            _ => return false,
        }
        true
    }

    /// Answers an evaluation that has left the session idle without giving a value.
    pub(super) fn settle_evaluation(&mut self) {
        let Some(evaluation) = &mut self.evaluation else { return };
        let reply = match evaluation.assigns.take() {
            Some((parent, index)) => self.child(&parent, index, "value"),
            None if self.has_paused => Ok(result("paused; the value will follow as output")),
            None => Err(Error::Other("cancelled".to_owned())),
        };
        self.end_evaluation(reply);
    }

    fn end_evaluation(&mut self, reply: Reply) {
        if let Some(evaluation) = self.evaluation.take() {
            self.client.send_events();
            self.client.respond(&evaluation.request, reply);
            self.client.invalidate("variables");
        }
    }

    pub(super) fn completions(&mut self, arguments: CompletionArguments) -> Reply {
        self.select_frame(arguments.frame_id)?;
        let index = arguments.line.map_or(0, |line| self.client.own_line(line) - 1);
        let before =
            self.client.text_before(arguments.text.lines().nth(index).unwrap_or_default(), arguments.column);
        let word = ide::last_word(before);
        let commands = COMMANDS.iter().filter(|_| word == before && word.starts_with(':'));
        let commands = commands.map(|command| (format!(":{}", command.name), command.description.to_owned()));
        let names =
            self.session.completions().into_iter().map(|candidate| (candidate.name, candidate.detail));
        let (prefix, length) = (word.to_lowercase(), word.encode_utf16().count());
        let start = before.encode_utf16().count() - length + self.client.first_column();
        let targets: Vec<_> = commands
            .chain(names)
            .filter(|(name, _)| name.to_lowercase().starts_with(&prefix))
            .map(
                |(name, detail)| json!({ "label": name, "detail": detail, "start": start, "length": length }),
            )
            .collect();
        Ok(json!({ "targets": targets }))
    }
}
