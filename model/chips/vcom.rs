//! The four families of Vcom chip, as the bytes that each takes.
//!
//! A wrong Vcom burns the picture in. So a message can be made only from a `Code`, and only a
//! `Window` makes one.

use std::ops::RangeInclusive;

use crate::profile::{Level, Tcon, VcomChip, VcomConfig};
use crate::units::Span;

/// Writes, to be sent in order and no further than the first that fails.
pub type Messages = Vec<Vec<u8>>;

/// A big-endian value to read.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// What to write first, if anything.
    pub register: Option<u8>,
    pub bytes: usize,
    shift: u32,
    mask: u16,
}

impl Field {
    const fn word(register: u8, mask: u16) -> Self {
        Self { register: Some(register), bytes: 2, shift: 0, mask }
    }

    pub fn decode(self, bytes: &[u8]) -> u16 {
        bytes.iter().fold(0, |word, &byte| word << 8 | u16::from(byte)) >> self.shift & self.mask
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub code: Field,
    pub set_in_ram: fn(Code) -> Messages,
    /// Uses up one of the chip's commits, and cannot be undone.
    pub burn: fn(Code) -> Messages,
    /// How many commits the chip takes, where its maker says.
    pub life: Option<u32>,
    /// Sends later writes to RAM. Needed after each power-up and each commit.
    pub disarm: Option<&'static [u8]>,
    pub memory: Option<Memory>,
    /// Where the chip names itself, and as what.
    pub id: Option<(Field, u16)>,
    /// It shares its address and its bytes with TI's chips, and is fitted to the same panels.
    pub answers_like_ti: bool,
    /// The level of its own WP pin at which it takes writes, where we know it.
    pub writes_with_wp: Option<Level>,
    /// The rest that it needs between a stop and a start.
    gap: Span,
    /// What is at stake, if no source confirms its bytes.
    pub unconfirmed: Option<&'static str>,
    /// Why it may have fewer commits left than we count.
    pub doubt_of_life: Option<&'static str>,
}

/// A way to see the non-volatile memory without a power cycle.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// Replaces the code in RAM with the stored one.
    pub reload: &'static [u8],
    /// After a reload: the commits used, less one, and 0 for none.
    pub counter: Field,
}

pub const TI_LIFE: u32 = 16;
pub const TI_ID: Field = Field::word(0x3d, 0xffff);

const TI: Family = Family {
    code: Field::word(0x12, 0x03ff),
    set_in_ram: |Code(code)| vec![vec![0x12, 0x80 | (code >> 8) as u8, code as u8]],
    burn: |Code(code)| vec![vec![0x12, 0x40 | (code >> 8) as u8, code as u8]],
    life: Some(TI_LIFE),
    disarm: None,
    memory: Some(Memory { reload: &[0x52], counter: Field::word(0x3f, 0x000f) }),
    id: None,
    answers_like_ti: false,
    writes_with_wp: None,
    gap: Span::ZERO,
    unconfirmed: None,
    doubt_of_life: None,
};

const MAXIM: Family = Family {
    life: Some(100),
    memory: None,
    answers_like_ti: true,
    doubt_of_life: Some("a TI chip answers alike and takes only 16 commits, so check the marking"),
    ..TI
};

/// It has no register pointer: any even byte programs it.
const STVM100: Family = Family {
    code: Field { register: None, bytes: 1, shift: 1, mask: 0x7f },
    set_in_ram: |Code(code)| vec![vec![(code as u8) << 1 | 1]],
    burn: |Code(code)| vec![vec![(code as u8) << 1]],
    life: None,
    memory: None,
    writes_with_wp: Some(Level::High),
    ..TI
};

const DS3502_TO_RAM: &[u8] = &[0x02, 0x80];
const DS3502: Family = Family {
    code: Field { register: Some(0x00), bytes: 1, shift: 0, mask: 0x7f },
    set_in_ram: |Code(code)| vec![DS3502_TO_RAM.to_vec(), vec![0x00, code as u8]],
    burn: |Code(code)| vec![vec![0x02, 0x00], vec![0x00, code as u8]],
    life: Some(50_000),
    disarm: Some(DS3502_TO_RAM),
    memory: None,
    ..TI
};

