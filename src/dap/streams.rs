//! Takes standard input and output for the protocol, and reads messages on a thread of its own.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::sync::mpsc::Sender;
use std::thread;

use super::Input;
use crate::protocol::{ReadError, read_message};

/// Starts to send what the client writes, and gives the stream that leads to the client.
pub(super) fn open(inputs: Sender<Input>) -> io::Result<Box<dyn Write>> {
    let (input, output) = take_standard_streams()?;
    thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        loop {
            let message = read_message(&mut input);
            let is_last = matches!(message, Err(ReadError::Closed));
            if inputs.send(Input::Message(message)).is_err() || is_last {
                break;
            }
        }
    })?;
    Ok(Box::new(BufWriter::new(output)))
}

/// Moves the streams to other descriptors, since a program may open `/dev/stdin` or `/dev/stdout` as a file.
#[cfg(unix)]
fn take_standard_streams() -> io::Result<(impl Read + Send, impl Write)> {
    use std::fs::File;
    use std::os::fd::AsFd;

    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    nix::unistd::dup2_stdin(File::open("/dev/null")?)?;
    nix::unistd::dup2_stdout(io::stderr())?;
    Ok((input, output))
}

#[cfg(not(unix))]
fn take_standard_streams() -> io::Result<(impl Read + Send, impl Write)> {
    Ok((io::stdin(), io::stdout()))
}
