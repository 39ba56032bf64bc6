//! A panel as an EDID 1.4 base block, and the layout that `import` reads back.

use std::ops::Range;

use paneld_model::mode::{self, Mode, Unsolvable};
use paneld_model::profile::{Panel, Setup};

pub const BLOCK: usize = 128;
pub const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
/// The base block has four descriptors, each a timing or else tagged.
pub const DESCRIPTORS: Range<usize> = 54..126;
pub const DESCRIPTOR: usize = 18;
pub const NAME: u8 = 0xfc;
pub const TEXT: u8 = 0xfe;
const UNUSED: u8 = 0x10;

/// The fourth descriptor is the name.
const MOST_MODES: usize = 3;
/// `LNX`, the code for an EDID that was made for Linux and not by the panel's maker.
const MAKER: [u8; 2] = [0x31, 0xd8];
/// Red, green, blue and white.
const SRGB: [[f64; 2]; 4] = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], [0.3127, 0.329]];

pub struct Edid {
    pub bytes: [u8; BLOCK],
    /// As written, the preferred one first.
    pub modes: Vec<Mode>,
    pub warnings: Vec<String>,
}

/// The last byte that makes a block's sum zero.
pub fn checksum(block: &[u8; BLOCK]) -> u8 {
    block[..BLOCK - 1].iter().fold(0, |sum, &byte| sum.wrapping_sub(byte))
}

pub fn edid(setup: &Setup) -> Result<Edid, Unsolvable> {
    let panel = &*setup.panel;
    let mut warnings = Vec::new();
    let modes = modes(setup, &mut warnings)?;
    let mm = panel.size.map_or([0.0; 2], |size| [size.width.0, size.height.0]);
    let colours = chromaticity(&primaries(panel).unwrap_or_else(|| {
        warnings.push("the profile has no chromaticity, so the EDID says sRGB".to_owned());
        SRGB
    }));

    let mut bytes = [0; BLOCK];
    bytes[..8].copy_from_slice(&HEADER);
    bytes[8..10].copy_from_slice(&MAKER);
    bytes[10..12].copy_from_slice(&product_code(&panel.model).to_le_bytes());
    bytes[17] = year(panel);
    bytes[18..20].copy_from_slice(&[1, 4]);
    // Digital, at 6, 8 or 10 bits a colour.
    bytes[20] = 0x80 | (panel.lvds.lanes - 2) << 4;
    bytes[21..23].copy_from_slice(&mm.map(|mm| (mm / 10.0).ceil() as u8));
    // Gamma 2.2, and the first timing is the native one.
    bytes[23] = 120;
    bytes[24] = 0x02 | u8::from(colours == chromaticity(&SRGB)) << 2;
    bytes[25..35].copy_from_slice(&colours);
    // No standard timings.
    bytes[38..54].fill(1);

    let timings =
        modes.iter().map(|mode| detailed(mode, mm.map(|mm| mm.round().min(4095.0) as u16)));
    let descriptors = timings.chain([name(&panel.model)]).chain(std::iter::repeat(tagged(UNUSED)));
    for (slot, descriptor) in bytes[DESCRIPTORS].as_chunks_mut().0.iter_mut().zip(descriptors) {
        *slot = descriptor;
    }
    bytes[BLOCK - 1] = checksum(&bytes);
    Ok(Edid { bytes, modes, warnings })
}

/// The usual mode, then one for each other 2D rate. A 3D mode needs a pin that no EDID can ask for.
fn modes(setup: &Setup, warnings: &mut Vec<String>) -> Result<Vec<Mode>, Unsolvable> {
    let usual = mode::solve(setup, None)?.mode;
    let mut modes = vec![fit(&setup.panel, usual)?];
    if setup.panel.timing.exact.is_some() && modes[0] != usual {
        warnings.push(
            "an EDID cannot hold the exact timing: it counts the clock in steps of 10 kHz, and \
             has room for short front porches and syncs only"
                .to_owned(),
        );
    }
    for rate in setup.panel.timing.rates.iter().rev().filter_map(|rate| rate.usual()) {
        if modes.iter().any(|mode| (mode.rate().hz() - rate.hz()).abs() < 0.03) {
            continue;
        }
        match mode::solve(setup, Some(rate)).and_then(|link| fit(&setup.panel, link.mode)) {
            Ok(mode) if modes.len() < MOST_MODES => modes.push(mode),
            Ok(_) => warnings.push(format!("{rate} is left out: there is room for three modes")),
            Err(cause) => warnings.push(format!("{rate} is left out: {cause}")),
        }
    }
    Ok(modes)
}

