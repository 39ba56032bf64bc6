use crate::mutate::survives;
use crate::profile::tests::Disk;
use crate::profile::{Board, Config, Curve, File, Kind, Panel, Setup, Start, catalogue, shipped};
use crate::text::decode;
use crate::units::Span;

fn extending(lines: &str) -> Result<File<Panel>, crate::profile::Error> {
    File::parse("test.yaml", &format!("extends: V315H3-L02 # µ°\n{lines}\n"))
}

#[test]
fn only_a_written_null_removes() {
    for kept in ["backlight:", "backlight: # null", "backlight: {}", "backlight: { strike: }"] {
        let strike = extending(kept).unwrap().backlight.as_ref().map(|it| it.strike);
        assert_eq!(strike, Some(Span::from_ms(1500)), "{kept}");
    }
    for null in ["null", "~", "NULL # gone"] {
        let panel = extending(&format!("backlight: {null}")).unwrap();
        assert!(panel.backlight.is_none() && panel.warnings().is_empty(), "{null}");
    }
    let rates = extending("timing:\n  rates:\n    # - { typ: 60 Hz }").unwrap();
    assert_eq!((rates.timing.rates.len(), rates.warnings().len()), (2, 1));
}

#[test]
fn a_syntax_error_names_the_line_to_correct() {
    let next = "  vcc_rise: { min: 1 ms }\nmodel: \"a\"";
    for (slip, cause) in [
        ("  vcc_off: { min: 800 ms", "`{` is never closed"),
        ("  vcc_off: { min: 800 ms # }\n\n  # A comment", "`{` is never closed"),
        ("  vcc_off: [ 800 ms", "`[` is never closed"),
        ("  vcc_off: { symbol: \"T4 }", "`\"` is never closed"),
        ("  vcc_off: 'T4", "`'` is never closed"),
        ("  vcc_off:800", "a space after it"),
        ("  vcc_off 800 ms", "needs a colon"),
        ("  vcc_off: min: 800 ms", "not valid YAML"),
        ("  vcc_off: { min: 800 ms }}", "not valid YAML"),
        ("  vcc_off: { min: 800 ms ]", "not valid YAML"),
        (" vcc_off: { min: 800 ms }", "not valid YAML"),
        ("  vcc_off: *gone", "not valid YAML"),
        ("  vcc_off: @", "not valid YAML"),
    ] {
        let said = extending(&format!("power:\n  vbl_rise: {{}}\n{slip}\n{next}")).unwrap_err();
        let said = said.to_string();
        assert!(said.contains("test.yaml:4:") && said.contains(cause), "{slip}\n{said}");
    }
}

#[test]
fn a_point_is_doubted_only_where_it_could_mark_thousands() {
    let life = extending("backlight: { life: 50.000 h }").unwrap();
    assert!(life.warnings()[0].contains("for thousands write `50000`"));
    let commas = "power: { vcc_rise: { min: 0,5 ms } }";
    assert!(extending(&format!("{commas}\nbacklight: {{ life: 50.000 h }}")).is_err());
    let clock = extending(&format!("{commas}\ntiming: {{ clock: {{ typ: 74.250 MHz }} }}"));
    assert_eq!(clock.unwrap().warnings(), [""; 0]);
}

#[test]
fn files_with_different_decimal_marks_read_back_once_merged() {
    let folder = tempfile::tempdir().unwrap();
    let base = folder.path().join("base.yaml");
    std::fs::write(&base, "extends: V315H3-L02\npower: { vcc_rise: { min: 0,5 ms } }").unwrap();
    let text = format!("extends: {}\npower: {{ vbl_rise: {{ min: 1.125 ms }} }}", base.display());
    let own = folder.path().join("own.yaml");
    std::fs::write(&own, text).unwrap();
    let merged = File::<Panel>::load(own.to_str().unwrap(), &Disk).unwrap();
    assert_eq!(*File::<Panel>::parse("stored", &merged.to_json().to_string()).unwrap(), *merged);
}

#[test]
fn no_shipped_file_draws_a_warning() {
    for (name, text) in shipped(Kind::Panel).iter().chain(catalogue()) {
        assert_eq!(File::<Panel>::parse(name, text).unwrap().warnings(), [""; 0]);
    }
    for (name, text) in shipped(Kind::Board) {
        assert_eq!(File::<Board>::parse(name, text).unwrap().warnings(), [""; 0]);
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let panels = [include_str!("../../../profiles/panels/V320BK1-LS5.yaml"), catalogue()[4].1];
    survives(&panels, 150, |bytes| Setup::new(File::parse("panel", &decode(bytes))?, None, None));
    let board = include_str!("../../../profiles/boards/rig.yaml");
    survives(&[board], 150, |bytes| File::<Board>::parse("board", &decode(bytes)));
    let config = "version: 1\nrate: 60 Hz\nbrightness: { default: 80 %, fade: 0,5 s }\n\
                  faults: &faults { retries: 3, retry_delay: 1 s }\n\
                  temperature: { hwmon: 'lm75', poll: 5 s, dim_within: 5 °C }\n";
    let utf16 = config.encode_utf16().flat_map(u16::to_le_bytes).collect();
    survives(&[config.as_bytes().to_vec(), utf16], 500, |bytes| {
        File::<Config>::parse("config", &decode(bytes))
    });
}

#[test]
fn a_released_configuration_opens_whole() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/v1/config/paneld.yaml");
    let setup = Setup::load(None, None, Some(path), &Disk).unwrap();
    let Config { brightness, faults, stereo, temperature, tcon, .. } = &*setup.config;
    assert_eq!((setup.config.start, setup.config.handover), (Start::Off, Some(false)));
    assert_eq!((brightness.default.0, brightness.curve), (70.0, Curve::Linear));
    assert_eq!(
        (brightness.fade.as_ms(), faults.retries, faults.retry_delay.as_ms()),
        (250.0, 5, 2e3)
    );
    assert!(stereo.live_switch && stereo.swap_eyes);
    let sensor = temperature.as_ref().unwrap();
    assert_eq!((sensor.hwmon.as_deref(), &*sensor.input), (Some("lm75"), "temp2"));
    assert_eq!((sensor.poll.as_secs(), sensor.dim_within.0, sensor.hysteresis.0), (3.0, 4.0, 6.0));
    assert!(tcon.eeprom.is_some() && tcon.vcom.is_some());
    assert_eq!(setup.config.warnings(), [""; 0]);
}
