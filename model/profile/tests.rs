//! Files with one fault each, made from a sound one, and files as people save them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use super::*;
use crate::units::{Frequency, Span};

const PANEL: &str = "\
version: 1
model: TEST-1
pixels: { width: 1920, height: 1080 }
lvds:
  links: 2
  mapping: vesa
timing:
  per: link
  clock: { min: 60 MHz, typ: 74.25 MHz, max: 80 MHz }
  htotal: { min: 1030, typ: 1100, max: 1325 }
  vtotal: { min: 1090, typ: 1125, max: 1480 }
  rates:
    - min: 57 Hz
      typ: 60 Hz
      max: 63 Hz
power:
  vcc_rise: { min: 0.5 ms, max: 10.5 ms }
  vcc_to_lvds: { min: 0 ms, max: 50 ms }
  vcc_off: { min: 500 ms } # T4 ≥ 500 000 µs
backlight:
  pwm: { typ: 160 Hz }
  strike: 1.5 s
assumed:
  backlight.strike: a guess
";

fn panel(text: &str) -> Result<File<Panel>, Error> {
    File::parse("test.yaml", text)
}

#[track_caller]
fn edited(from: &str, to: &str) -> String {
    assert!(PANEL.contains(from), "{from}");
    PANEL.replace(from, to)
}

#[track_caller]
fn says<T>(result: Result<T, Error>, words: &[&str]) {
    let said = result.err().expect("the file was accepted").to_string();
    for word in words {
        assert!(said.contains(word), "no `{word}` in:\n{said:.2000}");
    }
}

/// The first error marks exactly `value`, on this line, and says each of `words`.
#[track_caller]
fn points_at(text: &str, line: usize, value: &str, words: &[&str]) {
    let Err(Error::Invalid(faults)) = panel(text) else { panic!("{:?}", panel(text).err()) };
    let place = faults[0].place.as_ref().unwrap();
    assert_eq!(&place.source.text[place.bytes.clone()], value, "{}", faults[0]);
    says(panel(text), &[&[format!("test.yaml:{line}:").as_str()], words].concat());
}

pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn io::Read>> {
        Ok(Box::new(fs::File::open(path)?))
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn identity(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap()
    }
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path.to_str().unwrap().to_owned()
    }
}

#[test]
fn an_unknown_key_or_keyword_gets_the_nearest_known_one() {
    points_at(&edited("vcc_off", "vcc_of"), 19, "vcc_of", &["did you mean `vcc_off`"]);
    points_at(&edited("vesa", "vessa"), 6, "vessa", &["did you mean `vesa`", "jeida"]);
    points_at(&edited("vcc_off: { min: 500 ms }", "vcc_of:"), 19, "vcc_of", &["unknown key"]);
}

#[test]
fn a_repeated_key_is_refused_in_any_spelling() {
    for (again, key) in [("vcc_rise", "vcc_rise"), ("VCC-Rise", "VCC-Rise")] {
        points_at(&edited("vcc_off", again), 19, key, &["repeated; keep one"]);
    }
    points_at(&edited("min: 500 ms", "min: 5 ms, min: 500 ms"), 19, "min", &["repeated"]);
    points_at(
        &format!("{PANEL}  Backlight.strike: again\n"),
        25,
        "Backlight.strike",
        &["repeated"],
    );
}

#[test]
fn a_missing_or_wrong_unit_shows_a_right_one() {
    points_at(&edited("min: 500 ms", "min: 500"), 19, "500", &["no unit", "`500 ms`"]);
    points_at(&edited("74.25 MHz", "74.25 ms"), 9, "74.25 ms", &["MHz"]);
    points_at(&edited("typ: 1100", "typ: 1100 px"), 10, "1100 px", &["whole number"]);
    points_at(&edited("min: 500 ms", "min: 500 s"), 19, "500 s", &["check its unit"]);
}

#[test]
fn a_missing_key_is_named_where_it_belongs() {
    points_at(&edited("  links: 2\n", ""), 4, "lvds", &["`links` is missing"]);
    says(panel(&edited("version: 1\n", "")), &["`version: 1`"]);
    points_at(&edited("version: 1", "version: 2\nnew: key"), 1, "2", &["version 1, not version 2"]);
    points_at(&edited(".strike:", ".strik:"), 24, "backlight.strik", &["not in the file"]);
}

