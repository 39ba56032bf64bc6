//! The bring-up card, which names its own faults.
//!
//! Large shapes start and end on even columns, so swapped links leave them as they are.

use super::fault::swap_links;
use super::font;
use super::pixels::{BLACK, Pixel, RAMPS, WHITE, bars, grey, ramp, side_borders};

/// Neighbours on a sound link. Either wrong mapping throws them to opposite ends of the scale,
/// because they differ in every bit.
const PAPER: Pixel = grey(127);
const SECRET_INK: Pixel = grey(128);

#[derive(Clone, Copy)]
enum Band {
    Bars,
    Caption(&'static str),
    Ramps,
    /// Text that only a wrong mapping shows.
    Secret,
    /// One text that swapped links scramble, and one that they unscramble.
    Verdicts,
    /// Fine lines that lean the other way when the links are swapped, between coarse ones that
    /// do not.
    Hatch,
}

/// From the top, each with its share of the height.
const BANDS: [(Band, usize); 7] = [
    (Band::Bars, 2),
    (Band::Caption("MAPPING: SMOOTH RAMPS, EMPTY GREY BOX"), 3),
    (Band::Ramps, 6),
    (Band::Secret, 5),
    (Band::Caption("LINKS: READ THE CLEAR SIDE, LINES LEAN ALIKE"), 3),
    (Band::Verdicts, 4),
    (Band::Hatch, 4),
];
const SHARES: usize = 27;
/// Kinds of row that one band may have.
const STRIDE: usize = 16;
/// Dots from one line of small text to the next.
const LEADING: usize = font::HEIGHT + 3;
const EDGE: usize = BANDS.len() * STRIDE;

pub fn row_kind(y: usize, height: usize) -> usize {
    let mut shares = 0;
    for (index, (band, share)) in BANDS.into_iter().enumerate() {
        let rows = (shares * height / SHARES).max(1)..((shares + share) * height / SHARES);
        if rows.contains(&y) && y != height - 1 {
            return index * STRIDE + band.line(y - rows.start, rows.len(), height);
        }
        shares += share;
    }
    EDGE
}

pub fn build_row(kind: usize, row: &mut [Pixel], height: usize) {
    match BANDS.get(kind / STRIDE) {
        Some((band, _)) => band.build(kind % STRIDE, row, height),
        None => row.fill(WHITE),
    }
    side_borders(row);
}

impl Band {
    /// Which of the band's distinct rows shows on its row `y` of `rows`.
    fn line(self, y: usize, rows: usize, height: usize) -> usize {
        let centred = |scale: usize| {
            let top = rows.saturating_sub(font::HEIGHT * scale) / 2;
            y.checked_sub(top).map_or(font::HEIGHT, |y| (y / scale).min(font::HEIGHT))
        };
        match self {
            Self::Bars => 0,
            Self::Caption(_) => centred(caption_scale(height)),
            Self::Ramps => y * RAMPS.len() / rows,
            Self::Secret => centred(4 * caption_scale(height)),
            Self::Verdicts if y >= rows - rows % (2 * LEADING) => font::HEIGHT,
            Self::Verdicts => y / 2 % LEADING,
            Self::Hatch => y / 2 % STRIDE,
        }
    }

    fn build(self, line: usize, row: &mut [Pixel], height: usize) {
        row.fill(BLACK);
        match self {
            Self::Bars => bars(row),
            Self::Caption(text) => centre(row, text, line, caption_scale(height), WHITE),
            Self::Ramps => ramp(row, line),
            Self::Secret => {
                row.fill(PAPER);
                centre(row, "WRONG MAPPING", line, 4 * caption_scale(height), SECRET_INK);
            }
            Self::Verdicts => {
                let (left, right) = row.split_at_mut((row.len() / 2) & !1);
                repeat(left, "LINKS RIGHT", line);
                repeat(right, "LINKS SWAPPED", line);
                swap_links(right);
            }
            Self::Hatch => hatch(row, line),
        }
    }
}

fn caption_scale(height: usize) -> usize {
    2 * (height / 360).max(1)
}

/// Narrows the letters where the row is too short for them.
fn centre(row: &mut [Pixel], text: &str, line: usize, scale: usize, ink: Pixel) {
    let dots = text.len() * font::ADVANCE;
    let scale = scale.min((row.len() / dots) & !1).max(1);
    let left = (row.len().saturating_sub(dots * scale) / 2) & !1;
    font::write(&mut row[left..], text, line, scale, ink);
}

/// With dots one pixel wide, as often as it fits.
fn repeat(row: &mut [Pixel], text: &str, line: usize) {
    let mut tile = vec![BLACK; (text.len() + 3) * font::ADVANCE];
    font::write(&mut tile[2 * font::ADVANCE..], text, line, 1, WHITE);
    for place in row.chunks_exact_mut(tile.len()) {
        place.copy_from_slice(&tile);
    }
}

/// Swapping each pair of pixels mirrors a pattern that repeats every four.
fn hatch(row: &mut [Pixel], line: usize) {
    let lit = |x: usize| match x < 64 {
        true => (x / 2 + line) % 16 < 3,
        false => (x + line).is_multiple_of(4),
    };
    let tile: [Pixel; 192] = std::array::from_fn(|x| if lit(x) { WHITE } else { BLACK });
    for place in row.chunks_mut(tile.len()) {
        place.copy_from_slice(&tile[..place.len()]);
    }
}
