//! `stepl lsp`: the Language Server Protocol on standard input and output.
//!
//! It answers from [`ide`](crate::ide), and never runs a program. Messages are handled one at a time and
//! in order. Documents are checked only while no message waits, so a burst of edits costs one check.

mod assist;
mod convert;
mod edit;
mod navigate;
mod server;
mod workspace;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::ErrorCode;
use serde_json::Value;

use crate::ide;
use crate::machine::Language;
use crate::protocol::{self, ReadError};
use crate::source::Diagnostic;
use server::Server;
use workspace::Workspace;

/// How many messages are read ahead.
const MOST_WAITING: usize = 16;

/// Why a message was not carried out.
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("{0}")]
    InvalidRequest(&'static str),
    #[error("the first request must be initialize")]
    NotInitialized,
    #[error("there is no method {0}")]
    UnknownMethod(String),
    #[error("the parameters are wrong: {0}")]
    InvalidParams(#[from] serde_json::Error),
    #[error("{0} is not open")]
    NotOpen(String),
    /// A rename or a formatting that would not be safe.
    #[error("{0}")]
    Refused(String),
    #[error("stepl has failed on this message; see its standard error")]
    Panicked,
}

impl Error {
    fn code(&self) -> ErrorCode {
        match self {
            Error::Unreadable(ReadError::TooLarge(_)) | Error::InvalidRequest(_) => ErrorCode::InvalidRequest,
            Error::Unreadable(_) => ErrorCode::ParseError,
            Error::NotInitialized => ErrorCode::ServerNotInitialized,
            Error::UnknownMethod(_) => ErrorCode::MethodNotFound,
            Error::InvalidParams(_) | Error::NotOpen(_) => ErrorCode::InvalidParams,
            Error::Refused(_) => ErrorCode::RequestFailed,
            Error::Panicked => ErrorCode::InternalError,
        }
    }
}

impl From<ide::Refusal> for Error {
    fn from(refusal: ide::Refusal) -> Error {
        Error::Refused(refusal.to_string())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Refused(diagnostic.to_string())
    }
}

/// Serves one client until it exits or goes. The status is 0 if it asked for a shutdown first, and else 1.
///
/// `language` is that of every document, if it is given.
pub fn serve(language: Option<&'static dyn Language>, library_path: Vec<PathBuf>) -> u8 {
    let mut server = Server::new(Workspace::new(language, library_path));
    // Output fails only if the client has gone.
    let _ = converse(&mut server, &read_in_background(), &mut io::stdout().lock());
    u8::from(!server.is_shut_down())
}

type Incoming = Result<Value, ReadError>;

fn converse(server: &mut Server, input: &Receiver<Incoming>, output: &mut impl Write) -> io::Result<()> {
    loop {
        let incoming = match input.try_recv() {
            Ok(incoming) => incoming,
            Err(_) if server.check_next() => {
                server.flush(output)?;
                continue;
            }
            Err(_) => input.recv().unwrap_or(Err(ReadError::Closed)),
        };
        if matches!(incoming, Err(ReadError::Closed)) || server.receive(incoming) == ControlFlow::Break(()) {
            return Ok(());
        }
        server.flush(output)?;
    }
}

fn read_in_background() -> Receiver<Incoming> {
    let (sender, receiver) = mpsc::sync_channel(MOST_WAITING);
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        loop {
            let incoming = protocol::read_message(&mut input);
            if matches!(incoming, Err(ReadError::Closed)) || sender.send(incoming).is_err() {
                break;
            }
        }
    });
    receiver
}
