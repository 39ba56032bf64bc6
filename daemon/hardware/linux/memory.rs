//! Gives back what only the start needed.

#![allow(unsafe_code)]

use std::ptr::NonNull;

use nix::sys::mman::{MmapAdvise, madvise};

/// Unmaps our code and the libraries' from the process, and leaves it in the page cache. What
/// still runs comes back by minor faults; the YAML and argument parsers, most of it, do not.
pub fn shed_code() {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
    let code = |line: &str| {
        let (range, rest) = line.split_once(" r-xp ")?;
        let (start, end) = range.split_once('-').filter(|_| rest.contains(" /"))?;
        let [start, end] = [start, end].map(|address| usize::from_str_radix(address, 16).ok());
        Some((NonNull::new(std::ptr::with_exposed_provenance_mut(start?))?, end? - start?))
    };
    for (start, length) in maps.lines().filter_map(code) {
        // SAFETY: these pages come from a file and were never writable, so they fault back in
        // with the same content. Relocated data is in other mappings, which are not executable.
        let _ = unsafe { madvise(start, length, MmapAdvise::MADV_DONTNEED) };
    }
}