#[test]
fn limits_out_of_order_are_refused() {
    points_at(&edited("min: 60 MHz", "min: 90 MHz"), 9, "90 MHz", &["above max 80 MHz"]);
    points_at(&edited("typ: 1125", "typ: 1500"), 11, "1500", &["min <= typ <= max"]);
    points_at(&edited("min: 57 Hz", "min: 67 Hz"), 13, "67 Hz", &["above max 63 Hz"]);
}

#[test]
fn rules_that_contradict_each_other_are_both_named() {
    let text = edited("  vcc_off", "  vcc_to_options: { min: 60 ms }\n  vcc_off");
    points_at(&text, 18, "50 ms", &["contradict", "vcc_to_lvds", "vcc_to_options", "60 ms"]);
    let rates = edited("57 Hz\n      typ: 60 Hz\n      max: 63", "200 Hz\n      max: 240");
    points_at(&rates, 9, "clock", &["none of `rates`"]);
}

#[test]
fn figures_that_count_the_wrong_number_of_links_get_the_right_ones() {
    points_at(&edited("per: link", "per: panel"), 10, "1030", &["`per: link`", "2060"]);
    let totals = edited("1030, typ: 1100, max: 1325", "2060, typ: 2200, max: 2650");
    points_at(&totals, 10, "2060", &["`per: panel`", "halve it to 1030"]);
    points_at(&totals.replace("per: link", "per: panel"), 9, "74.25 MHz", &["to 148.5 MHz"]);
    // These limits are so wide that 60 Hz is still within them.
    let clock = edited("60 MHz, typ: 74.25 MHz, max: 80", "120 MHz, typ: 148.5 MHz, max: 160");
    points_at(&clock, 9, "148.5 MHz", &["halve it to 74.25 MHz"]);
}

#[test]
fn a_board_that_cannot_drive_the_panel_is_refused_at_its_own_line() {
    for (change, words) in [
        ("transmitter: { links: 1 }", "needs two LVDS links"),
        ("rails: { vcc: { rise: 20 ms } }", "needs 0.5 ms to 10.5 ms"),
        ("lines: { vcc: { tied: high } }", "cannot be hard-wired"),
    ] {
        let board = File::parse("board.yaml", &format!("extends: rig\n{change}\n")).unwrap();
        says(Setup::new(panel(PANEL).unwrap(), Some(board), None), &["board.yaml:2:", words]);
    }
}

#[test]
fn a_file_over_a_mebibyte_is_refused() {
    let folder = Folder::new();
    let padded = |size: usize| format!("{PANEL}#{}", "x".repeat(size - PANEL.len() - 1));
    File::<Panel>::load(&folder.write("fits.yaml", padded(1 << 20)), &Disk).unwrap();
    says(
        File::<Panel>::load(&folder.write("large.yaml", padded((1 << 20) + 1)), &Disk),
        &["1 MiB"],
    );
    says(File::<Panel>::load("/dev/zero", &Disk), &["1 MiB"]);
}

#[test]
fn deep_nesting_is_refused() {
    let block: String = (0..500).map(|depth| format!("{}a:\n", " ".repeat(depth))).collect();
    for text in [format!("a: {}", "[".repeat(100_000)), "- ".repeat(100_000), block] {
        says(panel(&text), &["nesting", "test.yaml"]);
    }
}

#[test]
fn alias_bombs_are_refused() {
    let bomb = |seed: &str, levels: usize| {
        let level = |n: usize| format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9));
        format!("a0: &a0 {seed}\n{}", (1..=levels).map(level).collect::<String>())
    };
    let (text, number) = ("x".repeat(400_000), format!("0.{}", "1".repeat(400_000)));
    for bomb in
        [bomb("x", 9), bomb(&text, 1), bomb(&number, 3), bomb(&format!("{{? {text} : 1}}"), 3)]
    {
        says(panel(&bomb), &["alias expansion"]);
    }
    says(panel("a: &a [*a]\n"), &["test.yaml:1:"]);
}

