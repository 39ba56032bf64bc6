use std::collections::BTreeSet;

use super::*;

/// Rows of red, green and blue.
fn picture(name: &str, width: usize, height: usize) -> Vec<Vec<[u8; 3]>> {
    seen(name, Layout::packed(width, height), Eye::Left, None)
}

fn seen(name: &str, layout: Layout, eye: Eye, fault: Option<LinkFault>) -> Vec<Vec<[u8; 3]>> {
    let mut buffer = vec![0xaa; layout.pitch * layout.height];
    name.parse::<Pattern>().unwrap().draw(eye, &mut buffer, layout);
    let row = |row: &mut [u8]| {
        fault.inspect(|fault| fault.apply(row));
        row.as_chunks().0.iter().map(|&[b, g, r, _]| [r, g, b]).collect()
    };
    buffer.chunks_mut(layout.pitch).map(row).collect()
}

fn every_name() -> impl Iterator<Item = String> {
    let names = CATALOGUE.iter().flat_map(|(names, _)| names.split(' '));
    names.map(|name| name.replace("LEVEL", "9").replace("RRGGBB", "0a0b0c").replace("PIXELS", "5"))
}

#[test]
fn every_listed_name_parses_and_survives_being_shown() {
    for name in every_name() {
        let pattern: Pattern = name.parse().unwrap();
        assert_eq!(pattern.to_string().parse(), Ok(pattern), "{name}");
    }
}

#[test]
fn other_spellings_are_taken_and_slips_are_explained() {
    for (name, same) in [("Gray128", "grey"), ("#FF0000", "red"), ("Color_Bars", "bars")] {
        assert_eq!(name.parse::<Pattern>(), Ok(same.parse().unwrap()));
    }
    for (name, says) in [
        ("grey-256", "0 to 255"),
        ("rgb-fff", "six hex digits"),
        ("checkerboard-0", "1 to 8192"),
        ("boarder", "did you mean border?"),
    ] {
        assert!(name.parse::<Pattern>().unwrap_err().to_string().contains(says), "{name}");
    }
}

#[test]
fn the_pitch_is_respected_and_the_padding_untouched_at_any_size() {
    for (name, (width, height)) in every_name()
        .flat_map(|name| [(1, 1), (2, 3), (7, 30), (1366, 40)].map(|size| (name.clone(), size)))
    {
        let padded = Layout { width, height, pitch: width * 4 + 40 };
        let rows = seen(&name, padded, Eye::Left, None);
        for (row, packed) in rows.iter().zip(picture(&name, width, height)) {
            assert_eq!(row[..width], packed, "{name}");
            assert_eq!(row[width..], [[0xaa; 3]; 10], "{name}");
        }
    }
}

#[test]
fn flicker_patterns_light_one_polarity_of_each_inversion() {
    type Rule = fn(usize, usize) -> usize;
    let rules: [(&str, Rule); 5] = [
        ("flicker-row", |_, y| y),
        ("flicker-column", |s, _| s),
        ("flicker-dot", |s, y| s + y),
        ("flicker-2-line", |s, y| s + y / 2),
        ("flicker-1+2-line", |s, y| s + y.div_ceil(2)),
    ];
    for (name, rule) in rules {
        for (y, row) in picture(name, 6, 9).iter().enumerate() {
            for (s, &level) in row.as_flattened().iter().enumerate() {
                assert_eq!(level, if rule(s, y) % 2 == 0 { 128 } else { 0 }, "{name} {s} {y}");
            }
        }
    }
}

#[test]
fn black_and_white_patterns_are_pixel_exact() {
    let sketch = |name| {
        let dot = |pixel: &[u8; 3]| match pixel {
            [255, 255, 255] => '#',
            [128, 128, 128] => '-',
            [0, 0, 0] => '.',
            _ => '?',
        };
        let rows = picture(name, 8, 4).into_iter().map(|row| row.iter().map(dot).collect());
        rows.collect::<Vec<String>>().join(" ")
    };
    assert_eq!(sketch("border"), "######## #......# #......# ########");
    assert_eq!(sketch("stripes"), "######## ........ ######## ........");
    assert_eq!(sketch("checkerboard"), "#.#.#.#. .#.#.#.# #.#.#.#. .#.#.#.#");
    assert_eq!(sketch("checkerboard-3"), "###...## ###...## ###...## ...###..");
    assert_eq!(sketch("crosstalk-white"), "-------- --####-- --####-- --------");
    assert_eq!(sketch("crosstalk-black"), "-------- --....-- --....-- --------");
}

#[test]
fn bars_come_in_the_usual_order() {
    let names = ["white", "yellow", "cyan", "green", "magenta", "red", "blue", "black"];
    assert_eq!(picture("bars", 8, 1)[0], names.map(|name| picture(name, 1, 1)[0][0]));
}

#[test]
fn ramps_rise_through_every_level() {
    let rows = picture("ramps", 1366, 4);
    for (row, mask) in rows.into_iter().zip([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]]) {
        let mut steps = row;
        steps.dedup();
        assert_eq!(steps, (0..=255).map(|level| mask.map(|on| on * level)).collect::<Vec<_>>());
    }
}

#[test]
fn each_eye_gets_its_own_frame() {
    for (name, levels) in
        [("3d-ww", [255, 255]), ("3d-wb", [255, 0]), ("3d-bw", [0, 255]), ("3d-bb", [0, 0])]
    {
        let level = |eye| seen(name, Layout::packed(2, 2), eye, None)[1][1][0];
        assert_eq!([Eye::Left, Eye::Right].map(level), levels);
        assert_eq!(name.parse::<Pattern>().unwrap().is_stereo(), levels[0] != levels[1]);
    }
}

#[test]
fn a_wrong_mapping_moves_each_bit_two_places() {
    for level in 0..=255_u8 {
        let mut shown = [[level], [level]];
        LinkFault::VesaAsJeida.apply(&mut shown[0]);
        LinkFault::JeidaAsVesa.apply(&mut shown[1]);
        assert_eq!(shown, [[level.rotate_left(2)], [level.rotate_right(2)]]);
    }
}

#[test]
fn the_cards_warning_shows_only_under_a_wrong_mapping() {
    let contrast = |fault| {
        let rows = seen("card", Layout::packed(1366, 768), Eye::Left, fault);
        let levels: BTreeSet<u8> = rows[384][2..1364].iter().map(|pixel| pixel[1]).collect();
        levels.last().unwrap() - levels.first().unwrap()
    };
    assert_eq!(contrast(None), 1);
    assert_eq!(contrast(Some(LinkFault::SwappedLinks)), 1);
    assert!(contrast(Some(LinkFault::VesaAsJeida)) > 190);
    assert!(contrast(Some(LinkFault::JeidaAsVesa)) > 190);
}
