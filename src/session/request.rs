//! All that a front end can ask of a session, as data.

use std::rc::Rc;

use crate::debugger::{Position, Subject, Switch, Variable};
use crate::source::{Source, Span};

/// A place in the program. Lines and columns count from 1.
#[derive(Clone, Debug)]
pub enum Place {
    /// A function, or a line of a text that the front end holds.
    Resolved(Position),
    /// A line of a file that the session has to find. Without a name, that is the main file.
    InFile { name: Option<String>, line: usize, column: Option<usize> },
}

/// A file's name in a request is looked up among the files in use, and then as an include would.
#[derive(Clone, Debug)]
pub enum Request {
    /// Evaluates code in the selected frame, or at the top level if nothing is paused. For a part of
    /// a buffer, see `Source::excerpt`.
    Evaluate(Rc<Source>),
    /// Continues a paused run, or else starts one.
    Go,
    /// Starts afresh. A file that is named becomes the main one.
    Run {
        file: Option<String>,
    },
    Continue,
    Step,
    /// Evaluates code, and pauses at its first step.
    StepInto(Rc<Source>),
    Next,
    /// As `Next`, but stops at the parts of the expression too.
    NextInFrame,
    Out,
    Until(Place),
    Back,
    BackOver,
    BackOut,
    Reverse,
    Goto(u64),
    /// Goes to the step, or to the nearest that can be shown.
    GotoNear(u64),
    /// Goes back to the last write to a variable.
    Origin(Variable),
    Retry,
    Stop,

    /// Sets a breakpoint, and warns if it names a function that the program seems to lack.
    Break {
        place: Place,
        condition: Option<String>,
    },
    /// Sets a breakpoint that the user had before, without those checks.
    RestoreBreakpoint {
        position: Position,
        condition: Option<String>,
    },
    ToggleBreakpoint {
        source: Rc<Source>,
        line: usize,
    },
    /// Has a breakpoint print a message, with the values of the expressions in braces, and not stop.
    SetLogMessage {
        number: usize,
        message: String,
    },
    /// Sets a watchpoint on the variable with this name.
    StopOn(String),
    /// Deletes the breakpoint or watchpoint with a number, or all of them.
    DeleteStop(Option<usize>),
    ListStops,
    Watch(String),
    /// Deletes the watch with a number, or all of them.
    DeleteWatch(Option<usize>),
    ListWatches,

    Stack,
    /// Selects a frame by its number; 0 is the innermost.
    SelectFrame(usize),
    /// Selects the frame that is this many further out, or further in if negative.
    MoveSelection(isize),
    Locals,
    /// Draws the contexts and what they hold, or the value of an expression, which may change nothing.
    Diagram {
        expression: Option<String>,
        as_dot: bool,
    },
    Set {
        variable: Variable,
        code: Rc<Source>,
    },
    /// Lists the values of the expression at a place, or of the current one, or the calls of a function.
    History(Option<Place>),
    Profile,
    /// Lists the tree of calls, or only those of one function. A list ends after `limit` rows, with a count of the rest.
    Calls {
        function: Option<String>,
        limit: Option<usize>,
    },
    /// Lists what an expression was at every pass of a place.
    Log {
        place: Place,
        expression: String,
        limit: Option<usize>,
    },
    /// Lists where an expression of the program gave a value equal to this one's.
    Find {
        expression: String,
        limit: Option<usize>,
    },
    /// Lists how a value got where it is.
    Why {
        subject: Subject,
        limit: Option<usize>,
    },
    /// Lists how each operand got to the expression that computed a value at a step.
    WhyOperands {
        step: u64,
        compiled: Span,
        limit: Option<usize>,
    },
    /// Goes to the step that last printed this text.
    Printed(String),
    /// Goes to the step that printed the output with this mark.
    GotoOutput(u64),
    /// Shows the enclosing expression, with its finished operands as values.
    Substitute,
    Expand {
        code: Rc<Source>,
        fully: bool,
    },

    Load {
        file: String,
    },
    /// Runs a library again whole, or all of them.
    Reload {
        file: Option<String>,
    },
    /// Tells what a file now holds in an editor, so that places are shown in that text.
    FollowEdit(Rc<Source>),
    /// Without `is_on`, turns the switch to its other state.
    Switch {
        switch: Switch,
        is_on: Option<bool>,
    },
    /// Explains a name or a command, or lists the commands.
    Help(Option<String>),
    Quit,
}
