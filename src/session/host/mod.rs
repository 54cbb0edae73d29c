//! The real world, as a [`Host`](crate::machine::Host) gives it to a machine.

mod console;
mod fetch;
mod input;
mod system;

pub use console::Console;
pub use input::Input;
pub use system::System;
