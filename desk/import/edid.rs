//! An EDID's detailed timings, in its base block and its CTA-861 extensions.

use super::error::{BadChecksum, Error};
use super::found::{Found, Reading};
use super::video::{Axis, Video, level};
use crate::export::edid::{BLOCK, DESCRIPTOR, DESCRIPTORS, HEADER, NAME, TEXT, checksum};
use paneld_model::profile::Size;
use paneld_model::units::{Frequency, Length};

const CTA_EXTENSION: u8 = 0x02;

type Descriptor = [u8; DESCRIPTOR];

/// Also true of an EDID that is cut short or damaged in its header, so that we can say so.
pub fn resembles(bytes: &[u8]) -> bool {
    let wrong = bytes.iter().zip(HEADER).filter(|(byte, wanted)| **byte != *wanted).count();
    wrong == 0 || wrong <= 2 && bytes.len() >= BLOCK
}

/// Each EDID that a text holds in hex. An EDID counts its extensions in one byte.
pub fn in_text(text: &str) -> Result<Vec<Vec<u8>>, Error> {
    Ok(paneld_model::hex::find(text, &HEADER, 256 * BLOCK)?)
}

/// `edids` has one for each display in the file.
pub fn read(edids: &[Vec<u8>]) -> Reading {
    let (mut timings, mut warnings) = (Vec::new(), Vec::new());
    for (bytes, number) in edids.iter().zip(1..) {
        let display = if edids.len() > 1 { format!("display {number}, ") } else { String::new() };
        match read_one(bytes, &display, &mut warnings) {
            Ok(found) => timings.extend(found),
            Err(fault) if edids.len() > 1 => {
                timings.push(Err(fault.at(format!("display {number}"))))
            }
            Err(fault) => timings.push(Err(fault)),
        }
    }
    Reading {
        kind: "an EDID",
        preference: "an EDID puts its preferred one first",
        timings,
        warnings,
    }
}

fn read_one(
    bytes: &[u8],
    display: &str,
    warnings: &mut Vec<String>,
) -> Result<Vec<Result<Found, Error>>, Error> {
    let base = base_block(bytes)?;
    let mut descriptors = base[DESCRIPTORS].as_chunks().0.to_vec();
    let panel = identity(base, &descriptors);
    for block in extensions(bytes, warnings)? {
        if block[0] == CTA_EXTENSION && block[2] >= 4 {
            let tail = block.get(block[2].into()..BLOCK - 1).unwrap_or_default();
            descriptors.extend(tail.as_chunks().0);
        }
    }
    descriptors.retain(|descriptor| descriptor[..2] != [0, 0]);
    if descriptors.is_empty() {
        return Err(Error::EdidWithoutTiming);
    }
    // Panels often state their one timing twice.
    let first = |&(index, d): &(usize, &Descriptor)| !descriptors[..index].contains(d);
    let timings = descriptors.iter().enumerate().filter(first).map(|(index, descriptor)| {
        let place = format!("{display}detailed timing {}", index + 1);
        detailed(descriptor, Found { place: place.clone(), ..panel.clone() })
            .map_err(|fault| fault.at(place))
    });
    Ok(timings.collect())
}

fn base_block(bytes: &[u8]) -> Result<&[u8; BLOCK], Error> {
    let base = bytes.first_chunk::<BLOCK>().ok_or_else(|| truncated(bytes.len(), BLOCK))?;
    if !base.starts_with(&HEADER) {
        return Err(Error::EdidHeader);
    }
    match bad_checksum(base) {
        Some(fault) => Err(Error::EdidChecksum(fault)),
        None if base[18] != 1 => Err(Error::EdidVersion(base[18])),
        None => Ok(base),
    }
}

/// The base block stands on its own checksum, so a missing or damaged extension only warns.
fn extensions<'a>(
    bytes: &'a [u8],
    warnings: &mut Vec<String>,
) -> Result<Vec<&'a [u8; BLOCK]>, Error> {
    let length = BLOCK * (1 + usize::from(bytes[126]));
    let (blocks, rest) = bytes[BLOCK..length.min(bytes.len())].as_chunks();
    if !rest.is_empty() {
        return Err(truncated(bytes.len(), length));
    }
    if bytes.len() < length {
        warnings.push(format!("{}; its whole blocks are used", truncated(bytes.len(), length)));
    }
    let mut sound = Vec::new();
    for (block, number) in blocks.iter().zip(1..) {
        match bad_checksum(block) {
            Some(fault) => warnings.push(format!("left out: extension {number} has {fault}")),
            None => sound.push(block),
        }
    }
    Ok(sound)
}

