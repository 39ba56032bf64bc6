use super::*;
use paneld_model::profile::{File, Panel, Xy};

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
        ("450 lux", "`lux` is not a unit of luminance"),
        ("450 cd/in2", "`cd/in2` is not a unit of luminance"),
    ] {
        assert!(parse_reading(text).unwrap_err().to_string().contains(says), "{text}");
    }
}

#[test]
fn mangled_sheets_never_panic() {
    let panel = File::<Panel>::shipped("V320BK1-LS5").unwrap();
    let limits = panel.optical.as_ref().unwrap();
    let steps = steps(limits);
    let reading = Reading { luminance: Some(1.234), colour: Some(Xy { x: 0.3, y: 0.3 }) };
    let readings: Readings = steps.iter().map(|&step| (step, reading)).collect();
    let whole = sheet::write(&steps, &readings);
    assert_eq!(sheet::read(whole.as_bytes(), &steps), Ok(readings));

    let foreign = "Bench 2\npattern;point;L;x;y;unit\n;;fL;;;\nwhite;5;131,4;0,28;0,29;\nblack;5;80;;;mcd/m2\n";
    crate::mutate::survives(&[&whole, foreign], 300, |bytes| {
        let findings = judge(limits, &sheet::read(bytes, &steps)?);
        assert!(findings.iter().all(|f| f.measured.is_none_or(|value| value >= 0.0)));
        Ok::<_, Error>(())
    });
}

#[test]
fn mangled_readings_never_panic() {
    let samples = ["450,5 cd/m² 0,28 0,29", "XYZ: 1 2 3, Yxy: 450.5 0.28 0.29\n", "131.4fL"];
    crate::mutate::survives(&samples, 500, |bytes| {
        parse_reading(&paneld_model::text::decode(bytes))
    });
}

#[test]
fn a_luminance_is_converted_wherever_its_unit_stands() {
    let steps = steps(File::<Panel>::shipped("V315H3-L02").unwrap().optical.as_ref().unwrap());
    let white = |heading: &str, cells: &str| {
        let sheet = format!("pattern,point,{heading}\nwhite,centre,{cells}\n");
        sheet::read(sheet.as_bytes(), &steps).map(|all| all[0].1.luminance.unwrap().round())
    };
    for (heading, cells) in [
        ("luminance (fL)", "131.4"),
        ("Lv [ft-L]", "131.4"),
        ("Luminance in foot lamberts", "131.4"),
        ("L_fl", "131.4"),
        ("fL", "131.4"),
        ("luminance", "131.4 fL"),
        ("luminance,unit", "131.4,fL"),
        ("luminance\n,,fL", "131.4"),
        ("luminance (fL)", "450 nits"),
        ("luminance (cd/ft²)", "41.81"),
        ("luminance (mcd/m^2)", "450000"),
        ("luminance (cd / m2)", "450"),
        ("luminance (mean),unit", "450,no. 7"),
    ] {
        assert_eq!(white(heading, cells), Ok(450.0), "{heading}: {cells}");
    }
    for heading in ["luminance (lux)", "L [%]", "luminance (cd/in2)"] {
        assert!(matches!(white(heading, "450"), Err(Error::NotLuminance(_))), "{heading}");
    }
    let titled = b"All in foot-lamberts\npattern,point,luminance\nwhite,centre,131.4\n";
    assert_eq!(sheet::read(titled, &steps), Err(Error::UnitInTitle));
    for typed in ["131.4 fL", "131,4ft-L 0,28 0,29"] {
        assert_eq!(parse_reading(typed).unwrap().luminance.map(f64::round), Some(450.0));
    }
}
