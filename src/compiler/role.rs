//! The roles that an operand can have, and the ways in which control can go on after an operation.

/// Declares each role once: as a variant of [`Field`], and as the type of its operands in [`types`].
macro_rules! roles {
    ($($(#[$documentation:meta])* $role:ident($type:ty),)*) => {
        /// One operand of an operation, under its role.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Field {
            $($(#[$documentation])* $role($type),)*
        }

        pub mod types {
            $(pub type $role = $type;)*
        }
    };
}

roles! {
    /// A register that is read.
    Read(u16),
    /// A register that is written. Never register 0, whose closure keeps the running code alive.
    Write(u16),
    /// The register of a callee, which its result then overwrites. A `Count` after it counts the arguments.
    Callee(u16),
    /// The first of some registers in a row that are read. A `Count` follows it.
    Row(u16),
    Count(u16),
    /// A register whose place on the stack names a dynamic extent. Its contents are not used.
    Extent(u16),
    /// The distance from the next operation to another.
    Jump(i32),
    /// A value that does not lie in the heap.
    Immediate(crate::value::Value),
    /// An index among the function's constants.
    Constant(u32),
    /// The cell of a global.
    Global(u32),
    /// A function that is installed already.
    Code(crate::value::CodeId),
    /// The index of a field in an environment.
    Slot(u16),
    /// How many probes follow from the next operand on.
    ProbeCount(u8),
    /// How many of those probes are steps.
    Steps(u8),
    /// An index among the function's probes.
    Probe(u32),
    /// This role and the next two are the only parts of code that change as it runs.
    Interest(std::cell::Cell<crate::compiler::Interest>),
    /// The register of one of the probes, whose value decides whether they are of interest, or 0.
    Filter(std::cell::Cell<u16>),
    /// How often the loop has counted the probes.
    Passes(std::cell::Cell<u32>),
    Flag(bool),
    Number(u32),
    Kind(crate::value::Kind),
    Computation(crate::compiler::intrinsic::Computation),
    Gathering(crate::compiler::intrinsic::Gathering),
    Storing(crate::compiler::intrinsic::Storing),
}

/// Where control goes after an operation, apart from its `Jump` operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next operation.
    Next,
    /// To the next operation in the common case, and else to the slow path of its site.
    NextOrSlowPath,
    /// Never to the next operation.
    Leaves,
}
