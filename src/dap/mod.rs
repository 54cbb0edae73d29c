//! `stepl dap`: a [`Session`] behind the Debug Adapter Protocol.
//!
//! A request becomes a session's request, and a session's event becomes the protocol's. The adapter itself
//! keeps only the numbers that the client knows things by, and the move or evaluation that is under way.

mod breakpoints;
mod client;
mod console;
mod events;
mod launch;
mod motion;
mod stack;
mod streams;
mod variables;

use std::collections::VecDeque;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::debugger::{Event, Refusal, State};
use crate::machine::{Language, Settings};
use crate::protocol::ReadError;
use crate::session::{Request, Session, Waker};
use crate::source::{Diagnostic, Source};
use client::{Client, Message};
use motion::Motion;

/// How long the program runs between two looks for requests.
const SLICE: Duration = Duration::from_millis(10);

/// Why a request has failed.
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("the request is malformed: {0}")]
    Malformed(#[from] serde_json::Error),
    #[error("there is no request {0}")]
    Unknown(String),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{0}")]
    Other(String),
}

/// The body of a response.
type Reply = Result<Value, Error>;

/// What wakes the adapter.
enum Input {
    Message(Result<Value, ReadError>),
    SessionHasWork,
}

/// Chooses the language of a program, or of none.
pub type LanguageOf<'a> = &'a dyn Fn(Option<&Path>) -> &'static dyn Language;

struct Adapter<'a> {
    client: Client,
    language_of: LanguageOf<'a>,
    waker: Waker,
    /// Until the launch, this is one without a program.
    session: Session,
    launch: Option<launch::Launch>,
    is_configured: bool,
    breakpoints: breakpoints::Breakpoints,
    /// What each `variablesReference` and `sourceReference` stands for. They count from 1.
    nodes: Vec<variables::Node>,
    sources: Vec<Rc<Source>>,
    /// The ids of the threads that the client has been told of.
    known_threads: Vec<usize>,
    moving: Option<motion::Move>,
    /// The program has paused, or ended with a status, and the client has yet to be told.
    has_paused: bool,
    exit_status: Option<u8>,
    has_asked_for_input: bool,
    evaluation: Option<console::Evaluation>,
    /// The requests that wait for that evaluation.
    deferred: VecDeque<Message>,
}

/// Serves one client on standard input and output, until it disconnects or goes.
pub fn serve(language_of: LanguageOf, settings: Settings) -> Result<(), Diagnostic> {
    let (sender, inputs) = mpsc::channel();
    let output = streams::open(sender.clone()).map_err(|error| Diagnostic::error(error.to_string()))?;
    let waker: Waker = Arc::new(move || drop(sender.send(Input::SessionHasWork)));
    let mut adapter = Adapter {
        client: Client::new(output),
        language_of,
        session: Session::new(language_of(None), settings, Arc::clone(&waker))?,
        waker,
        launch: None,
        is_configured: false,
        breakpoints: breakpoints::Breakpoints::default(),
        nodes: Vec::new(),
        sources: Vec::new(),
        known_threads: Vec::new(),
        moving: None,
        has_paused: false,
        exit_status: None,
        has_asked_for_input: false,
        evaluation: None,
        deferred: VecDeque::new(),
    };
    adapter.run(&inputs);
    Ok(())
}

impl Adapter<'_> {
    fn run(&mut self, inputs: &Receiver<Input>) {
        while !self.client.is_gone {
            if self.evaluation.is_none()
                && let Some(message) = self.deferred.pop_front()
            {
                self.handle(message);
            } else {
                let input = if self.session.has_work() { inputs.try_recv().ok() } else { inputs.recv().ok() };
                match input {
                    Some(Input::Message(Err(ReadError::Closed))) => return,
                    Some(Input::Message(message)) => self.receive(message),
                    Some(Input::SessionHasWork) | None => self.session.work(SLICE),
                }
            }
            self.report();
        }
    }

    fn receive(&mut self, message: Result<Value, ReadError>) {
        let value = match message {
            Ok(value) => value,
            Err(error) => return self.client.respond(&Message::default(), Err(error.into())),
        };
        match Message::parse(&value) {
            Ok(message) if self.must_wait(&message) => self.deferred.push_back(message),
            Ok(message) => self.handle(message),
            Err(error) => self.client.respond(&Message::salvage(&value), Err(error)),
        }
    }

    /// Requests wait for an evaluation, except for those that can end it.
    fn must_wait(&self, message: &Message) -> bool {
        let can_end =
            matches!(&*message.command, "pause" | "terminate" | "disconnect") || self.is_input(message);
        self.evaluation.is_some() && !can_end
    }

    fn handle(&mut self, message: Message) {
        if let Some(reply) = self.dispatch(&message).transpose() {
            self.client.respond(&message, reply);
        }
        self.client.is_gone |= message.command == "disconnect";
    }

    /// Gives the body of the response, unless that has to wait for an evaluation.
    fn dispatch(&mut self, message: &Message) -> Result<Option<Value>, Error> {
        let reply = match &*message.command {
            "initialize" => self.initialize(message.arguments()?),
            "launch" => self.launch(message.arguments()?),
            "configurationDone" => self.finish_configuration(),
            "terminate" => self.terminate(),
            "disconnect" => Ok(json!({})),

            "setBreakpoints" => self.set_line_breakpoints(message.arguments()?),
            "setFunctionBreakpoints" => self.set_function_breakpoints(message.arguments()?),
            "dataBreakpointInfo" => self.data_breakpoint_info(message.arguments()?),
            "setDataBreakpoints" => self.set_data_breakpoints(message.arguments()?),
            "setExceptionBreakpoints" => self.set_error_filters(message.arguments()?),

            "continue" => self.begin_move(Motion::Continue, message.arguments()?),
            "next" => self.begin_move(Motion::Over, message.arguments()?),
            "stepIn" => self.begin_move(Motion::In, message.arguments()?),
            "stepOut" => self.begin_move(Motion::Out, message.arguments()?),
            "stepBack" => self.begin_move(Motion::Back, message.arguments()?),
            "reverseContinue" => self.begin_move(Motion::Reverse, message.arguments()?),
            "restartFrame" => self.begin_move(Motion::Restart, message.arguments()?),
            "pause" => self.pause(),

            "threads" => self.threads(),
            "stackTrace" => self.stack_trace(message.arguments()?),
            "source" => self.source_text(message.arguments()?),
            "exceptionInfo" => self.exception_info(),
            "scopes" => self.scopes(message.arguments()?),
            "variables" => self.variables(message.arguments()?),
            "completions" => self.completions(message.arguments()?),
            "setVariable" => return self.set_variable(message).map(|()| None),
            "evaluate" => return self.evaluate(message),
            unknown => Err(Error::Unknown(unknown.to_owned())),
        };
        reply.map(Some)
    }

    /// Makes a request of the session, and gives its refusal. Its remarks are dropped.
    fn request(&mut self, request: Request) -> Result<(), Refusal> {
        self.session.request_quietly(request);
        let mut result = Ok(());
        while let Some(event) = self.session.next_event() {
            match event {
                Event::Refused(refusal) => result = Err(refusal),
                Event::Note(_) => {}
                event => self.forward(event),
            }
        }
        result
    }

    /// Whether the session has finished all that it was asked for.
    fn is_idle(&self) -> bool {
        !matches!(self.session.debugger().state(), State::Running | State::Blocked)
    }
}
