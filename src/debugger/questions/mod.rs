//! Questions about the whole run. Each is answered by replaying a copy, and changes nothing.
//!
//! A question that the user asks is a [`Replay`](super::Replay), and answers by events. One that a view
//! asks for itself is a [`Query`](query::Query), which that view polls while the debugger is idle.

mod call_tracker;
pub(super) mod calls;
mod find;
pub(super) mod findings;
pub(super) mod flame;
pub(super) mod frame_values;
pub(super) mod history;
mod log;
pub(super) mod origin;
mod pass;
mod printed;
pub(super) mod profiler;
pub(super) mod query;
pub(super) mod why;
