//! Addressing a 24Cxx, and planning a write to one.

use std::ops::Range;

use crate::profile::{EepromConfig, EepromPart};

/// The device address that holds `offset`, and the bytes that point the chip at it.
pub fn pointer(chip: &EepromConfig, offset: usize) -> (u8, Vec<u8>) {
    let [high, low] = (offset as u16).to_be_bytes();
    match chip.part.is_wide() {
        true => (chip.address, vec![high, low]),
        false => (chip.address + high, vec![low]),
    }
}

/// The most to read from `offset` in one message. Reads end on multiples of `step`, which must
/// divide 256 so that none runs on into the next device address.
pub fn read_span(offset: usize, step: usize, size: usize) -> Range<usize> {
    offset..(offset + 1).next_multiple_of(step).min(size)
}

/// One write for each page that differs, from its first differing byte to its last.
pub fn writes(old: &[u8], new: &[u8], page: usize) -> Vec<Range<usize>> {
    let pages = old.chunks(page).zip(new.chunks(page)).enumerate();
    let span = |(index, (old, new)): (usize, (&[u8], &[u8]))| {
        let differs = |(old, new): (&u8, &u8)| old != new;
        let first = old.iter().zip(new).position(differs)?;
        let last = old.iter().zip(new).rposition(differs)?;
        Some(index * page + first..index * page + last + 1)
    };
    pages.filter_map(span).collect()
}

/// The offsets at which two images differ.
pub fn differences<'a>(old: &'a [u8], new: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    old.iter().zip(new).enumerate().filter(|(_, (old, new))| old != new).map(|(at, _)| at)
}

/// The size of the part that this image would come from, if a smaller one had been read round
/// and round. A blank image tells nothing.
pub fn repeats_every(image: &[u8]) -> Option<usize> {
    let mut period = image.len();
    while period > 128 && image[..period / 2] == image[period / 2..period] {
        period /= 2;
    }
    (period < image.len() && image.iter().any(|&byte| byte != image[0])).then_some(period)
}

/// What else answers at an EEPROM's address, on the other buses of a board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookalike {
    /// The Serial Presence Detect of a memory module, without which the board may not boot.
    Spd,
    Edid,
}

pub fn lookalike(image: &[u8]) -> Option<Lookalike> {
    // An SPD starts with its size and its revision, and then the type of memory.
    match *image {
        [0x80, 0x08, 0x04 | 0x07..=0x0a, ..] => Some(Lookalike::Spd), // SDRAM to DDR2
        [0x11..=0x13 | 0x91..=0x93, ..=0x1f, 0x0b | 0x0f, ..] => Some(Lookalike::Spd), // DDR3
        [0x21..=0x24, ..=0x1f, 0x0c | 0x0e..=0x11, ..] => Some(Lookalike::Spd), // DDR4
        [0x30..=0x3f, ..=0x1f, 0x12..=0x15, ..] => Some(Lookalike::Spd), // DDR5
        [0, 255, 255, 255, 255, 255, 255, 0, ..] => Some(Lookalike::Edid),
        _ => None,
    }
}

/// Whether a write from `start` to `target` that was cut short can have left `image`. Each byte is
/// then one or the other, but for the page that was being written, which a power cut may garble.
pub fn is_cut_short(start: &[u8], target: &[u8], image: &[u8], page: usize) -> bool {
    let neither = (0..image.len()).filter(|&at| image[at] != start[at] && image[at] != target[at]);
    let mut pages = neither.map(|at| at - at % page);
    pages.next().is_none_or(|first| {
        start[first..][..page] != target[first..][..page] && pages.all(|other| other == first)
    })
}

/// A chip that does not hold what was written to it.
#[derive(Debug, thiserror::Error)]
#[error("{wrong} bytes of the chip read back wrong, the first at {first:#06x}: {cause}")]
pub struct Misread {
    wrong: usize,
    first: usize,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("it repeats every {size} bytes, so it is smaller than a {part}")]
    Smaller { size: usize, part: EepromPart },
    #[error("they kept their old values, so part of it may be write-protected")]
    PartlyProtected,
    #[error("it is worn, or has pages under {page} bytes; set `tcon.eeprom.page`")]
    WornOrWrapping { page: usize },
}

impl Misread {
    pub fn diagnose(old: &[u8], new: &[u8], found: &[u8], part: EepromPart, page: usize) -> Self {
        let wrong = || differences(found, new);
        let cause = match repeats_every(found) {
            Some(size) => Cause::Smaller { size, part },
            None if wrong().all(|at| found[at] == old[at]) => Cause::PartlyProtected,
            None => Cause::WornOrWrapping { page },
        };
        Self { wrong: wrong().count(), first: wrong().next().unwrap_or(0), cause }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn high_offset_bits_go_in_the_address_or_in_a_second_byte() {
        let chip = |part| EepromConfig { part, address: 0x50, page: None };
        assert_eq!(pointer(&chip(EepromPart::C16), 0x7a5), (0x57, vec![0xa5]));
        assert_eq!(pointer(&chip(EepromPart::C32), 0x7a5), (0x50, vec![0x07, 0xa5]));
    }

    #[test]
    fn only_the_differing_stretch_of_each_page_is_written() {
        let (old, mut new) = ([0; 32], [0; 32]);
        for at in [2, 5, 7, 8, 31] {
            new[at] = 1;
        }
        assert_eq!(writes(&old, &new, 8), [2..8, 8..9, 31..32]);
        assert_eq!(writes(&old, &old, 8), []);
    }

    #[test]
    fn memory_modules_of_each_generation_are_known_and_a_blank_chip_is_not() {
        for start in [[0x80, 8, 8], [0x92, 0x11, 0x0b], [0x23, 0x11, 0x0c], [0x30, 0x10, 0x12]] {
            assert_eq!(lookalike(&start), Some(Lookalike::Spd));
        }
        assert_eq!([0, 0x0b, 0xff].map(|byte| lookalike(&[byte; 256])), [None; 3]);
    }

    #[test]
    fn a_repeating_image_gives_its_period_unless_it_is_blank() {
        let part: Vec<u8> = (0..=255).collect();
        assert_eq!(repeats_every(&part.repeat(4)), Some(256));
        assert_eq!(repeats_every(&part), None);
        assert_eq!(repeats_every(&[0xff; 1024]), None);
    }
}