fn truncated(found: usize, size: usize) -> Error {
    Error::EdidTruncated { found, size }
}

fn bad_checksum(block: &[u8; BLOCK]) -> Option<BadChecksum> {
    let (stored, wanted) = (block[BLOCK - 1], checksum(block));
    (stored != wanted).then_some(BadChecksum { stored, wanted })
}

/// What holds for all of the EDID's timings.
fn identity(base: &[u8; BLOCK], descriptors: &[Descriptor]) -> Found {
    let code = u16::from_be_bytes([base[8], base[9]]);
    let maker: String =
        [10, 5, 0].iter().map(|shift| char::from(b'@' + (code >> shift & 31) as u8)).collect();
    let texts = |tag: u8| {
        let tagged = descriptors.iter().filter(move |d| d[..4] == [0, 0, 0, tag]);
        tagged.map(|d| printable(&d[5..])).filter(|text| !text.is_empty())
    };
    // A bare panel has no name, but gives its maker and then its part number as free text.
    let part = || texts(TEXT).rfind(|text| text.contains(|c: char| c.is_ascii_digit()));
    let product = u16::from_le_bytes([base[10], base[11]]);
    let model = texts(NAME).next().or_else(part).unwrap_or(format!("{maker}{product:04X}"));
    // Only revision 4 states a digital input's depth, as 1 for 6 bits, 2 for 8 and 3 for 10.
    let depth = (base[19] >= 4 && base[20] & 0x80 != 0).then_some(base[20] >> 4 & 7);
    Found {
        model: Some(model),
        maker: Some(maker),
        size: size(f64::from(base[21]) * 10.0, f64::from(base[22]) * 10.0),
        lanes: depth.filter(|depth| (1..=3).contains(depth)).map(|depth| depth + 2),
        ..Found::default()
    }
}

fn printable(bytes: &[u8]) -> String {
    let text = bytes.iter().take_while(|byte| (b' '..=b'~').contains(byte));
    text.map(|&byte| char::from(byte)).collect::<String>().trim().to_owned()
}

fn size(width: f64, height: f64) -> Option<Size> {
    (width > 0.0 && height > 0.0).then_some(Size { width: Length(width), height: Length(height) })
}

fn detailed(d: &Descriptor, mut found: Found) -> Result<Found, Error> {
    if d[17] & 0x80 != 0 {
        return Err(Error::NotProgressive("interlaced"));
    }
    let wide = |low: u8, high: u8| u32::from(high) << 8 | u32::from(low);
    let narrow = |low: u8, high: u8| u32::from((high & 3) << 4 | low & 15);
    let mut axis = |name: &str, [active, blank, front, sync]: [u32; 4], high: bool| {
        if front + sync > blank {
            found.warnings.push(format!(
                "the {name} sync ends {} past the total, so it is cut short there, as Linux does",
                front + sync - blank
            ));
        }
        let front = front.min(blank);
        let sync = sync.min(blank - front);
        Axis { active, front, sync, back: blank - front - sync, sync_active: Some(level(high)) }
    };
    let horizontal = [
        wide(d[2], d[4] >> 4),
        wide(d[3], d[4] & 15),
        wide(d[8], d[11] >> 6),
        wide(d[9], d[11] >> 4 & 3),
    ];
    let vertical = [
        wide(d[5], d[7] >> 4),
        wide(d[6], d[7] & 15),
        narrow(d[10] >> 4, d[11] >> 2),
        narrow(d[10], d[11]),
    ];
    let video = Video {
        clock: Frequency::from_hz(f64::from(wide(d[0], d[1])) * 1e4),
        horizontal: axis("horizontal", horizontal, d[17] & 2 != 0),
        vertical: axis("vertical", vertical, d[17] & 4 != 0),
    };
    let fine = size(wide(d[12], d[14] >> 4).into(), wide(d[13], d[14] & 15).into());
    if let (Some(fine), Some(coarse)) = (fine, found.size)
        && (fine.width.0 - coarse.width.0).abs() > 20.0
    {
        found.warnings.push(format!(
            "the EDID gives two widths, {} and {}; measure the panel and correct `size`",
            fine.width, coarse.width
        ));
    }
    Ok(Found { video: video.checked()?, size: fine.or(found.size), ..found })
}
