//! Files, pages, the environment, the clock and random seeds.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::panic::{UnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{SystemTime, UNIX_EPOCH};

use super::fetch::fetch;
use crate::machine::{Answer, Datum, HostError, Request};
use crate::source::{ReadError, read_bytes, read_text};

/// Answers every request but those for input, which each kind of host has its own way to get.
#[derive(Default)]
pub struct System {
    latest_time: u64,
    /// The file that was last written. Programs tend to append to one many times in a row.
    writing: Option<(PathBuf, File)>,
    wake: Option<Arc<dyn Fn() + Send + Sync>>,
    fetching: Option<(String, Receiver<Result<String, String>>)>,
}

impl System {
    /// A system that does not wait for a page. It answers `Pending`, and calls `wake` when the page is there.
    pub fn waking(wake: Arc<dyn Fn() + Send + Sync>) -> System {
        System { wake: Some(wake), ..System::default() }
    }

    pub fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        let failed = |verb: &str, path: &Path, error: ReadError| {
            HostError::Failed(format!("cannot {verb} {}: {error}", path.display()))
        };
        match request {
            Request::ReadLine => Ok(Answer::Nothing),
            Request::Locate(path) => Ok(fs::canonicalize(path).map_or(Answer::Nothing, Answer::Path)),
            Request::ReadFile(path) => read_text(path)
                .map(|file| Answer::Text(file.text))
                .map_err(|error| failed("read", path, error)),
            Request::ReadBytes(path) => {
                let bytes = File::open(path).map_err(ReadError::from).and_then(read_bytes);
                bytes.map(Answer::Bytes).map_err(|error| failed("read", path, error))
            }
            Request::WriteFile { path, text, append } => self
                .write(path, text.as_bytes(), *append)
                .map(|()| Answer::Nothing)
                .map_err(|error| failed("write", path, error.into())),
            Request::AppendBytes { path, bytes } => self
                .write(path, bytes, true)
                .map(|()| Answer::Nothing)
                .map_err(|error| failed("write", path, error.into())),
            Request::DeleteFile(path) => {
                self.writing = None;
                fs::remove_file(path)
                    .map(|()| Answer::Nothing)
                    .map_err(|error| failed("delete", path, error.into()))
            }
            Request::Fetch(url) => self.fetch(url),
            Request::Now => {
                let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
                self.latest_time = self.latest_time.max(now.as_micros() as u64);
                Ok(Answer::Number(self.latest_time))
            }
            Request::Seed => Ok(Answer::Number(fastrand::u64(..))),
            Request::EnvironmentVariable(name) => Ok(std::env::var_os(name)
                .map_or(Answer::Nothing, |it| Answer::Text(it.to_string_lossy().into()))),
            Request::Environment => {
                let texts = std::env::vars_os().flat_map(<[_; 2]>::from);
                Ok(Answer::Datum(Datum::List(
                    texts.map(|it| Datum::Text(it.to_string_lossy().into())).collect(),
                )))
            }
            Request::Call { handle, .. } => {
                Err(HostError::Failed(format!("no function is registered under the handle {handle}")))
            }
        }
    }

    fn write(&mut self, path: &Path, bytes: &[u8], append: bool) -> io::Result<()> {
        let file = match self.writing.take().filter(|(open, _)| append && open == path) {
            Some((_, file)) => file,
            None => {
                OpenOptions::new().create(true).write(true).append(append).truncate(!append).open(path)?
            }
        };
        self.writing.insert((path.to_owned(), file)).1.write_all(bytes)
    }

    fn fetch(&mut self, url: &str) -> Result<Answer, HostError> {
        let page = match (&self.wake, self.fetching.take().filter(|(wanted, _)| wanted == url)) {
            (None, _) => fetch(url),
            (_, Some((url, receiver))) => match receiver.try_recv() {
                Ok(page) => page,
                Err(TryRecvError::Disconnected) => Err("the request was lost".to_owned()),
                Err(TryRecvError::Empty) => {
                    self.fetching = Some((url, receiver));
                    return Err(HostError::Pending);
                }
            },
            (Some(wake), None) => {
                let wanted = url.to_owned();
                let receiver = in_background(move || fetch(&wanted), Arc::clone(wake));
                self.fetching = Some((url.to_owned(), receiver));
                return Err(HostError::Pending);
            }
        };
        page.map(Answer::Text).map_err(|reason| HostError::Failed(format!("cannot fetch {url}: {reason}")))
    }
}

/// Runs a job on a thread, and calls `wake` when it is over. If it panics, the receiver is disconnected by then.
fn in_background<T: Send + 'static>(
    job: impl FnOnce() -> T + Send + UnwindSafe + 'static,
    wake: Arc<dyn Fn() + Send + Sync>,
) -> Receiver<T> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        if let Ok(result) = catch_unwind(job) {
            // The program may have stopped waiting.
            let _ = sender.send(result);
        }
        drop(sender);
        wake();
    });
    receiver
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_panics_still_wakes_whoever_waits() {
        let (wake, woken) = mpsc::channel();
        let receiver = in_background::<()>(|| panic!("on purpose"), Arc::new(move || wake.send(()).unwrap()));
        assert_eq!((woken.recv(), receiver.try_recv()), (Ok(()), Err(TryRecvError::Disconnected)));
    }
}
