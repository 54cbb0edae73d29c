//! The answers to requests that are met at once, without running the program.

use super::Diagram;
use super::inspect::stack::Locals;
use super::stops::watchpoints::Watchpoint;
use super::{Breakpoint, FrameRow, Watch};
use crate::machine::View;

#[derive(Clone, Debug)]
pub enum Answer {
    /// The frames, innermost first. Of a deep stack some are left out, which shows in their numbers.
    Stack {
        frames: Vec<FrameRow>,
        selected: usize,
    },
    /// The frame that is now selected.
    Frame(Option<FrameRow>),
    /// The variables of the selected frame, and the views that its language adds.
    Locals {
        locals: Locals,
        views: Vec<View>,
    },
    Diagram {
        diagram: Diagram,
        /// It is wanted for Graphviz, and not as a picture.
        as_dot: bool,
    },
    Stops {
        breakpoints: Vec<Breakpoint>,
        watchpoints: Vec<Watchpoint>,
    },
    /// They are numbered from 1.
    Watches(Vec<Watch>),
    /// The breakpoint or watchpoint with this number is gone, or all of them are.
    DeletedStop(Option<usize>),
    /// The watch with this number is gone, or all of them are.
    DeletedWatch(Option<usize>),
    Switched {
        switch: Switch,
        is_on: bool,
    },
    Help(String),
}

/// A setting that is either on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    EnterCorelib,
    PauseOnErrors,
    RerunOnSave,
    CountLines,
}
