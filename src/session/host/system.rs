//! Files, pages, the environment, the clock and random seeds.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::panic::{UnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::fetch::fetch;
use crate::machine::{Answer, Datum, HostError, Request};
use crate::source::{Format, ReadError, read_bytes, read_text, save};

/// Answers every request but those for input, which each kind of host has its own way to get.
#[derive(Default)]
pub struct System {
    latest_time: u64,
    /// The file that was last written. Programs tend to append to one many times in a row.
    writing: Option<(PathBuf, File)>,
    wake: Option<Arc<dyn Fn() + Send + Sync>>,
    fetching: Option<(String, Receiver<Result<String, String>>)>,
    /// The time that a program waits for, and the thread's word that it has come.
    alarm: Option<(u64, Receiver<()>)>,
}

impl System {
    /// A system that does not wait for a page or a time. It answers `Pending`, and calls `wake` when that has come.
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
            Request::ReplaceFile { path, text } => {
                self.writing = None;
                save(path, text, Format::default())
                    .map(|_| Answer::Nothing)
                    .map_err(|error| HostError::Failed(format!("cannot write {}: {error}", path.display())))
            }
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
            Request::ListFolder(path) => {
                list_folder(path).map_err(|error| failed("list", path, error.into()))
            }
            Request::MakeFolder(path) => fs::create_dir_all(path)
                .map(|()| Answer::Nothing)
                .map_err(|error| failed("make the folder", path, error.into())),
            Request::Fetch(url) => self.fetch(url),
            Request::Now => Ok(Answer::Number(self.now())),
            Request::WaitUntil(time) => self.wait_until(*time),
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
        append_whole(&self.writing.insert((path.to_owned(), file)).1, bytes)
    }

    fn now(&mut self) -> u64 {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        self.latest_time = self.latest_time.max(now.as_micros() as u64);
        self.latest_time
    }

    fn wait_until(&mut self, time: u64) -> Result<Answer, HostError> {
        let rest = Duration::from_micros(time.saturating_sub(self.now()));
        let Some(wake) = self.wake.as_ref().filter(|_| !rest.is_zero()) else {
            std::thread::sleep(rest);
            return Ok(Answer::Nothing);
        };
        let alarm = match self.alarm.take().filter(|(wanted, _)| *wanted == time) {
            Some((_, alarm)) if alarm.try_recv() != Err(TryRecvError::Empty) => return Ok(Answer::Nothing),
            Some((_, alarm)) => alarm,
            None => in_background(move || std::thread::sleep(rest), Arc::clone(wake)),
        };
        self.alarm = Some((time, alarm));
        Err(HostError::Pending)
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

/// Adds bytes at the end of a file. If not all of them fit, those that did are taken off again.
fn append_whole(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    let mut written = 0;
    while written < bytes.len() {
        let error = match file.write(&bytes[written..]) {
            Ok(0) => io::ErrorKind::WriteZero.into(),
            Ok(count) => {
                written += count;
                continue;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => error,
        };
        let _ = file.metadata().and_then(|now| file.set_len(now.len().saturating_sub(written as u64)));
        return Err(error);
    }
    Ok(())
}

fn list_folder(path: &Path) -> io::Result<Answer> {
    let names = fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(Answer::Datum(Datum::List(names.into_iter().map(Datum::Text).collect())))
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
