//! The four families of Vcom chip, as the bytes that each takes.

use std::ops::RangeInclusive;

use crate::profile::{VcomChip, VcomConfig};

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
    pub set_in_ram: fn(u16) -> Messages,
    /// Uses up one of the chip's commits, and cannot be undone.
    pub burn: fn(u16) -> Messages,
    /// How many commits the chip takes, where its maker says.
    pub life: Option<u32>,
    /// Sends later writes to RAM. Needed after each power-up and each commit.
    pub disarm: Option<&'static [u8]>,
    pub memory: Option<Memory>,
    /// Where the chip names itself, and as what.
    pub id: Option<(Field, u16)>,
}

/// A way to see the non-volatile memory without a power cycle.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// Replaces the code in RAM with the stored one.
    pub reload: &'static [u8],
    /// After a reload: the commits used, less one, and 0 for none.
    pub counter: Field,
}

const TI: Family = Family {
    memory: Some(Memory { reload: &[0x52], counter: Field::word(0x3f, 0x000f) }),
    life: Some(16),
    ..MAXIM
};
const TI_ID: Field = Field::word(0x3d, 0xffff);

const MAXIM: Family = Family {
    code: Field::word(0x12, 0x03ff),
    set_in_ram: |code| vec![vec![0x12, 0x80 | (code >> 8) as u8, code as u8]],
    burn: |code| vec![vec![0x12, 0x40 | (code >> 8) as u8, code as u8]],
    life: Some(100),
    disarm: None,
    memory: None,
    id: None,
};

/// It has no register pointer: any even byte programs it.
const STVM100: Family = Family {
    code: Field { register: None, bytes: 1, shift: 1, mask: 0x7f },
    set_in_ram: |code| vec![vec![(code as u8) << 1 | 1]],
    burn: |code| vec![vec![(code as u8) << 1]],
    life: None,
    disarm: None,
    memory: None,
    id: None,
};

const DS3502_TO_RAM: &[u8] = &[0x02, 0x80];
const DS3502: Family = Family {
    code: Field { register: Some(0x00), bytes: 1, shift: 0, mask: 0x7f },
    set_in_ram: |code| vec![DS3502_TO_RAM.to_vec(), vec![0x00, code as u8]],
    burn: |code| vec![vec![0x02, 0x00], vec![0x00, code as u8]],
    life: None,
    disarm: Some(DS3502_TO_RAM),
    memory: None,
    id: None,
};

impl Family {
    pub fn of(chip: VcomChip) -> Self {
        match chip {
            VcomChip::Buf16821 => Self { id: Some((TI_ID, 0x5927)), ..TI },
            VcomChip::Buf08832 => Self { id: Some((TI_ID, 0x2280)), ..TI },
            VcomChip::Buf08821 | VcomChip::Buf08630 => TI,
            VcomChip::Max9668 | VcomChip::Max9669 => MAXIM,
            VcomChip::Stvm100 | VcomChip::Isl45041 => STVM100,
            VcomChip::Ds3502 => DS3502,
        }
    }

    pub fn highest_code(&self) -> u16 {
        self.code.mask
    }
}

/// The codes that may be set without force.
pub fn window(config: &VcomConfig, factory: u16) -> RangeInclusive<u16> {
    let highest = Family::of(config.chip).highest_code();
    let reach = config.window.unwrap_or(if highest > 127 { 64 } else { 16 });
    factory.saturating_sub(reach)..=factory.saturating_add(reach).min(highest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_family_sends_the_bytes_of_its_datasheet() {
        let both = |chip, code| {
            let family = Family::of(chip);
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
        assert_eq!(window(&config(VcomChip::Buf16821), 1000), 936..=1023);
        assert_eq!(window(&config(VcomChip::Ds3502), 3), 0..=19);
    }
}
