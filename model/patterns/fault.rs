//! What a panel shows when its link is set up wrongly.

use super::pixels::Pixel;

/// For one colour, the bit that each mapping sends in each of its eight time slots: six on lanes
/// 0 to 2, then two on lane 3. All three colours are laid out alike.
const VESA: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
const JEIDA: [u8; 8] = [2, 3, 4, 5, 6, 7, 0, 1];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkFault {
    /// The board sends VESA and the panel reads JEIDA.
    VesaAsJeida,
    /// The board sends JEIDA and the panel reads VESA.
    JeidaAsVesa,
    /// The odd pixels' link goes to the even pixels' pins.
    SwappedLinks,
}

impl LinkFault {
    /// Turns a row of XRGB8888 pixels as sent into the row as shown.
    pub fn apply(self, row: &mut [u8]) {
        let (sent, read) = match self {
            Self::VesaAsJeida => (VESA, JEIDA),
            Self::JeidaAsVesa => (JEIDA, VESA),
            Self::SwappedLinks => return swap_links(row.as_chunks_mut().0),
        };
        for level in row {
            *level = sent.iter().zip(read).map(|(from, to)| (*level >> from & 1) << to).sum();
        }
    }
}

pub(super) fn swap_links(row: &mut [Pixel]) {
    for [odd, even] in row.as_chunks_mut().0 {
        std::mem::swap(odd, even);
    }
}
