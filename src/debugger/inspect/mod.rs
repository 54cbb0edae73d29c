//! Describes the present: the call stack, variables and their parts, and watches.

pub(super) mod inspector;
pub(super) mod listing;
pub(super) mod parts;
pub(super) mod stack;
pub(super) mod variable;
pub(super) mod watches;
