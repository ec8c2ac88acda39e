//! Notices that memory is running out while there is still enough to report it.
//!
//! An allocation that fails aborts the process. So code that can allocate without bound asks here
//! first. The answer comes from reserving a block, which is never written to, and freeing it.

use std::cell::Cell;

use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The bytes that are kept free, for allocations that nobody asks about and for reporting.
const MARGIN: usize = 64 << 20;

/// The bytes that may be allocated between two tests.
const UNTESTED: usize = 8 << 20;

/// The most that one request may take of the 4 GiB that WebAssembly can address.
const MAX_WASM_BYTES: usize = 3 << 30;

/// Whether this many more bytes can be allocated.
pub fn has_room(bytes: usize) -> bool {
    // WebAssembly never gives memory back, so there the test would use up what it looks for.
    if cfg!(target_family = "wasm") {
        return bytes < MAX_WASM_BYTES;
    }
    let mut block = Vec::<u8>::new();
    let is_reserved = block.try_reserve_exact(bytes.saturating_add(MARGIN)).is_ok();
    std::hint::black_box(&block);
    is_reserved
}

/// Makes room for `additional` more items, and says whether there was the memory for them.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, additional: usize) -> bool {
    additional <= items.capacity() - items.len() || grow(items, additional)
}

/// Doubles a vector, or adds an eighth if there is no memory for that.
#[cold]
fn grow<T>(items: &mut Vec<T>, additional: usize) -> bool {
    let mut steps = [items.len(), items.len() / 8].into_iter().map(|step| step.max(additional));
    steps.any(|step| {
        let bytes = step.saturating_mul(size_of::<T>());
        (bytes < UNTESTED || has_room(bytes)) && items.try_reserve_exact(step).is_ok()
    })
}

/// Adds up many small allocations, and tests the memory only once they amount to something.
#[derive(Default)]
pub struct Meter {
    untested: Cell<usize>,
}

impl Meter {
    /// Whether about this many more bytes can be allocated.
    #[inline]
    pub fn allows(&self, bytes: usize) -> bool {
        let untested = self.untested.get().saturating_add(bytes);
        self.untested.set(if untested < UNTESTED { untested } else { 0 });
        untested < UNTESTED || has_room(bytes)
    }
}

/// The error for something that has no room to grow. `what` is the subject of the message.
#[cold]
pub fn exhausted(span: impl Into<Option<Span>>, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{what} has reached the limit of the available memory"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_request_is_refused_and_loses_nothing() {
        let (mut items, meter) = (vec![1_u64, 2], Meter::default());
        assert!(!reserve(&mut items, usize::MAX / 16) && !meter.allows(usize::MAX / 2));
        assert!(reserve(&mut items, 100) && meter.allows(2 * UNTESTED));
        assert!(items == [1, 2] && items.capacity() >= 102);
    }
}
