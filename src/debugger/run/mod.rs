//! Drives the present machine: starts and ends runs, moves forwards, and runs jobs on top of the program.

pub(super) mod evaluation;
pub(super) mod forward;
pub(super) mod jobs;
pub(super) mod lifecycle;
mod retry;
