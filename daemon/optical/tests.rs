use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::profile::{File, Panel};

#[test]
fn a_reading_is_understood_however_it_is_typed() {
    let wanted = Reading { luminance: Some(450.5), colour: Some(Xy { x: 0.28, y: 0.29 }) };
    for text in [
        "450.5 0.28 0.29",
        "450,5 0,28 0,29",
        "450.5,0.28,0.29",
        "450.5, .28, .29\r\n",
        "450,5;0,28;0,29",
        "warming up\n450.5 cd/m² 0.28 0.29\n\n",
        " Result is XYZ: 435.0 450.5 668.0, Yxy: 450.500000 0.280000 0.290000\nbye",
    ] {
        assert_eq!(parse_reading(text), Ok(wanted), "{text}");
    }
    assert_eq!(parse_reading("0,075").unwrap().luminance, Some(0.075));
}

#[test]
fn a_doubtful_reading_is_refused() {
    for (text, says) in [
        ("1,234", "`1234` or `1.234`"),
        ("-3", "not a number"),
        ("45,0.281", "not a number"),
        ("nan", "not a number"),
        ("450 0.28", "not a luminance"),
        ("435 450 668", "CIE 1931"),
    ] {
        assert!(parse_reading(text).unwrap_err().contains(says), "{text}");
    }
}

#[test]
fn mangled_sheets_never_panic() {
    let panel = File::<Panel>::load("V320BK1-LS5").unwrap();
    let limits = panel.optical.as_ref().unwrap();
    let steps = steps(limits);
    let reading = Reading { luminance: Some(1.234), colour: Some(Xy { x: 0.3, y: 0.3 }) };
    let readings: Readings = steps.iter().map(|&step| (step, reading)).collect();
    let whole = sheet::write(&steps, &readings);
    assert_eq!(sheet::read(&whole, &steps), Ok(readings));

    let (rng_seed, failure_persistence) = (RngSeed::Fixed(6), None);
    let config = ProptestConfig { cases: 500, rng_seed, failure_persistence, ..Default::default() };
    let edits =
        prop::collection::vec((any::<prop::sample::Index>(), "[0-9,.;\"\n\t µe-]{0,3}"), 1..4);
    proptest!(config, |(edits in edits)| {
        let mut text: Vec<char> = whole.chars().collect();
        for (place, piece) in edits {
            let at = place.index(text.len());
            text.splice(at..=at, piece.chars());
        }
        if let Ok(readings) = sheet::read(&String::from_iter(text), &steps) {
            let findings = judge(limits, &readings);
            prop_assert!(findings.iter().all(|f| f.measured.is_none_or(|value| value >= 0.0)));
        }
    });
}
