//! Colours, and the rows that both the card and the plain patterns draw.

/// One pixel as it lies in memory: blue, green, red, unused.
pub type Pixel = [u8; 4];

pub const fn rgb(red: u8, green: u8, blue: u8) -> Pixel {
    [blue, green, red, 0]
}

pub const fn grey(level: u8) -> Pixel {
    rgb(level, level, level)
}

pub const BLACK: Pixel = grey(0);
pub const WHITE: Pixel = grey(255);

/// The eight full colours, brightest first.
pub fn bars(row: &mut [Pixel]) {
    let width = row.len();
    for bar in 0..8 {
        let level = |bit: usize| if bar & bit == 0 { 255 } else { 0 };
        row[bar * width / 8..(bar + 1) * width / 8].fill(rgb(level(2), level(4), level(1)));
    }
}

pub const RAMPS: [Pixel; 4] = [WHITE, rgb(255, 0, 0), rgb(0, 255, 0), rgb(0, 0, 255)];

/// Black to one of `RAMPS`, through every level if the row has room.
pub fn ramp(row: &mut [Pixel], which: usize) {
    let width = row.len();
    for level in 0..=255 {
        let step = usize::from(level);
        row[step * width / 256..(step + 1) * width / 256].fill(RAMPS[which].map(|c| c & level));
    }
}

pub fn side_borders(row: &mut [Pixel]) {
    if let [first, .., last] = row {
        (*first, *last) = (WHITE, WHITE);
    }
}