#[test]
fn aliases_and_merge_keys_in_moderation_work() {
    let text =
        edited("vcc_off: {", "backlight_off: &off { min: 500 ms }\n  vcc_off: { <<: *off }#");
    let text = text.replace("}#", "} #");
    assert_eq!(panel(&text).unwrap().power.vcc_off.min, Some(Span::from_ms(500)));
}

#[test]
fn what_is_not_a_text_file_is_named() {
    let folder = Folder::new();
    says(File::<Panel>::load(&folder.write("empty.yaml", ""), &Disk), &["holds no `key: value`"]);
    says(File::<Panel>::load(&folder.write("a.bin", [0xff, 0, 0, 0xd0, 0]), &Disk), &["binary"]);
    says(panel(&format!("```yaml\n{PANEL}```\n")), &["Markdown"]);
    says(panel(&format!("{PANEL}---\n{PANEL}")), &["second YAML document"]);
    says(File::<Panel>::load("V315H3-L2", &Disk), &["did you mean V315H3-L02"]);
    says(
        File::<Panel>::load(folder.write("mine.yml", "").trim_end_matches(".yml"), &Disk),
        &["mine.yml?"],
    );
}

#[test]
fn extends_merges_maps_replaces_lists_and_removes_nulls() {
    let text = "extends: v315h3-l02\nbacklight: null\n\
                timing: { clock: { max: 78 MHz }, rates: [{ typ: 60 Hz }] }\n";
    let (base, child) = (File::<Panel>::load("V315H3-L02", &Disk).unwrap(), panel(text).unwrap());
    assert_eq!(child.timing.clock.max, Some(Frequency::from_hz(78e6)));
    assert_eq!(child.timing.clock.min, base.timing.clock.min);
    assert_eq!((child.timing.rates.len(), &child.backlight), (1, &None));
    assert_eq!(child.power, base.power);
    assert!(
        child.assumed.contains_key("pins.wp") && !child.assumed.contains_key("backlight.strike")
    );
    assert_eq!(*panel(&child.to_json().to_string()).unwrap(), *child);
}

#[test]
fn a_relative_path_starts_beside_the_file_that_holds_it() {
    let folder = Folder::new();
    folder.write("panels/base/test.yml", PANEL);
    folder.write("panels/mine.yaml", "extends: base/test.yml\nmodel: MINE\n");
    folder.write("etc/common/base.yaml", "version: 1\npanel: ../../panels/mine.yaml\n");
    let config = folder.write("etc/paneld.yaml", "extends: common/base.yaml\nboard: RIG\n");
    let setup = Setup::load(None, None, Some(&config), &Disk).unwrap();
    assert_eq!((&*setup.panel.model, &*setup.board.name), ("MINE", "rig"));

    folder.write("panels/base/test.yml", edited("min: 500 ms", "min: 500"));
    says(Setup::load(None, None, Some(&config), &Disk), &["base/test.yml:19:"]);
    folder.write("panels/mine.yaml", "\nextends: gone.yaml\n");
    says(Setup::load(None, None, Some(&config), &Disk), &["mine.yaml:2:", "gone.yaml"]);
}

#[test]
fn extends_cycles_and_endless_chains_are_refused() {
    let folder = Folder::new();
    folder.write("sub/b.yaml", "extends: ../a.yaml\n");
    let first = folder.write("a.yaml", "extends: sub/b.yaml\n");
    says(File::<Board>::load(&first, &Disk), &["cycle", "a.yaml -> ", "b.yaml:1:"]);
    says(File::<Config>::load(&folder.write("me.yaml", "extends: ./me.yaml\n"), &Disk), &["cycle"]);
    let link = |n: usize| folder.write(&format!("{n}.yaml"), format!("extends: {}.yaml\n", n + 1));
    let chain: Vec<_> = (0..40).map(link).collect();
    says(File::<Panel>::load(&chain[0], &Disk), &["too deep"]);
}

