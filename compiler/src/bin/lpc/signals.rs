//! Asks how the process was started, before a command puts in a handler.

use std::ffi::c_int;

/// Whether a signal is being ignored, as `nohup` and a shell's `&` arrange. Such a signal must get no handler.
#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe call reads a signal's action without changing it")]
pub(crate) fn is_ignored(signal: c_int) -> bool {
    // SAFETY: `sigaction` is a C struct for which zeros are valid. With no new action, the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub(crate) fn is_ignored(_: c_int) -> bool {
    false
}
