//! Single key presses from the terminal.

use std::io::{self, Stdin};
use std::os::fd::AsFd;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::termios::{self, LocalFlags, SetArg, SpecialCharacterIndices, Termios};

const ESCAPE: u8 = 0x1b;
const CTRL_C: u8 = 3;
const CTRL_D: u8 = 4;
/// An arrow key's bytes come closer together than this, even over a slow serial line.
const SEQUENCE_GAP_MS: u8 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// This many codes up.
    Step(i16),
    Keep,
    Cancel,
}

/// Puts the terminal back when dropped.
pub struct Keyboard {
    input: Stdin,
    before: Option<Termios>,
}

impl Keyboard {
    pub fn open() -> Self {
        let input = io::stdin();
        let before = termios::tcgetattr(&input).ok();
        if let Some(mut raw) = before.clone() {
            // Ctrl-C arrives as a key, since a signal would leave the terminal like this.
            raw.local_flags -= LocalFlags::ICANON | LocalFlags::ECHO | LocalFlags::ISIG;
            raw.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
            // If this fails, keys still arrive, a line at a time.
            let _ = termios::tcsetattr(&input, SetArg::TCSANOW, &raw);
        }
        Self { input, before }
    }

    /// The end of the input cancels.
    pub fn next(&self) -> Key {
        loop {
            let key = match self.byte() {
                None | Some(CTRL_C | CTRL_D | b'q') => Some(Key::Cancel),
                Some(b'\r' | b'\n') => Some(Key::Keep),
                Some(b'+' | b'=') => Some(Key::Step(1)),
                Some(b'-') => Some(Key::Step(-1)),
                Some(ESCAPE) => self.after_escape(),
                Some(_) => None,
            };
            if let Some(key) = key {
                return key;
            }
        }
    }

    fn after_escape(&self) -> Option<Key> {
        let ready = &mut [PollFd::new(self.input.as_fd(), PollFlags::POLLIN)];
        if poll(ready, SEQUENCE_GAP_MS) != Ok(1) || !matches!(self.byte(), Some(b'[' | b'O')) {
            return Some(Key::Cancel);
        }
        match std::iter::from_fn(|| self.byte()).find(|byte| *byte >= b'@')? {
            b'A' => Some(Key::Step(1)),
            b'B' => Some(Key::Step(-1)),
            b'C' => Some(Key::Step(8)),
            b'D' => Some(Key::Step(-8)),
            _ => None,
        }
    }

    /// Unbuffered, or `poll` would miss bytes that have been read ahead.
    fn byte(&self) -> Option<u8> {
        let mut byte = [0];
        loop {
            match nix::unistd::read(&self.input, &mut byte) {
                Err(Errno::EINTR) => {}
                read => return (read == Ok(1)).then_some(byte[0]),
            }
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        if let Some(before) = &self.before {
            let _ = termios::tcsetattr(&self.input, SetArg::TCSANOW, before);
        }
    }
}