impl Family {
    pub fn of(chip: VcomChip) -> Self {
        match chip {
            VcomChip::Buf16821 => Self { id: Some((TI_ID, 0x5927)), ..TI },
            VcomChip::Buf08832 => Self { id: Some((TI_ID, 0x2280)), ..TI },
            VcomChip::Buf08821 => TI,
            VcomChip::Buf08630 => Self {
                doubt_of_life: Some("no source confirms that a BUF08630 counts as its siblings do"),
                ..TI
            },
            VcomChip::Max9668 => MAXIM,
            VcomChip::Max9669 => Self {
                unconfirmed: Some(
                    "they are the MAX9668's, and if it reads them otherwise, setting a code could \
                     use up a commit",
                ),
                ..MAXIM
            },
            VcomChip::Stvm100 => STVM100,
            VcomChip::Isl45041 => Self {
                gap: Span::from_us(200),
                unconfirmed: Some(
                    "they are the STVM100's, and if its bit 0 means the opposite, every code that \
                     is set, at each power-up too, is written to its memory",
                ),
                ..STVM100
            },
            VcomChip::Ds3502 => DS3502,
        }
    }

    pub fn highest_code(&self) -> u16 {
        self.code.mask
    }
}

pub fn chip_with_id(id: u16) -> Option<VcomChip> {
    let has_it = |chip: &VcomChip| Family::of(*chip).id.is_some_and(|(_, own)| own == id);
    VcomChip::ALL.iter().copied().find(has_it)
}

/// The rest between a stop and a start that these chips need.
pub fn gap(chips: &Tcon) -> Span {
    chips.vcom.map_or(Span::ZERO, |vcom| Family::of(vcom.chip).gap)
}

/// A code that may be sent: it is in the window, or on the chip's scale and forced by the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code(u16);

impl Code {
    pub fn get(self) -> u16 {
        self.0
    }
}

/// The codes around the factory's, and those beyond that the user has forced.
#[derive(Clone, Debug)]
pub struct Window {
    range: RangeInclusive<u16>,
    forced: Vec<u16>,
    highest: u16,
}

impl Window {
    pub fn new(config: &VcomConfig, factory: u16, forced: &[u16]) -> Self {
        let highest = Family::of(config.chip).highest_code();
        let reach = config.window.unwrap_or(if highest > 127 { 64 } else { 16 });
        let range = factory.saturating_sub(reach)..=factory.saturating_add(reach).min(highest);
        Self { range, forced: forced.to_vec(), highest }
    }

    /// The codes that need no force.
    pub fn range(&self) -> RangeInclusive<u16> {
        self.range.clone()
    }

    pub fn admit(&self, code: u16) -> Option<Code> {
        let forced = self.forced.contains(&code) && code <= self.highest;
        (self.range.contains(&code) || forced).then_some(Code(code))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_family_sends_the_bytes_of_its_datasheet() {
        let both = |chip, code| {
            let (family, code) = (Family::of(chip), Code(code));
            format!("{:02x?} {:02x?}", (family.set_in_ram)(code), (family.burn)(code))
        };
        assert_eq!(both(VcomChip::Buf16821, 0x2a5), "[[12, 82, a5]] [[12, 42, a5]]");
        assert_eq!(both(VcomChip::Max9669, 0x3ff), "[[12, 83, ff]] [[12, 43, ff]]");
        assert_eq!(both(VcomChip::Stvm100, 0x40), "[[81]] [[80]]");
        assert_eq!(both(VcomChip::Ds3502, 0x40), "[[02, 80], [00, 40]] [[02, 00], [00, 40]]");
    }

    #[test]
    fn the_window_stops_at_the_ends_of_the_scale() {
        let config = |chip| VcomConfig { chip, address: 0, window: None, release_wp: false };
        assert_eq!(Window::new(&config(VcomChip::Buf16821), 1000, &[]).range(), 936..=1023);
        let window = Window::new(&config(VcomChip::Ds3502), 3, &[100, 128]);
        let admitted = (0..=u16::MAX).filter_map(|code| window.admit(code)).map(Code::get);
        assert!(admitted.eq((0..=19).chain([100])));
    }
}
