//! The machine's only door to the world. The debugger records what comes through it, and replays that.

use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    /// Warnings.
    Error,
}

/// A value outside the machine, as an embedding program's functions take and give it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    Null,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(String),
    List(Vec<Datum>),
    /// Any other value, by its written form.
    Other(String),
}

impl Datum {
    fn bytes(&self) -> usize {
        let (mut total, mut pending) = (0, vec![self]);
        while let Some(datum) = pending.pop() {
            total += match datum {
                Datum::Null | Datum::Boolean(_) | Datum::Integer(_) | Datum::Real(_) => 0,
                Datum::Text(text) | Datum::Other(text) => text.len(),
                Datum::List(items) => {
                    pending.extend(items);
                    size_of_val(&items[..])
                }
            };
        }
        total
    }
}

/// Each request says which [`Answer`] it gets.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// `Text` with the next line of input and its line break, or `Nothing` at the end.
    ReadLine,
    /// `Path` with the absolute path of what exists there, or `Nothing`.
    Locate(PathBuf),
    /// `Text`, decoded.
    ReadFile(PathBuf),
    /// `Bytes`.
    ReadBytes(PathBuf),
    /// `Nothing`.
    WriteFile { path: PathBuf, text: String, append: bool },
    /// `Nothing`. The file is at all times wholly old or wholly new.
    ReplaceFile { path: PathBuf, text: String },
    /// `Nothing`.
    AppendBytes { path: PathBuf, bytes: Vec<u8> },
    /// `Nothing`.
    DeleteFile(PathBuf),
    /// `Datum` with a list of texts: the names in a folder, sorted.
    ListFolder(PathBuf),
    /// `Nothing`. The folders above it are made too.
    MakeFolder(PathBuf),
    /// `Text` with the page at a URL.
    Fetch(String),
    /// `Number` with the microseconds since 1970. It never falls.
    Now,
    /// `Nothing`, once the clock of [`Request::Now`] has reached this time.
    WaitUntil(u64),
    /// `Number` with a seed for random numbers.
    Seed,
    /// `Text` with the value of an environment variable, or `Nothing`.
    EnvironmentVariable(String),
    /// `Datum` with a list of texts: the name of each environment variable, followed by its value.
    Environment,
    /// `Datum` from the function that an embedding program registered under `handle`.
    Call { handle: i64, arguments: Vec<Datum> },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Nothing,
    Text(String),
    Bytes(Vec<u8>),
    Path(PathBuf),
    Number(u64),
    Datum(Datum),
}

impl Answer {
    /// The memory that it holds outside itself.
    pub fn bytes(&self) -> usize {
        match self {
            Answer::Nothing | Answer::Number(_) => 0,
            Answer::Text(text) => text.len(),
            Answer::Bytes(bytes) => bytes.len(),
            Answer::Path(path) => path.as_os_str().len(),
            Answer::Datum(datum) => datum.bytes(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum HostError {
    /// The answer is not there yet. The machine stops, and asks again when it next runs.
    #[error("the answer is not there yet")]
    Pending,
    /// Nobody reads the output any more, so the program ends quietly.
    #[error("the output is closed")]
    Closed,
    #[error("input, output, files, the clock and random numbers cannot be used here")]
    Refused,
    #[error("{0}")]
    Failed(String),
}

pub trait Host {
    /// Empty text asks a host that holds output back to pass it on now.
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError>;

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError>;
}

/// The host of code that must leave no trace.
pub struct NoHost;

impl Host for NoHost {
    fn write(&mut self, _: Stream, _: &str) -> Result<(), HostError> {
        Err(HostError::Refused)
    }

    fn ask(&mut self, _: &Request) -> Result<Answer, HostError> {
        Err(HostError::Refused)
    }
}
