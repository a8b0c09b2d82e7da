//! When a double has underflowed, how far, and what to advise then.
//!
//! The processor notes each underflow in a flag of the running thread, so no loop has to test for one.

use crate::Wide;

/// A divisor with fewer significant digits than this is refused.
pub const MIN_DIGITS: f64 = 9.0;

pub const USE_PROB: &str = "`scalars prob` has the same digits, and does not underflow";
/// For a zero that may be a true one or an underflow.
pub const ZERO_OR_NOT: &str = "`scalars prob` does not underflow, and so tells which";

/// The significant digits of a size, if it is subnormal.
pub(super) fn digits_left(size: f64) -> Option<f64> {
    // A subnormal's bits count its units in the last place.
    size.is_subnormal().then(|| libm::log10(size.to_bits() as f64))
}

/// A number that is not zero, and far too small for a double.
pub(super) fn vanished() -> Wide {
    Wide::new(1.0, std::hint::black_box(-2000))
}

/// Does the work, and tells whether any double underflowed in it. An enclosing call does not learn of that.
pub fn watch<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let earlier = flag::replace(false);
    let result = work();
    (result, flag::replace(earlier))
}

/// Raises the flag where the processor has none, if a result that should not be zero is tiny.
#[inline(always)]
pub(super) fn note(result: f64, is_nonzero: impl FnOnce() -> bool) -> f64 {
    if flag::IS_EMULATED && result.abs() < f64::MIN_POSITIVE && is_nonzero() {
        flag::replace(true);
    }
    result
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[allow(unsafe_code)]
mod flag {
    use std::arch::asm;

    pub(super) const IS_EMULATED: bool = false;

    #[cfg(target_arch = "x86_64")]
    pub(super) fn replace(is_raised: bool) -> bool {
        const UNDERFLOW: u32 = 1 << 4;
        let mut status = 0_u32;
        // SAFETY: this changes one status flag, and no rounding mode or mask.
        unsafe {
            asm!("stmxcsr [{}]", in(reg) &raw mut status, options(nostack));
            let changed = status & !UNDERFLOW | if is_raised { UNDERFLOW } else { 0 };
            asm!("ldmxcsr [{}]", in(reg) &raw const changed, options(nostack));
        }
        status & UNDERFLOW != 0
    }

    #[cfg(target_arch = "aarch64")]
    pub(super) fn replace(is_raised: bool) -> bool {
        const UNDERFLOW: u64 = 1 << 3;
        let status: u64;
        // SAFETY: this changes one status flag, and no rounding mode or mask.
        unsafe {
            asm!("mrs {}, fpsr", out(reg) status, options(nostack));
            let changed = status & !UNDERFLOW | if is_raised { UNDERFLOW } else { 0 };
            asm!("msr fpsr, {}", in(reg) changed, options(nostack));
        }
        status & UNDERFLOW != 0
    }
}

/// WebAssembly has no such flag. It has one thread and no native code, so a variable serves.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod flag {
    use std::sync::atomic::{AtomicBool, Ordering};

    pub(super) const IS_EMULATED: bool = true;

    pub(super) fn replace(is_raised: bool) -> bool {
        static UNDERFLOW: AtomicBool = AtomicBool::new(false);
        UNDERFLOW.swap(is_raised, Ordering::Relaxed)
    }
}
