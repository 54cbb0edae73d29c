//! Questions about the whole run. Each is answered by replaying a copy, and changes nothing.

pub(super) mod history;
pub(super) mod origin;
pub(super) mod profiler;
