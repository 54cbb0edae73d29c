//! Keeping a result within the memory limit while it grows to a size that is not known in advance.

use crate::machine::{Runtime, Signal};

pub struct Budget {
    /// The size of the heap at the start.
    heap_bytes: usize,
    /// The result may grow to this many bytes before the machine is asked again.
    allowed: usize,
}

impl Budget {
    pub fn new(runtime: &Runtime) -> Budget {
        Budget { heap_bytes: runtime.heap.bytes(), allowed: 1 << 12 }
    }

    /// Checks and pays for what the heap has gained, and for `outside` bytes that are held beside it.
    #[inline]
    pub fn check(&mut self, runtime: &mut Runtime, outside: usize) -> Result<(), Signal> {
        let used = runtime.heap.bytes() - self.heap_bytes + outside;
        if used > self.allowed {
            runtime.reserve(used, 1)?;
            self.allowed = used + used / 4;
        }
        Ok(())
    }
}
