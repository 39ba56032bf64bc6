use super::*;
use crate::mutate::survives;

const HEADER: [u8; 8] = [0, 255, 255, 255, 255, 255, 255, 0];

/// With a stretch of equal rows, and a row whose text looks like hex.
fn sample() -> Vec<u8> {
    let mut bytes: Vec<u8> = (0..256).map(|at| (3 + 7 * at) as u8).collect();
    bytes[..8].copy_from_slice(&HEADER);
    bytes[32..48].copy_from_slice(b"ab cd 12 34 5678");
    bytes[96..192].fill(0);
    bytes
}

fn rows(width: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    sample().chunks(width).enumerate().map(|(n, bytes)| row(n * width, bytes) + "\n").collect()
}

fn words(bytes: &[u8], group: usize, swapped: bool) -> String {
    let word = |word: &[u8]| {
        let digits = word.iter().map(|byte| format!("{byte:02x}"));
        if swapped { digits.rev().collect() } else { digits.collect::<String>() }
    };
    bytes.chunks(group).map(word).collect::<Vec<_>>().join(" ")
}

fn text(bytes: &[u8]) -> String {
    bytes.iter().map(|&b| if matches!(b, b' '..=b'~') { char::from(b) } else { '.' }).collect()
}

/// As `hexdump` and `od` print: a `*` for repeats, and the size at the end.
fn squeezed(offset: fn(usize) -> String, row: fn(&[u8]) -> String) -> String {
    let all = rows(16, |at, bytes| match at {
        112 => "*".to_owned(),
        128..192 => String::new(),
        _ => format!("{} {}", offset(at), row(bytes)),
    });
    all.replace("*\n\n\n\n\n", "*\n") + &offset(256)
}

fn s_record(kind: u8, width: usize, address: usize, data: &[u8]) -> String {
    let mut all = [
        &[(width + data.len() + 1) as u8],
        &address.to_be_bytes()[size_of::<usize>() - width..],
        data,
    ]
    .concat();
    all.push(!all.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte)));
    format!("S{kind}{}", words(&all, all.len(), false).to_uppercase())
}

fn forms() -> Vec<(&'static str, String)> {
    let marked = |bytes: &[u8], gap| format!("0x{}", words(bytes, 1, false).replace(' ', gap));
    vec![
        ("ours", dump(&sample())),
        ("Intel HEX", intel(&sample())),
        ("S19", rows(16, |at, b| s_record(1, 2, at, b)) + &s_record(9, 2, 0, &[])),
        ("S28", rows(32, |at, b| s_record(2, 3, at, b)) + &s_record(5, 2, 8, &[])),
        ("S37", rows(8, |at, b| s_record(3, 4, at, b))),
        ("i2cdump", rows(16, |at, b| format!("{at:02x}: {}    {}", words(b, 1, false), text(b)))),
        ("xxd", rows(16, |at, b| format!("{at:08x}: {}  {}", words(b, 2, false), text(b)))),
        ("xxd -c 32", rows(32, |at, b| format!("{at:08x}: {}  {}", words(b, 2, false), text(b)))),
        ("xxd -e", rows(16, |at, b| format!("{at:08x}: {}  {}", words(b, 4, true), text(b)))),
        ("xxd -p", rows(30, |_, b| words(b, 30, false))),
        (
            "xxd -i",
            format!(
                "char e[] = {{\n{}}};\nint e_len = 256;",
                rows(12, |_, b| marked(b, ", 0x") + ",")
            ),
        ),
        (
            "i2ctransfer",
            format!("# i2ctransfer -y 1 w1@0x50 0x00 r256\n{}\n# ", marked(&sample(), " 0x")),
        ),
        ("hexdump", squeezed(|at| format!("{at:07x}"), |b| words(b, 2, true))),
        (
            "hexdump -C",
            squeezed(
                |at| format!("{at:08x} "),
                |b| format!("{}  |{}|", words(b, 1, false), text(b)),
            ),
        ),
        ("od -tx1", squeezed(|at| format!("{at:07o}"), |b| words(b, 1, false))),
        ("od -Ad -tx2", squeezed(|at| format!("{at:07}"), |b| words(b, 2, true))),
        ("od -An -v -tx1", rows(16, |_, b| format!(" {}", words(b, 1, false)))),
        (
            "a hex editor",
            format!(
                "Offset(h) 00 01 02 03\n\n{}",
                rows(16, |at, b| format!("{at:08X}  {}  {}", words(b, 1, false), text(b)))
            ),
        ),
    ]
}

