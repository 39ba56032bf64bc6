//! The two forms that we write.

use ihex::Record;

const COLUMNS: usize = 16;

/// Sixteen bytes in hex, then as text.
pub fn row(offset: usize, bytes: &[u8]) -> String {
    let hex: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let shown = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '.' };
    format!("{offset:04x}: {}    {}", hex.join(" "), bytes.iter().map(shown).collect::<String>())
}

pub fn dump(image: &[u8]) -> String {
    let rows = image.chunks(COLUMNS).enumerate();
    rows.map(|(index, bytes)| row(index * COLUMNS, bytes) + "\n").collect()
}

/// Of at most 64 KiB.
pub fn intel(image: &[u8]) -> String {
    let data = image.chunks(COLUMNS).enumerate();
    let data = data
        .map(|(row, bytes)| Record::Data { offset: (row * COLUMNS) as u16, value: bytes.into() });
    let records: Vec<_> = data.chain([Record::EndOfFile]).collect();
    ihex::create_object_file_representation(&records).expect("short records, and one end")
}
