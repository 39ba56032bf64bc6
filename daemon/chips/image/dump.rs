//! The table that `i2cdump` prints, with whatever else the terminal showed around it.

use super::hex_byte;
use crate::profile::EepromPart;

const COLUMNS: usize = 16;

/// A row's offset and what follows it.
fn split(line: &str) -> Option<(usize, &str)> {
    let (offset, rest) = line.trim_start().split_once(':')?;
    let is_row = offset.len() >= 2 && rest.starts_with(char::is_whitespace);
    Some((usize::from_str_radix(offset, 16).ok().filter(|_| is_row)?, rest))
}

pub fn is_row(line: &str) -> bool {
    split(line).is_some_and(|(offset, _)| offset % COLUMNS == 0)
}

/// Sixteen bytes in hex, then as text.
pub fn row(offset: usize, bytes: &[u8]) -> String {
    let hex: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let shown = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '.' };
    format!("{offset:04x}: {}    {}", hex.join(" "), bytes.iter().map(shown).collect::<String>())
}

pub fn encode(image: &[u8]) -> String {
    let rows = image.chunks(COLUMNS).enumerate();
    rows.map(|(index, bytes)| row(index * COLUMNS, bytes) + "\n").collect()
}

pub fn decode(text: &str, part: EepromPart) -> Result<Vec<u8>, String> {
    let mut image = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let Some((offset, cells)) = split(line) else { continue };
        // A part with several addresses is dumped one address at a time, each from 00.
        let in_block = part.addresses() > 1 && offset == image.len() % 256;
        if offset != image.len() && !in_block {
            return Err(format!(
                "line {number}: row {offset:02x} stands where row {:02x} should; the dump must \
                 hold the whole chip, once",
                image.len()
            ));
        }
        let mut cells = cells.split_whitespace();
        for _ in 0..COLUMNS {
            let byte = cell(cells.next(), image.len());
            image.push(byte.map_err(|fault| format!("line {number}: {fault}"))?);
        }
    }
    // i2cdump always reads 256 bytes, which is twice round the smallest part.
    if image.len() == 256 && part.bytes() == 128 && image[..128] == image[128..] {
        image.truncate(128);
    }
    Ok(image)
}

fn cell(text: Option<&str>, offset: usize) -> Result<u8, String> {
    let text = text.unwrap_or("");
    hex_byte(text.as_bytes()).ok_or_else(|| match text {
        "XX" | "xx" => format!("XX at offset {offset:#04x} is a failed read; dump the chip again"),
        _ => format!(
            "there is no byte for offset {offset:#04x}; a row holds 16, as i2cdump prints them \
             in modes b, c and i with no range"
        ),
    })
}