fn image(text: &str) -> Result<Option<Vec<u8>>, Error> {
    Ok(whole(text, 256, None)?.and_then(|content| match content {
        Content::Placed(cells) => cells.into_iter().collect(),
        Content::Numbered(bytes) | Content::Bare(bytes) => Some(bytes),
    }))
}

#[test]
fn every_form_gives_the_same_bytes_whether_read_whole_or_sought() {
    for (form, text) in forms() {
        assert_eq!(image(&text), Ok(Some(sample())), "{form}:\n{text}");
        assert_eq!(find(&text, &HEADER, 256), Ok(vec![sample()]), "{form}:\n{text}");
    }
}

#[test]
fn no_form_gives_a_whole_image_once_a_row_is_lost_or_cut() {
    for (form, text) in forms() {
        let lines: Vec<_> = text.lines().collect();
        for at in [1, 2]
            .map(|n| n + usize::from(form == "a hex editor"))
            .into_iter()
            .filter(|&at| at + 1 < lines.len())
        {
            for rest in ["", &lines[at][..lines[at].len().min(20)]] {
                let damaged = [&lines[..at], &[rest], &lines[at + 1..]].concat().join("\n");
                let read = image(&damaged).ok().flatten().filter(|bytes| bytes.len() == 256);
                assert!(read.is_none() || damaged == lines.join("\n"), "{form}:\n{damaged}");
            }
        }
    }
}

#[test]
fn a_signature_is_found_in_logs_and_under_labels() {
    let log = rows(16, |_, b| format!("[  12.345] (II) modeset(0): \t{}", words(b, 16, false)));
    assert_eq!(find(&format!("EDID:\n{log}done\n{log}"), &HEADER, 256), Ok(vec![sample(); 2]));
    let labels = ["header", "serial number", "descriptor 1", "checksum"];
    let labelled = rows(64, |at, b| format!("{}:  {}", labels[at / 64], words(b, 1, false)));
    assert_eq!(find(&format!("{labelled}\nManufacturer: LNX"), &HEADER, 256), Ok(vec![sample()]));
    assert_eq!(find("nothing 00 ff here", &HEADER, 256), Ok(vec![]));
}

#[test]
fn s_records_are_refused_when_damaged_miscounted_or_cut_short() {
    let data = s_record(1, 2, 0, &[1, 2]);
    assert_eq!(data, "S10500000102F7");
    for (text, fault) in [
        (data.replace("0102", "0103"), "line 1: the record is corrupt or cut short (its checksum"),
        (data.replace("S1", "S9"), "its length"),
        (data.replace("S1", "S4"), "its type"),
        (format!("{data}\n{}", s_record(5, 2, 2, &[])), "line 2: it counts 2 data records, and 1"),
        (s_record(3, 4, 0x0800_0000, &[1]), "offset 0x8000000 is past the end"),
        (data, "cut short: the end record"),
    ] {
        let error = image(&text).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn words_of_unknown_order_are_refused() {
    for text in [
        rows(16, |_, b| words(b, 2, true)),
        rows(16, |at, b| format!("{at:02x}: {}", words(b, 2, true))),
    ] {
        assert_eq!(image(&text).unwrap_err().fault, Fault::WordOrder);
    }
}

#[test]
fn damaged_text_gets_an_answer_or_a_cause() {
    let samples: Vec<_> = forms().into_iter().map(|(_, text)| text).collect();
    survives(&samples, 60, |file| image(&crate::text::decode(file)));
    survives(&samples, 30, |file| find(&crate::text::decode(file), &HEADER, 512));
}
