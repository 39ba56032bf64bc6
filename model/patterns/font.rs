//! Capital letters for the bring-up card.

use super::pixels::Pixel;

/// Dots in a letter's height, and from one letter to the next.
pub const HEIGHT: usize = 7;
pub const ADVANCE: usize = 6;

/// Each sheet's letters, and then their shapes.
const SHEETS: [(&str, [&str; HEIGHT]); 2] = [
    (
        "ABCDEGHIKLM",
        [
            " ###  ####   #### ####  #####  #### #   #  ###  #   # #     #   # ",
            "#   # #   # #     #   # #     #     #   #   #   #  #  #     ## ## ",
            "#   # #   # #     #   # #     #     #   #   #   # #   #     # # # ",
            "##### ####  #     #   # ####  #  ## #####   #   ##    #     # # # ",
            "#   # #   # #     #   # #     #   # #   #   #   # #   #     #   # ",
            "#   # #   # #     #   # #     #   # #   #   #   #  #  #     #   # ",
            "#   # ####   #### ####  #####  #### #   #  ###  #   # ##### #   # ",
        ],
    ),
    (
        "NOPRSTWXY:,",
        [
            "#   #  ###  ####  ####   #### ##### #   # #   # #   #             ",
            "##  # #   # #   # #   # #       #   #   # #   # #   #             ",
            "# # # #   # #   # #   # #       #   #   #  # #   # #   #          ",
            "#  ## #   # ####  ####   ###    #   # # #   #     #               ",
            "#   # #   # #     # #       #   #   # # #  # #    #               ",
            "#   # #   # #     #  #      #   #   ## ## #   #   #    #     #    ",
            "#   #  ###  #     #   # ####    #   #   # #   #   #         #     ",
        ],
    ),
];

/// Draws one `line` of `text`'s dots, each `scale` pixels wide, as far as `row` reaches.
pub fn write(row: &mut [Pixel], text: &str, line: usize, scale: usize, ink: Pixel) {
    for (cell, letter) in row.chunks_mut(ADVANCE * scale).zip(text.chars()) {
        let shape = SHEETS.iter().find_map(|(letters, shapes)| {
            Some(&shapes.get(line)?.as_bytes()[letters.find(letter)? * ADVANCE..])
        });
        for (dot, _) in cell.chunks_mut(scale).zip(shape.unwrap_or(&[])).filter(|d| *d.1 == b'#') {
            dot.fill(ink);
        }
    }
}
