//! The T-CON's I2C bus and the chips on it.

use std::fmt;
use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Findings;

/// The board's adapter that reaches the T-CON.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct I2cBus {
    /// Its name, its device's name, or a path such as `/dev/i2c-2`.
    pub adapter: String,
}

/// The chips, which no datasheet names and we never guess.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Tcon {
    pub eeprom: Option<EepromConfig>,
    pub vcom: Option<VcomConfig>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct EepromConfig {
    /// As marked on the chip.
    pub part: EepromPart,
    /// Its 7-bit address; the lowest, for a part that takes several.
    pub address: u8,
    /// Bytes in a page, for a part whose pages are smaller than usual.
    pub page: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct VcomConfig {
    /// As marked on the chip.
    pub chip: VcomChip,
    /// Its 7-bit address.
    pub address: u8,
    /// How many codes from the factory's a change may go. Default: 64 of 1024, or 16 of 128.
    pub window: Option<u16>,
    /// The panel's WP pin guards this chip too, so release it for each write.
    #[serde(default)]
    pub release_wp: bool,
}

/// An enum of chips, each written as it is marked.
macro_rules! markings {
    ($type:ident: $($variant:ident = $marking:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        pub enum $type {
            $(#[serde(rename = $marking)] $variant,)*
        }

        impl $type {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $marking,)*
                })
            }
        }
    };
}

markings! {
    EepromPart:
    C01 = "24C01", C02 = "24C02", C04 = "24C04", C08 = "24C08", C16 = "24C16",
    C32 = "24C32", C64 = "24C64", C128 = "24C128", C256 = "24C256", C512 = "24C512",
}

markings! {
    VcomChip:
    Buf08821 = "BUF08821", Buf16821 = "BUF16821", Buf08832 = "BUF08832", Buf08630 = "BUF08630",
    Max9668 = "MAX9668", Max9669 = "MAX9669",
    Stvm100 = "STVM100", Isl45041 = "ISL45041",
    Ds3502 = "DS3502",
}

impl EepromPart {
    /// Each part holds twice the one before.
    pub fn bytes(self) -> usize {
        128 << self as usize
    }

    pub fn page(self) -> u8 {
        match self {
            Self::C01 | Self::C02 => 8,
            Self::C04 | Self::C08 | Self::C16 => 16,
            Self::C32 | Self::C64 => 32,
            Self::C128 | Self::C256 => 64,
            Self::C512 => 128,
        }
    }

    /// Whether an offset is sent as two bytes.
    pub fn is_wide(self) -> bool {
        self.bytes() > 2048
    }

    /// How many addresses it answers at: the narrow parts take one for each 256 bytes.
    pub fn addresses(self) -> u8 {
        if self.is_wide() { 1 } else { self.bytes().div_ceil(256) as u8 }
    }
}

impl VcomChip {
    /// One family's bytes can program another's chip, so no other address is taken.
    fn addresses(self) -> RangeInclusive<u8> {
        match self {
            Self::Stvm100 => 0x4f..=0x4f,
            Self::Isl45041 => 0x4c..=0x4f,
            Self::Ds3502 => 0x28..=0x2b,
            _ => 0x74..=0x75,
        }
    }
}

impl Tcon {
    pub(super) fn check(&self, findings: &mut Findings) {
        if let Some(EepromConfig { part, address, page }) = self.eeprom {
            let possible: Vec<_> = (0x50..=0x57).step_by(part.addresses().into()).collect();
            check_address("tcon.eeprom.address", &part, address, &possible, findings);
            if page.is_some_and(|page| !page.is_power_of_two() || page > part.page()) {
                let message = format!("a {part}'s page is a power of two, up to {}", part.page());
                findings.add("tcon.eeprom.page", message);
            }
        }
        if let Some(VcomConfig { chip, address, window, .. }) = self.vcom {
            let possible: Vec<_> = chip.addresses().collect();
            check_address("tcon.vcom.address", &chip, address, &possible, findings);
            if window.is_some_and(|window| !(1..=1023).contains(&window)) {
                findings.add("tcon.vcom.window", "`window` must be 1 to 1023 codes");
            }
        }
    }
}

fn check_address(
    path: &str,
    chip: &dyn fmt::Display,
    address: u8,
    possible: &[u8],
    findings: &mut Findings,
) {
    if possible.contains(&address) {
        return;
    }
    let as_hex = u8::from_str_radix(&address.to_string(), 16).ok();
    let hint = match as_hex.filter(|meant| possible.contains(meant)) {
        Some(meant) => format!("; {address} is decimal, so write {meant:#04x}"),
        None if possible.contains(&(address >> 1)) => {
            format!("; {address:#04x} is the 8-bit form, so write {:#04x}", address >> 1)
        }
        None => String::new(),
    };
    let possible: Vec<_> = possible.iter().map(|address| format!("{address:#04x}")).collect();
    findings.add(path, format!("a {chip} answers at {}{hint}", possible.join(" or ")));
}

#[cfg(test)]
mod tests {
    use crate::profile::{Config, File};

    fn load(tcon: &str) -> Result<File<Config>, String> {
        File::parse("paneld.yaml", &format!("version: 1\ntcon: {{ {tcon} }}"))
            .map_err(|error| error.to_string())
    }

    #[test]
    fn markings_are_read_in_any_letter_case() {
        let config = load("eeprom: { part: 24c512, address: 0x51 }").unwrap();
        assert_eq!(config.tcon.eeprom.unwrap().part.bytes(), 65536);
    }

    #[test]
    fn an_address_or_page_that_the_chip_cannot_have_is_refused() {
        for (tcon, says) in [
            ("eeprom: { part: 24C64 }", "`address` is missing"),
            ("eeprom: { part: 24C64, address: 0xA0 }", "8-bit form, so write 0x50"),
            ("eeprom: { part: 24C64, address: 50 }", "decimal, so write 0x50"),
            ("eeprom: { part: 24C08, address: 0x52 }", "answers at 0x50 or 0x54"),
            ("eeprom: { part: 24C02, address: 0x50, page: 16 }", "up to 8"),
            ("vcom: { chip: BUF16821, address: 0x4f }", "answers at 0x74 or 0x75"),
            ("vcom: { chip: TPS65175, address: 0x20 }", "unknown value"),
        ] {
            let error = load(tcon).unwrap_err();
            assert!(error.contains(says), "{error}");
        }
    }
}
