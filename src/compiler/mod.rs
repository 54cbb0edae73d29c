//! From the tree that every language lowers to, to register bytecode.
//!
//! A language builds a [`Tree`]. [`compile`] finds out which variables closures share, and then
//! writes one [`Code`] for each function, with or without probes.
//!
//! An operation such as `Add` does only the common case. For the rest it leaves by a *slow path*:
//! ordinary code, kept after the function's end, that calls the built-in and jumps back. So the
//! machine knows no language's rules, and redefining a built-in only has to turn the operations
//! that stand for it into jumps to their slow paths.

mod analyse;
mod assemble;
mod code;
mod disassemble;
mod generate;
mod intrinsic;
mod names;
mod op;
mod role;
pub mod shortcut;
mod specialise;
mod tree;
mod verify;

pub use code::{Code, Operand, OuterScope, Probe, ProbeKind, Storage};
pub use generate::compile;
pub use intrinsic::{Computation, Gathering, Gives, Intrinsic, Storing};
pub use names::Names;
pub use op::{Interest, Op, Register};
pub use role::{Field, Flow};
pub use tree::{
    Arity, Call, CalleeTime, DebugNode, Expect, Expr, ExprId, Label, Lambda, Node, Role, Tree, VarId,
};
pub use verify::{Invalid, Tables};

use crate::value::{CodeId, Symbol, Value};

/// The few rules of a language that the compiler and the machine apply themselves.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// Null fails a test, as false does.
    pub null_is_false: bool,
    /// Further arguments are gathered in a list, not in a chain of pairs.
    pub rest_is_list: bool,
    /// Programs bind names dynamically, so every return undoes bindings.
    pub dynamic_scope: bool,
    /// An integer that meets a double in arithmetic becomes a double.
    pub mixes_numbers: bool,
    /// [`Intrinsic::Equal`] also compares two texts, by their contents.
    pub equates_texts: bool,
    /// The result of [`Intrinsic::Change`].
    pub unspecified: Value,
}

impl Dialect {
    pub const PLAIN: Dialect = Dialect {
        null_is_false: false,
        rest_is_list: false,
        dynamic_scope: false,
        mixes_numbers: false,
        equates_texts: false,
        unspecified: Value::VOID,
    };
}

/// The machine that the code is for.
pub trait Linker {
    fn dialect(&self) -> Dialect;

    fn wants_probes(&self) -> bool;

    /// The number of a global's cell, which is made if it is new.
    fn global_cell(&mut self, name: Symbol) -> u32;

    /// What a global holds now, which may be [`Value::UNBOUND`].
    fn global_value(&self, name: Symbol) -> Value;

    /// The operation that can stand for a call of `callee` with this many arguments.
    fn intrinsic(&self, callee: Value, arguments: usize) -> Option<Intrinsic>;

    /// The shortcuts of a built-in's intrinsics, if it has any.
    fn shortcut(&self, callee: Value) -> Option<shortcut::FindShortcut>;

    /// Verifies a finished function, and takes it with the constants that it refers to by index.
    fn install(&mut self, code: Code, constants: &[Value]) -> Result<CodeId, InstallError>;
}

/// Why a machine does not take a function.
#[derive(Clone, Debug, thiserror::Error)]
pub enum InstallError {
    #[error("this code is too large for the machine")]
    TooLarge,
    #[error("stepl compiled this wrongly: {reason}")]
    Invalid { reason: Invalid, listing: String },
}