/// The nearest mode that a descriptor can hold, still inside the panel's limits.
fn fit(panel: &Panel, mut mode: Mode) -> Result<Mode, Unsolvable> {
    let blanking = [mode.htotal - mode.hdisplay, mode.vtotal - mode.vdisplay];
    let sizes = [mode.hdisplay, mode.vdisplay].into_iter().chain(blanking);
    if sizes.max() > Some(4095) || !(10..=655_350).contains(&mode.clock_khz) {
        let limits = "4095 pixels or lines, active or blank, and 655.35 MHz";
        return Err(Unsolvable(format!("an EDID holds at most {limits}, and the mode is {mode}")));
    }
    // What the front porch and the sync cannot hold goes to the back porch.
    let shorten = |active: u16, [front, sync, _]: [u16; 3], most: u16| {
        (active + front.min(most), active + front.min(most) + sync.min(most))
    };
    (mode.hsync_start, mode.hsync_end) = shorten(mode.hdisplay, mode.hblank(), 1022);
    (mode.vsync_start, mode.vsync_end) = shorten(mode.vdisplay, mode.vblank(), 63);
    let mut clocks = [mode.clock_khz / 10 * 10, mode.clock_khz.next_multiple_of(10)];
    clocks.sort_by_key(|clock| clock.abs_diff(mode.clock_khz));
    let mut rounded = clocks.into_iter().map(|clock_khz| Mode { clock_khz, ..mode });
    // An exact timing has no room to round in, unless the profile gives limits too.
    let unlimited = panel.timing.clock.usual().is_none();
    rounded.find(|mode| unlimited || mode::breaches(panel, mode, false).is_empty()).ok_or_else(
        || Unsolvable(format!("{mode} leaves the panel's limits in an EDID's steps of 10 kHz")),
    )
}

fn detailed(mode: &Mode, [width, height]: [u16; 2]) -> [u8; DESCRIPTOR] {
    let twelve_bits = |a: u16, b: u16| [a as u8, b as u8, (a >> 8 << 4 | b >> 8) as u8];
    let ([hfront, hsync, _], [vfront, vsync, _]) = (mode.hblank(), mode.vblank());
    let mut d = [0; DESCRIPTOR];
    d[..2].copy_from_slice(&((mode.clock_khz / 10) as u16).to_le_bytes());
    d[2..5].copy_from_slice(&twelve_bits(mode.hdisplay, mode.htotal - mode.hdisplay));
    d[5..8].copy_from_slice(&twelve_bits(mode.vdisplay, mode.vtotal - mode.vdisplay));
    (d[8], d[9], d[10]) = (hfront as u8, hsync as u8, (vfront << 4 | vsync & 15) as u8);
    d[11] = (hfront >> 8 << 6 | hsync >> 8 << 4 | vfront >> 4 << 2 | vsync >> 4) as u8;
    d[12..15].copy_from_slice(&twelve_bits(width, height));
    // Separate digital syncs, and their polarities.
    d[17] = 0x18 | u8::from(mode.vsync_active.is_high()) << 2;
    d[17] |= u8::from(mode.hsync_active.is_high()) << 1;
    d
}

fn tagged(tag: u8) -> [u8; DESCRIPTOR] {
    std::array::from_fn(|index| if index == 3 { tag } else { 0 })
}

/// Up to 13 characters of ASCII, then a line feed and spaces.
fn name(model: &str) -> [u8; DESCRIPTOR] {
    let ascii = |c: char| if c.is_ascii() { c } else { '?' };
    let text: String = model.trim().chars().map(ascii).take(13).collect();
    let padded = format!("{:13}", format!("{}\n", text.trim_end()));
    let mut d = tagged(NAME);
    d[5..].copy_from_slice(&padded.as_bytes()[..13]);
    d
}

/// Desktops keep their settings by maker and product, so models should differ in it.
fn product_code(model: &str) -> u16 {
    model.bytes().fold(0, |code: u16, byte| code.wrapping_mul(31).wrapping_add(byte.into()))
}

/// The datasheet's year, or else the first that EDID 1.4 allows, counted from 1990.
fn year(panel: &Panel) -> u8 {
    let words = panel.datasheet.iter().flat_map(|text| text.split(|c: char| !c.is_ascii_digit()));
    let year = words.filter_map(|word| word.parse().ok()).find(|year| (2006..2100).contains(year));
    (year.unwrap_or(2006_u16) - 1990) as u8
}

fn primaries(panel: &Panel) -> Option<[[f64; 2]; 4]> {
    Some(panel.optical.as_ref()?.chromaticity?.colours().map(|(_, point)| [point.x, point.y]))
}

/// Ten bits each: the low two of all eight in two bytes, then the high eight.
fn chromaticity(points: &[[f64; 2]; 4]) -> [u8; 10] {
    let mut bytes = [0; 10];
    for (index, value) in points.as_flattened().iter().enumerate() {
        let code = (value * 1024.0).round().min(1023.0) as u16;
        bytes[index / 4] |= (code as u8 & 3) << (6 - 2 * (index % 4));
        bytes[2 + index] = (code >> 2) as u8;
    }
    bytes
}
