//! Executable memory. It is written once, before it becomes executable, and is unmapped when it is dropped.

use std::sync::atomic::{AtomicUsize, Ordering};

use dynasmrt::mmap::{ExecutableBuffer, MutableBuffer};

const PAGE: usize = 4096;
const CACHE_LINE: usize = 64;

pub struct Executable {
    buffer: ExecutableBuffer,
    start: usize,
}

impl Executable {
    /// Gives nothing if the system refuses.
    pub fn new(code: &[u8]) -> Option<Executable> {
        // If all functions started a page, they would compete for the same few lines of the processor's cache.
        static NEXT_START: AtomicUsize = AtomicUsize::new(0);
        let start = NEXT_START.fetch_add(7 * CACHE_LINE, Ordering::Relaxed) % PAGE;
        let mut buffer = MutableBuffer::new(start + code.len()).ok()?;
        buffer.set_len(start + code.len());
        buffer[start..].copy_from_slice(code);
        Some(Executable { buffer: buffer.make_exec().ok()?, start })
    }

    pub fn address(&self, offset: usize) -> usize {
        self.buffer[self.start + offset..].as_ptr().expose_provenance()
    }
}
