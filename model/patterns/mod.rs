//! Test patterns, drawn into XRGB8888 buffers.

mod card;
mod fault;
mod font;
mod name;
mod pixels;
#[cfg(test)]
mod tests;

pub use fault::LinkFault;
pub use name::CATALOGUE;
use pixels::{BLACK, Pixel, RAMPS, WHITE, bars, grey, ramp, rgb, side_borders};

/// The datasheets' level for the crosstalk background and for the flicker patterns.
const MID_LEVEL: u8 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Red, green and blue.
    Solid([u8; 3]),
    Bars,
    /// Black to white.
    Ramp,
    /// Black to white, red, green and blue, one above the other.
    Ramps,
    /// White and black lines in turn, which draws the most current.
    Stripes,
    /// Squares of this many pixels a side.
    Checkerboard(u16),
    Border,
    Flicker(Inversion),
    Card,
    /// A box of this grey level on mid grey.
    Crosstalk(u8),
    /// One grey level for each eye.
    Stereo {
        left: u8,
        right: u8,
    },
}

/// How a panel spreads the two drive polarities over its sub-pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inversion {
    Row,
    Column,
    Dot,
    TwoLine,
    OnePlusTwoLine,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Eye {
    /// Also the only frame in 2D.
    #[default]
    Left,
    Right,
}

/// The shape of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub width: usize,
    pub height: usize,
    /// Bytes from one row to the next.
    pub pitch: usize,
}

impl Layout {
    /// With nothing between the rows.
    pub fn packed(width: usize, height: usize) -> Self {
        Self { width, height, pitch: width * size_of::<Pixel>() }
    }
}

impl Pattern {
    pub const BLACK: Self = Self::Solid([0; 3]);

    /// Whether the right eye's frame differs from the left's.
    pub fn is_stereo(self) -> bool {
        matches!(self, Self::Stereo { left, right } if left != right)
    }

    /// Fills `buffer`, which must hold `layout`, and leaves the bytes between rows alone.
    ///
    /// Scan-out memory is uncached, so it is never read: each distinct row is built once, in
    /// ordinary memory, and copied to everywhere it shows.
    pub fn draw(self, eye: Eye, buffer: &mut [u8], layout: Layout) {
        let mut rows: Vec<_> =
            (0..layout.height).map(|y| (self.row_kind(y, layout.height), y)).collect();
        rows.sort_unstable();
        let mut row = vec![BLACK; layout.width];
        for alike in rows.chunk_by(|a, b| a.0 == b.0) {
            self.build_row(eye, alike[0].0, &mut row, layout.height);
            let bytes = row.as_flattened();
            for (_, y) in alike {
                buffer[y * layout.pitch..][..bytes.len()].copy_from_slice(bytes);
            }
        }
    }

    /// All that `build_row` needs to know of line `y`.
    fn row_kind(self, y: usize, height: usize) -> usize {
        match self {
            Self::Solid(_) | Self::Bars | Self::Ramp | Self::Stereo { .. } => 0,
            Self::Ramps => y * RAMPS.len() / height,
            Self::Stripes => y % 2,
            Self::Checkerboard(side) => y / usize::from(side) % 2,
            Self::Border => usize::from(y == 0 || y == height - 1),
            Self::Flicker(inversion) => inversion.row_phase(y) % 2,
            Self::Card => card::row_kind(y, height),
            Self::Crosstalk(_) => usize::from((height / 4..height * 3 / 4).contains(&y)),
        }
    }

    fn build_row(self, eye: Eye, kind: usize, row: &mut [Pixel], height: usize) {
        let width = row.len();
        match self {
            Self::Solid([red, green, blue]) => row.fill(rgb(red, green, blue)),
            Self::Bars => bars(row),
            Self::Ramp | Self::Ramps => ramp(row, kind),
            Self::Stripes => row.fill([WHITE, BLACK][kind]),
            Self::Checkerboard(side) => {
                for (index, square) in row.chunks_mut(side.into()).enumerate() {
                    square.fill([WHITE, BLACK][(index + kind) % 2]);
                }
            }
            Self::Border => {
                row.fill([BLACK, WHITE][kind]);
                side_borders(row);
            }
            Self::Flicker(inversion) => inversion.build_row(kind, row),
            Self::Card => card::build_row(kind, row, height),
            Self::Crosstalk(level) => {
                row.fill(grey(MID_LEVEL));
                row[width / 4..width * 3 / 4].fill(grey([MID_LEVEL, level][kind]));
            }
            Self::Stereo { left, right } => {
                row.fill(grey(if eye == Eye::Left { left } else { right }));
            }
        }
    }
}

impl Inversion {
    fn row_phase(self, y: usize) -> usize {
        match self {
            Self::Column => 0,
            Self::Row | Self::Dot => y,
            Self::TwoLine => y / 2,
            Self::OnePlusTwoLine => y.div_ceil(2),
        }
    }

    /// Lights the sub-pixels of one polarity.
    fn build_row(self, phase: usize, row: &mut [Pixel]) {
        for (x, pixel) in row.iter_mut().enumerate() {
            let level = |channel: usize| {
                let across = if self == Self::Row { 0 } else { 3 * x + channel };
                [MID_LEVEL, 0][(across + phase) % 2]
            };
            *pixel = rgb(level(0), level(1), level(2));
        }
    }
}
