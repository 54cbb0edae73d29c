//! The native tier: hot functions are translated to machine code, one template for each operation.
//!
//! No program and no debugger can tell it from the interpreter. It charges the same ticks, counts the
//! same steps, and writes every register of a frame to the stack at once. So it can hand back to the
//! interpreter before any operation, and does that for everything unusual.
//!
//! - **Warming up** (`drive`, `feedback`). A function that has run for a while goes on one operation at a
//!   time, and the machine notes which operations are reached and what they are given.
//! - **Translating** (`translate`). Only those cases are translated. Any other leaves native code and is
//!   noted in turn, and if that goes on the function is translated again.
//! - **Linking** (`function`, `links`). Clones of a machine share translations, but each has its own table of those in use.
//! - **Running** (`context`, `services`, `gate`). Native calls use the processor's stack, and become the
//!   machine's frames only when Rust code may look at them.
//!
//! Only `x64` knows a processor. Only `context` and `services` are `unsafe`.

mod assembler;
#[allow(unsafe_code)]
mod context;
mod drive;
mod feedback;
mod function;
mod gate;
mod links;
mod memory;
#[allow(unsafe_code)]
mod services;
mod shortcuts;
#[cfg(test)]
mod tests;
mod translate;
mod x64;

pub(super) use function::Function;
pub(super) use links::Links;

/// Whether there is a back end for this processor and its calling convention.
pub const HAS_NATIVE_TIER: bool = cfg!(all(target_arch = "x86_64", target_pointer_width = "64", unix));

/// When functions are translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tiering {
    /// Never.
    Interpret,
    /// When that is likely to pay.
    Hot,
    /// For tests: after a few operations, so that most guesses are wrong.
    Hasty,
    /// For tests: at once and whole, for values of every type.
    Eager,
}
