use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::profile::EepromPart::{C01, C02, C04, C64};

fn sample(size: usize) -> Vec<u8> {
    (0..size).map(|at| (at * 7 + at / 256) as u8).collect()
}

fn hex(size: usize) -> String {
    hex::intel(&sample(size))
}

/// As a terminal shows it, prompt and warning included.
fn i2cdump(block: &[u8]) -> String {
    let rows: String = hex::dump(block).lines().map(|line| format!("{}\n", &line[2..])).collect();
    format!(
        "pi@bench:~ $ sudo i2cdump -y 1 0x50\nNo size specified (using byte-data access)\n     \
         0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n{rows}pi@bench:~ $ "
    )
}

fn read(text: &str, part: EepromPart) -> Result<Vec<u8>, Error> {
    decode(text.as_bytes(), None, part, None)
}

#[test]
fn every_format_round_trips_for_every_part() {
    for &part in EepromPart::ALL {
        let image = sample(part.bytes());
        for format in [Format::Raw, Format::IntelHex, Format::Dump] {
            assert!(decode(&format.encode(&image), None, part, None) == Ok(image.clone()));
        }
    }
}

#[test]
fn hex_records_are_the_standard_ones() {
    assert_eq!(hex::intel(&[0x02, 0x33, 0x7a]), ":0300000002337A4E\n:00000001FF\n");
}

#[test]
fn text_survives_the_ways_people_save_it() {
    for text in [hex(256), i2cdump(&sample(256))] {
        let windows = format!("\u{feff}{}\r\n\u{1a}", text.replace('\n', " \r\n"));
        let files = [
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.into_bytes(),
            text.to_lowercase().into_bytes(),
            text.replace('\n', "\x1b[0m\n\x1b[1;32m").into_bytes(),
            text.to_uppercase().replace(' ', "\t").into_bytes(),
            [b"T-CON f\xfcr Ger\xe4t 3\n\n", text.as_bytes(), b"\n; the end"].concat(),
        ];
        for file in files {
            assert_eq!(decode(&file, None, C02, None), Ok(sample(256)));
        }
    }
}

#[test]
fn dumps_of_each_address_join_up_and_the_smallest_part_is_read_once() {
    let image = sample(512);
    let joined = format!("{}\n{}", i2cdump(&image[..256]), i2cdump(&image[256..]));
    assert_eq!(read(&joined, C04), Ok(image));
    assert_eq!(read(&i2cdump(&sample(128).repeat(2)), C01), Ok(sample(128)));
}

#[test]
fn damage_is_refused_with_its_place() {
    let without = |text: &str, start: &str| {
        text.lines().filter(|line| !line.starts_with(start)).collect::<Vec<_>>().join("\n")
    };
    let dump = i2cdump(&sample(256));
    for (text, part, says) in [
        (without(&hex(256), ":00"), C02, "cut short"),
        (without(&hex(256), ":100020"), C02, "none for offset 0x0020"),
        (hex(256).replacen("0007", "0008", 1), C02, "line 1: the record is corrupt"),
        (hex(256).repeat(2), C02, "line 18: it comes after the end"),
        (format!(":0100000001FE\n{}", hex(256)), C02, "another value"),
        (format!(":020000040800F2\n{}", hex(256)), C02, "past the end"),
        (hex(512), C02, "past the end of a 24C02"),
        (dump.replace("20: e0", "20: XX"), C02, "XX at offset 0x20"),
        (without(&dump, "30:"), C02, "row 40 stands where row 30 should"),
        ("00: 0100 0302 0504 0706 0908 0b0a 0d0c 0f0e\n".to_owned(), C02, "modes b, c and i"),
        (dump, C64, "has 256 bytes and a 24C64 holds 8192"),
        ("<html>not here\n".repeat(20)[..256].to_owned(), C02, "neither Intel HEX nor"),
        (String::new(), C02, "has 0 bytes"),
    ] {
        let error = read(&text, part).unwrap_err().to_string();
        assert!(error.contains(says), "{error}");
    }
}

#[test]
fn a_hex_file_cut_anywhere_is_refused_even_at_the_chips_own_size() {
    let text = hex(256);
    for length in 0..text.trim_end().len() {
        assert!(decode(&text.as_bytes()[..length], Some(Format::Raw), C02, None).is_err());
    }
}

#[test]
fn a_smaller_parts_size_is_named_before_filling_gaps_and_an_empty_file_is_not_filled() {
    let refusal =
        decode(&Format::IntelHex.encode(&[7; 128]), None, C02, None).unwrap_err().to_string();
    let places = ["a 24C01's size", "--fill-gaps"].map(|words| refusal.find(words).expect(words));
    assert!(places.is_sorted(), "{refusal}");
    assert!(
        decode(b":00000001FF\n", None, C01, Some(0xff))
            .unwrap_err()
            .to_string()
            .contains("no data")
    );
}

#[test]
fn gaps_are_filled_only_when_asked() {
    let image = decode(b":0100020055A8\n:00000001FF", None, C01, Some(0xff)).unwrap();
    assert_eq!(image[..4], [0xff, 0xff, 0x55, 0xff]);
}

macro_rules! fixture {
    ($name:literal) => {
        &include_bytes!(concat!("../../../tests/fixtures/eeprom/", $name))[..]
    };
}

#[test]
fn other_tools_files_give_their_bytes_and_damaged_ones_an_answer_or_a_cause() {
    let wanted: Vec<u8> = (0..256).map(|at| (3 + 7 * at) as u8).collect();
    let files = [
        fixture!("image.s19"),
        fixture!("image-xxd.txt"),
        fixture!("image-i2ctransfer.txt"),
        fixture!("ponyprog-24c64-first-256.hex"),
        &wanted,
    ];
    for file in files {
        assert_eq!(decode(file, None, C02, None).as_ref(), Ok(&wanted));
    }
    crate::mutate::survives(&files, 100, |file| {
        decode(file, None, C02, None).inspect(|image| assert_eq!(image.len(), 256))
    });
}

#[test]
fn what_is_no_plain_image_is_named_with_the_way_on() {
    for (file, part, says) in [
        (fixture!("ponyprog.e2p"), C02, "PonyProg's own E2P format"),
        (fixture!("ponyprog.e2p"), C04, "save it as raw bytes"),
        (fixture!("ponyprog-24c64-first-256.hex"), C64, "--fill-gaps"),
        (&[0; 300], C02, "a programmer's header"),
        (&vec![0; 1 << 17], C02, "SPI flash"),
    ] {
        let error = decode(file, None, part, None).unwrap_err().to_string();
        assert!(error.contains(says), "{error}");
    }
    let image = decode(fixture!("ponyprog-24c64-first-256.hex"), None, C64, Some(0xff)).unwrap();
    assert_eq!((image.len(), image[255], image[256]), (8192, 0xfc, 0xff));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn any_raw_image_is_taken_as_it_is(image in prop::collection::vec(any::<u8>(), 256)) {
        prop_assert_eq!(decode(&image, None, C02, None), Ok(image));
    }

    #[test]
    fn a_damaged_hex_file_never_gives_another_image(at in 0..716_usize, byte: u8) {
        let mut file = hex(256).into_bytes();
        file[at] = byte;
        let read = decode(&file, None, C02, None);
        prop_assert!(read.is_err() || read == Ok(sample(256)));
    }
}
