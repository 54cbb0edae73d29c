//! For tests: a world with no files and no input, which keeps what is printed.

use crate::machine::{Answer, Host, HostError, Request, Stream};

#[derive(Default)]
pub struct Console(pub String);

impl Host for Console {
    fn write(&mut self, _: Stream, text: &str) -> Result<(), HostError> {
        self.0.push_str(text);
        Ok(())
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        match request {
            Request::Now | Request::Seed => Ok(Answer::Number(1)),
            Request::ReadLine | Request::Locate(_) => Ok(Answer::Nothing),
            _ => Err(HostError::Failed("there is nothing here".to_owned())),
        }
    }
}
