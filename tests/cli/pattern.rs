use std::fs;
use std::io::Cursor;

use crate::support::{Scratch, panelctl, project};

/// Width, height and RGB bytes.
fn decode(file: Vec<u8>) -> (u32, u32, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut pixels).unwrap();
    (info.width, info.height, pixels)
}

fn saved(arguments: &[&str]) -> (u32, u32, Vec<u8>) {
    let scratch = Scratch::new();
    let path = scratch.path("pattern.png");
    panelctl(&[&["pattern", "--png", &path], arguments].concat()).ok();
    decode(fs::read(path).unwrap())
}

#[test]
fn a_picture_is_saved_at_the_panels_size_with_no_daemon() {
    let (width, height, pixels) = saved(&["rgb-102030", "--panel", "V315B5-L08"]);
    assert_eq!((width, height), (1366, 768));
    assert!(pixels == [0x10, 0x20, 0x30].repeat(1366 * 768));
}

#[test]
fn either_eye_of_a_3d_pattern_can_be_saved() {
    assert_eq!(saved(&["3d-wb", "--size", "1x1"]).2, [255; 3]);
    assert_eq!(saved(&["3d-wb", "--size", "1x1", "--right-eye"]).2, [0; 3]);
}

#[test]
fn the_cards_in_the_docs_are_what_the_code_draws() {
    let documented =
        |name| decode(fs::read(project(&format!("docs/images/card-{name}.png"))).unwrap());
    assert!(saved(&["card", "--size", "768x432"]) == documented("right"));
    for fault in ["vesa-as-jeida", "jeida-as-vesa", "swapped-links"] {
        assert!(saved(&["card", "--size", "768x432", "--fault", fault]) == documented(fault));
    }
}

#[test]
fn without_a_name_the_patterns_are_listed() {
    panelctl(&["pattern"]).exits(0, &["card", "flicker-1+2-line", "3d-bw"]);
    assert_eq!(panelctl(&["pattern", "--json"]).json()[0]["name"], "card");
}

#[test]
fn bad_names_sizes_and_paths_are_usage_errors() {
    let scratch = Scratch::new();
    let path = scratch.path("missing/card.png");
    panelctl(&["pattern", "crad"]).exits(2, &["did you mean card?"]);
    panelctl(&["pattern", "card", "--png", &path, "--size", "0x9"]).exits(2, &["1 to 8192"]);
    panelctl(&["pattern", "red", "--png", &path, "--size", "9x9"]).exits(2, &["cannot write"]);
}
