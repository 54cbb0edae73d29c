//! The instruction set. Each operation is declared once, with the [role](super::role) of each operand.
//! The assembler, the verifier and the disassembler know operations only through those roles.
//!
//! A frame's registers are a window on the stack. Register 0 holds the running closure, and the
//! arguments follow it. A call puts the callee in register `base` and the arguments after it,
//! which makes them the callee's window; the result comes back in `base`.
//!
//! A `jump` counts from the next operation, and a test jumps if its answer is `when`. An operation
//! whose name ends in `K` has a constant in place of its last register.

use super::role::{Field, Flow, types};

pub type Register = u16;

macro_rules! operations {
    ($(
        $(#[$documentation:meta])*
        $name:ident $({ $($operand:ident: $role:ident),* })? => $flow:ident;
    )*) => {
        #[derive(Clone, Debug, PartialEq)]
        #[repr(u8)]
        pub enum Op {
            $($(#[$documentation])* $name $({ $($operand: types::$role),* })?,)*
        }

        impl Op {
            pub fn name(&self) -> &'static str {
                match self {
                    $(Op::$name { .. } => stringify!($name),)*
                }
            }

            pub fn flow(&self) -> Flow {
                match self {
                    $(Op::$name { .. } => Flow::$flow,)*
                }
            }

            /// Calls `visit` with the name and the value of each operand, in order.
            pub fn for_each_operand(&self, mut visit: impl FnMut(&'static str, Field)) {
                match self {
                    $(Op::$name $({ $($operand),* })? => {
                        $($(visit(stringify!($operand), Field::$role(Clone::clone($operand)));)*)?
                    })*
                }
            }

            /// The operand with the role `Jump`, if there is one.
            #[allow(unused_variables, reason = "every operand is bound, and only a jump is used")]
            pub(super) fn jump_mut(&mut self) -> Option<&mut i32> {
                match self {
                    $(Op::$name $({ $($operand),* })? => None$($(.or(if_jump!($role, $operand)))*)?,)*
                }
            }
        }
    };
}

macro_rules! if_jump {
    (Jump, $operand:ident) => {
        Some($operand)
    };
    ($other:ident, $operand:ident) => {
        None
    };
}

operations! {
    Move { dest: Write, source: Read } => Next;
    /// Two moves, in this order.
    MoveTwo { dest: Write, source: Read, second_dest: Write, second_source: Read } => Next;
    Load { dest: Write, constant: Immediate } => Next;
    /// Loads a constant that lies in the heap.
    LoadConstant { dest: Write, index: Constant } => Next;
    /// Loads a global; an unbound one is a fault.
    LoadGlobal { dest: Write, cell: Global } => Next;
    /// Loads a global, even an unbound one.
    PeekGlobal { dest: Write, cell: Global } => Next;
    /// Stores to a global; an unbound one is a fault.
    StoreGlobal { source: Read, cell: Global } => Next;
    DefineGlobal { source: Read, cell: Global } => Next;
    /// Loads a field of the environment `hops` links out from that of register `from`.
    LoadField { dest: Write, from: Read, field: Slot, hops: Number } => Next;
    StoreField { source: Read, from: Read, field: Slot, hops: Number } => Next;
    /// Makes an environment inside that of `outer`, with `count` values from register `first` on.
    NewEnvironment { dest: Write, outer: Read, first: Row, count: Count } => Next;
    NewClosure { dest: Write, environment: Read, code: Code } => Next;
    /// Binds a global dynamically, until `extent` ends.
    Bind { source: Read, extent: Extent, cell: Global } => Next;
    /// Undoes the bindings of an extent.
    Unbind { extent: Extent } => Next;

    Jump { jump: Jump } => Leaves;
    /// Jumps backwards, which costs a unit of fuel.
    Repeat { jump: Jump } => Leaves;
    /// Tests whether a value is false or null.
    JumpFalseOrNull { when: Flag, source: Read, jump: Jump } => Next;

    Call { base: Callee, count: Count } => Next;
    /// Loads the callee from a global, then calls it.
    CallGlobal { base: Callee, count: Count, cell: Global } => Next;
    /// Replaces this frame with a closure's. After a built-in, the code that follows returns.
    TailCall { base: Callee, count: Count } => Next;
    TailCallGlobal { base: Callee, count: Count, cell: Global } => Next;
    /// Calls with more arguments than fit a window: the register after `base` holds them as a chain, last first.
    CallChain { tail: Flag, base: Callee } => Next;
    /// Jumps unless `source` is a thunk. Else gets its result into `base`, by a call if it has none yet.
    Force { source: Read, base: Callee, jump: Jump } => Next;
    /// Follows `Force`: stores `base` as the result of the thunk in `dest`, and then in its place.
    Forced { dest: Write, base: Read } => Next;
    Return { source: Read } => Leaves;
    ReturnK { constant: Immediate } => Leaves;
    /// Undoes the dynamic bindings of this call, and returns.
    ReturnUnbinding { source: Read } => Leaves;
    /// Returns register 2 into the caller's register whose number is in register 1.
    Deliver => Leaves;
    /// Ends the run, with the value in register 2.
    Halt => Leaves;

    /// Passes `count` probes from index `first` on, of which `steps` count as steps.
    Probe { interest: Interest, count: ProbeCount, steps: Steps, first: Probe, filter: Filter, passes: Passes } => Next;

    // The rest do the common case of the `Intrinsic` of their name.
    Add { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    AddK { dest: Write, left: Read, constant: Immediate } => NextOrSlowPath;
    Subtract { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    SubtractK { dest: Write, left: Read, constant: Immediate } => NextOrSlowPath;
    Multiply { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    MultiplyK { dest: Write, left: Read, constant: Immediate } => NextOrSlowPath;
    DivideReals { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    Divide { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    Quotient { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    QuotientK { dest: Write, left: Read, constant: Immediate } => NextOrSlowPath;
    Remainder { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    RemainderK { dest: Write, left: Read, constant: Immediate } => NextOrSlowPath;
    RealRemainder { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    Modulo { dest: Write, left: Read, right: Read } => NextOrSlowPath;
    ModuloK { dest: Write, left: Read, constant: Immediate } => NextOrSlowPath;
    Cons { dest: Write, left: Read, right: Read } => Next;
    Car { dest: Write, source: Read } => NextOrSlowPath;
    Cdr { dest: Write, source: Read } => NextOrSlowPath;
    SetCar { pair: Read, value: Read } => NextOrSlowPath;
    SetCdr { pair: Read, value: Read } => NextOrSlowPath;
    VectorGet { dest: Write, container: Read, key: Read } => NextOrSlowPath;
    VectorSet { container: Read, key: Read, value: Read } => NextOrSlowPath;
    ListGetK { dest: Write, container: Read, index: Number } => NextOrSlowPath;
    ListGetOr { dest: Write, container: Read, key: Read, run: Computation } => NextOrSlowPath;
    TextGet { dest: Write, container: Read, key: Read } => NextOrSlowPath;
    TableGet { dest: Write, container: Read, key: Read } => NextOrSlowPath;
    TableGetK { dest: Write, container: Read, constant: Immediate } => NextOrSlowPath;
    Length { kind: Kind, dest: Write, source: Read } => NextOrSlowPath;
    MakeList { dest: Write, first: Row, count: Count } => Next;
    Compute { dest: Write, left: Read, right: Read, run: Computation } => NextOrSlowPath;
    Gather { dest: Write, first: Row, count: Count, run: Gathering } => NextOrSlowPath;
    Store { container: Read, key: Read, value: Read, run: Storing } => NextOrSlowPath;
    JumpLess { when: Flag, left: Read, right: Read, jump: Jump } => NextOrSlowPath;
    JumpLessOrEqual { when: Flag, left: Read, right: Read, jump: Jump } => NextOrSlowPath;
    JumpNumberEqual { when: Flag, left: Read, right: Read, jump: Jump } => NextOrSlowPath;
    JumpLessK { when: Flag, left: Read, jump: Jump, constant: Immediate } => NextOrSlowPath;
    JumpLessOrEqualK { when: Flag, left: Read, jump: Jump, constant: Immediate } => NextOrSlowPath;
    JumpGreaterK { when: Flag, left: Read, jump: Jump, constant: Immediate } => NextOrSlowPath;
    JumpGreaterOrEqualK { when: Flag, left: Read, jump: Jump, constant: Immediate } => NextOrSlowPath;
    JumpNumberEqualK { when: Flag, left: Read, jump: Jump, constant: Immediate } => NextOrSlowPath;
    JumpSame { when: Flag, left: Read, right: Read, jump: Jump } => Next;
    JumpSameK { when: Flag, left: Read, jump: Jump, constant: Immediate } => Next;
    JumpSameOf { when: Flag, kind: Kind, left: Read, right: Read, jump: Jump } => NextOrSlowPath;
    JumpEqual { when: Flag, left: Read, right: Read, jump: Jump } => NextOrSlowPath;
    /// The constant is not a number.
    JumpEqualK { when: Flag, left: Read, jump: Jump, constant: Immediate } => NextOrSlowPath;
    JumpKind { when: Flag, kind: Kind, source: Read, jump: Jump } => Next;
    JumpWants { when: Flag, source: Read, jump: Jump, position: Number } => NextOrSlowPath;
}

const _: () = assert!(size_of::<Op>() == 16, "four operations fill a cache line");

/// What the loop does at probes where no step is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Interest {
    None,
    /// It calls the hooks, which then say what they want next time.
    Call,
    Count,
    /// It calls them for a function's entry, if the stack is shallow enough.
    Entry,
    /// The same for a return.
    Return,
    /// Only a write to a register is of interest, and only in frames that are not too deep.
    Write,
}

impl Op {
    /// The operation for one probe.
    pub(super) fn probe(index: u32, is_step: bool) -> Op {
        let (interest, filter, passes) = (Interest::Call.into(), 0.into(), 0.into());
        Op::Probe { interest, count: 1, steps: is_step.into(), first: index, filter, passes }
    }

    /// Whether the operation after this one is never reached from it.
    pub(super) fn ends_flow(&self) -> bool {
        self.flow() == Flow::Leaves
    }

    pub fn is_tail_call(&self) -> bool {
        matches!(self, Op::TailCall { .. } | Op::TailCallGlobal { .. } | Op::CallChain { tail: true, .. })
    }

    /// The index that it may jump to, if it lies at `index`.
    pub fn target(&self, index: usize) -> Option<usize> {
        self.clone().jump_mut().map(|&mut jump| (index + 1).wrapping_add_signed(jump as isize))
    }

    /// The register of the callee, if the operation can make a call.
    #[inline]
    pub fn callee(&self) -> Option<Register> {
        let mut callee = None;
        self.for_each_operand(|_, field| {
            if let Field::Callee(register) = field {
                callee = Some(register);
            }
        });
        callee
    }
}
