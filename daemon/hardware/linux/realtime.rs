//! Keeps the hardware thread on time when the board is busy.

#![allow(unsafe_code)]

use std::io;

use nix::libc;

/// All are under the kernel's interrupt threads (50), which our own GPIO events need.
#[derive(Clone, Copy)]
pub enum Priority {
    /// The thread that answers faults.
    Sequence = 20,
    /// It may be what puts the lamp out, and so must not queue behind a commit.
    Dimmer = 19,
    /// A display driver may keep the processor for a long time.
    Display = 18,
}

/// Gives the calling thread real-time priority. Needs root or `LimitRTPRIO=`.
pub fn prefer_this_thread(priority: Priority) -> io::Result<()> {
    // SAFETY: sched_param is plain integers, for which zero is valid.
    let mut parameters: libc::sched_param = unsafe { std::mem::zeroed() };
    parameters.sched_priority = priority as libc::c_int;
    // SAFETY: the thread is our own, and `parameters` outlives the call.
    match unsafe {
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters)
    } {
        0 => Ok(()),
        errno => Err(io::Error::from_raw_os_error(errno)),
    }
}
