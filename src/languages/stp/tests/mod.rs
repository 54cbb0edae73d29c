//! The tests that do not fit the conformance cases in `tests/cases`.

mod model;
mod warnings;