#[test]
fn a_file_means_the_same_however_it_was_saved_or_typed() {
    let windows = format!("\u{feff}{}", PANEL.replace('\n', "\r\n"));
    let western = PANEL.replace('≥', "\u{96}").replace("min: 500 ms", "min: 500000 µs");
    let typed = [
        PANEL.replace("  ", "\t"),
        PANEL.replace("\n    ", "\n\t\t").replace("\n  ", "\n\t").replace(": ", ":\t"),
        PANEL.replace(' ', "\u{a0}"),
        PANEL.replace(" ms", "ms").replace(" MHz", "MHZ"),
        PANEL.replace(".5 ", ",5 ").replace("74.25", "74,25"),
        PANEL.replace("vcc_off", "VCC-Off").replace("vesa", "VESA").replace("min:", "Min:"),
        format!("%YAML 1.2\n---\n{}\n...\n", PANEL.trim_end()),
    ];
    let saved = [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
        western.chars().map(|c| c as u8).collect(),
    ];
    let (folder, clean) = (Folder::new(), panel(PANEL).unwrap());
    for bytes in typed.map(String::into_bytes).into_iter().chain(saved) {
        let read = File::<Panel>::load(&folder.write("variant.YML", &bytes), &Disk);
        assert_eq!(*read.unwrap_or_else(|error| panic!("{error}")), *clean);
    }
}

#[test]
fn an_ambiguous_spelling_is_never_guessed() {
    let comma = edited("min: 500 ms", "min: 1,000 ms");
    points_at(&comma, 19, "1,000 ms", &["ambiguous", "`1000` or `1.000`"]);
    points_at(&edited("typ: 1100", "typ: 1,100"), 10, "1,100", &["separator"]);
    says(panel(&edited("  links", "\tlinks")), &["test.yaml:5:", "tab", "line 6 with spaces"]);
}

#[test]
fn an_error_cannot_steer_the_terminal() {
    for text in [edited("vesa", "\"\\e[2J\""), edited("vesa", "none # \u{1b}[2J")] {
        assert!(!panel(&text).unwrap_err().to_string().contains('\u{1b}'));
    }
}

#[test]
fn a_figure_that_the_user_states_is_no_longer_assumed() {
    let assumed = |lines: &str| {
        let own = panel(&format!("extends: HSD100PXN1\n{lines}")).unwrap();
        let marks = Setup::new(own, None, None).unwrap().assumed_in_use();
        ["power.vcc_off", "lvds.links", "backlight"]
            .map(|path| marks.iter().any(|mark| mark == path))
    };
    assert_eq!(assumed("power: { vcc_off: { min: 1200 ms, symbol: T7 } }"), [false, true, true]);
    assert_eq!(assumed("lvds: { links: 1 }"), [true, false, true]);
    let whole = "backlight: { kind: led, pwm: { typ: 1 kHz }, lowest_duty: 5 % }";
    assert_eq!(assumed(whole), [true, true, false]);
    for still_a_guess in [
        "power: { vcc_off: { typ: 2 s } }",
        "power: { vcc_off: { min: 2 s, assumed: true } }",
        "backlight: { lowest_duty: 5 % }",
        "lvds: { links: 1 }\nassumed: { lvds.links: uncounted }",
    ] {
        assert_eq!(assumed(still_a_guess), [true; 3], "{still_a_guess}");
    }
}

#[test]
fn every_blank_of_a_board_file_is_named() {
    let blanks = "lines: { blon: { chip: FILL_IN, offset: FILL_IN } }\npwm: { chip: FILL_IN }";
    let board = File::<Board>::parse("board", &format!("extends: rig\n{blanks}"));
    says(board, &["lines.blon.chip is still FILL_IN", "lines.blon.offset is", "pwm.chip is"]);
}

#[test]
fn the_overlays_enable_line_is_shared_only_with_a_signal_that_some_panels_lack() {
    let board = |line: &str| {
        let enable = "overlay: { enable: { name: EN } }";
        File::<Board>::parse("board", &format!("extends: rig\nlines: {{ {line} }}\n{enable}"))
    };
    says(board("blon: { name: EN }"), &["`overlay.enable` is on the line of BLON"]);
    for (signals, overlays) in [("", true), ("signals: { enable: { kind: pin } }", false)] {
        let own = panel(&format!("extends: V315H3-L02\n{signals}")).unwrap();
        let board = board("enable: { name: EN, optional: true }").unwrap();
        assert_eq!(Setup::new(own, Some(board), None).unwrap().enable_line().is_some(), overlays);
    }
}
