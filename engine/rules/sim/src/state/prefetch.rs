//! Brings memory into the processor's cache before it is needed.

/// Whether there is an instruction for this. Otherwise [`super::read_ahead`] does the job.
pub const IS_AVAILABLE: bool = cfg!(target_arch = "x86_64");

/// Starts to fetch a word. In a large mixture, the instruction makes events 1.2 to 1.4 times as fast
/// as reading ahead does, and Rust has no safe way to ask for it.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch(word: &u32) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 processor has SSE, and a prefetch neither changes memory nor faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(word).cast()) }
}

/// Does nothing.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub fn prefetch(_: &u32) {}
