//! What the Debug Adapter Protocol and the Language Server Protocol share: how messages are framed, and
//! how columns are counted.

mod columns;
mod framing;

pub use columns::{byte_offset, utf16_column};
pub use framing::{ReadError, read_message, write_message};
