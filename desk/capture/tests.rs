use std::io::Cursor;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::error::Error;
use super::*;
use crate::export::{svg, vcd};
use paneld_model::profile::Setup;
use paneld_model::sequence::Signal::{Blon, Lvds, Mode3d, Pwm, Sellvds, Vbl, Vcc};
use paneld_model::sequence::{Change, Edge, Rules, Verdict, check};
use paneld_model::units::{Percent, Span, Time};

const SEEDS: [&str; 9] = [
    "Time[s], Data[Hex], vcc\n0.0, 0, 0\n0.1, 1F, 1\n0.2, X, X\n",
    "gpiochip0: GPIOs 600-615, parent: platform/gpio-sim.0, rig:\n gpio-600 (VCC                 |vcc ) out lo\n\
     0: platform/1f002000.pwm, 1 PWM device\n a-1 [000] 0.5: gpio_value: 600 set 1\n",
    "Horizontal Units,s\nLabel,vcc,pwm\nTIME,CH1,CH2\n0,0.1,0\n1e-3,0,3\n2e-3,4,0\n3e-3,8,3\n4e-3,12,0\n\
     5e-3,12.1,3\n6e-3,12,inf\n7e-3,5,0\n8e-3,0,3\n9e-3,0,0\n",
    "X,vcc,lvds,Start,Increment,\nSequence,Volt,Volt,-1e-1,1e-2\n0,0,0,\n1,0,0,\n2,6,0,\n3,12,0,\n4,12,3.3,\n\
     5,12,3.3,\n6,12,0,\n7,0,0,\n8,0,0,\n",
    "vbl,t0 =-2e-03, tInc = 4e-03,\n0,,\n0.2,,\n8,,\n16,,\n24,,\n24,,\n24,,\n9,,\n",
    "Record Length,8,,0.0,0.1,\nSource,vcc,,0.1,0,\n,,,0.2,4,\n,,,0.3,8,\n,,,0.4,12,\n,,,0.5,12,\n,,,0.6,12,\n,,,0.7,12,\n",
    "$comment Acquisition with 3/8 channels at 1 kHz $end\n$timescale 1 ms $end\n\
     $var wire 1 ! vcc $end\n$var wire 1 \" pwm $end\n$var wire 1 # blon $end\n\
     $enddefinitions $end\n#0 0! 0\" 0#\n#5 1!\n#9 1\"\n#12 0\"\n#15 1\" b1 #\n#18 0\"\n#900 0! x#\n",
    "; Channels (2/8): vcc, pwm\n; Samplerate: 1 kHz\nTime [s],vcc,pwm\n0.0,0,0\n\"0.1\",1,1\n0.2,1,0\n",
    "# tracer: nop\n a-1 [000] ..... 0.5: gpio_value: 512 set 1\n\
     a-1 [000] ..... 0.6: regmap_reg_write: syscon@1 reg=5c val=b5\n\
     a-1 [000] ..... 0.7: pwm_apply: pwmchip0.0: period=100 duty_cycle=50 polarity=0 enabled=1 err=0\n",
];

fn setup(panel: &str) -> Setup {
    Setup::shipped(panel, None).unwrap()
}

fn read(text: impl AsRef<[u8]>, setup: &Setup) -> Result<Verification, Error> {
    verify(
        &mut Cursor::new(text.as_ref()),
        setup,
        &Options { real_board: true, ..Options::default() },
    )
}

fn at(changes: &[(i64, Change)]) -> Vec<Edge> {
    changes.iter().map(|&(ms, change)| change.at(Time::ZERO + Span::from_ms(ms))).collect()
}

/// A start with no time to spare, and then the change to 3D with VCC left on.
fn start_and_switch() -> Vec<Edge> {
    at(&[
        (0, Vcc.up()),
        (0, Vbl.up()),
        (10, Sellvds.up()),
        (10, Lvds.up()),
        (130, Pwm.up()),
        (510, Blon.up()),
        (1000, Blon.down()),
        (1010, Lvds.down()),
        (1010, Mode3d.up()),
        (1010, Lvds.up()),
        (1510, Blon.up()),
    ])
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

#[test]
fn our_own_vcd_is_read_back_and_passes_with_pwm_unchecked() {
    let (setup, edges) = (setup("V320BK1-LS5"), start_and_switch());
    let title = "a title that says $end #5 1!";
    let file = vcd::write(title, &Rules::new(&setup), &edges, Time(2_000_000_000));
    let found = read(file, &setup).unwrap();
    assert_eq!(found.breaches(), Vec::<String>::new());
    assert_eq!(found.edge_count, edges.len() as u64);
    assert_eq!(found.time_to_light, Some(Span::from_ms(510)));
    assert!(found.figures.iter().all(|figure| figure.verdict() == Verdict::NotChecked));
    let t11 = found
        .report
        .outcomes
        .iter()
        .find(|o| o.rule.id == paneld_model::sequence::RuleId::SwitchLvdsToBacklight);
    assert_eq!(t11.unwrap().verdict(), Verdict::Kept);
}

#[test]
fn a_diagram_keeps_text_as_text_and_reddens_only_breaches() {
    let rules = Rules::new(&setup("V320BK1-LS5"));
    let mut edges = start_and_switch();
    let good = svg::Diagram::new("<script>&", &rules, &edges, Time(2_000_000_000)).render();
    assert!(good.contains("&lt;script&gt;&amp;") && !good.contains("<script>"));
    assert!(
        good.contains("T5: 500 ms") && good.contains("T11*: 500 ms") && !good.contains("#cf222e")
    );
    edges[5] = Blon.up().at(Time(500_000_000));
    let bad = svg::Diagram::new("", &rules, &edges, Time(2_000_000_000)).render();
    assert!(bad.lines().any(|line| line.contains("T5: 490 ms") && line.contains("#cf222e")));
}

#[test]
fn a_diagram_shows_each_duty() {
    let (rules, edges) = (Rules::new(&setup("V320BK1-LS5")), start_and_switch());
    let duties = &[(Time(130_000_000), Percent(100.0)), (Time(800_000_000), Percent(25.0))];
    let drawing =
        svg::Diagram { duties, ..svg::Diagram::new("", &rules, &edges, Time(2_000_000_000)) }
            .render();
    assert!(drawing.contains(">100 %<") && drawing.contains(">25 %<"));
}

#[test]
fn an_endless_line_is_refused() {
    let error = read("t [s],vcc\n0,0\n".to_owned() + &"x".repeat(2 << 20), &setup("V315H3-L02"))
        .unwrap_err();
    assert!(error.to_string().contains("over 1 MiB"), "{error}");
}

#[test]
fn a_long_capture_keeps_a_bounded_record_that_holds_its_first_breach() {
    let cycle = |n: u32| {
        let (on, lvds) = (n * 2, if n == 3000 { 9 } else { 0 });
        format!("{on}.1,1,0\n{on}.1{lvds}5,1,1\n{on}.5,1,0\n{on}.51,0,0\n")
    };
    let text: String = (0..6000).map(cycle).collect();
    let text = format!("Time [s],vcc,lvds\n0,0,0\n{text}");
    let found = verify(&mut Cursor::new(text), &setup("V315H3-L02"), &Options::default()).unwrap();
    assert_eq!(
        (found.edge_count, found.edges.len(), found.excerpt.edges().len()),
        (24_000, 10_000, 48)
    );
    assert_eq!(found.breaches(), ["T2 (VCC on to LVDS on) was 95 ms; the limit is 0 ms to 50 ms"]);
    assert!(found.excerpt.edges().contains(&Lvds.up().at(Time(6_000_195_000_000))));
}

#[test]
fn mangled_files_never_panic() {
    let setup = Setup::shipped("V315H3-L02", Some("rig")).unwrap();
    crate::mutate::survives(&SEEDS, 400, |file| {
        let found = read(file, &setup)?;
        assert!(found.edges.is_sorted_by_key(|edge| edge.earliest));
        if let Some(mut scope) = svg::Voltages::new(&found) {
            let edges = found.excerpt.edges();
            let diagram = svg::Diagram::new("", &found.rules, &edges, found.end);
            voltages(
                &mut Cursor::new(file),
                &setup,
                &Options::default(),
                diagram.plot(&mut scope),
            )?;
            let drawing = diagram.render_with(&scope);
            assert!(!drawing.contains("NaN") && !drawing.contains("inf"));
        }
        Ok::<_, Error>(())
    });
}

#[test]
fn any_edges_get_the_same_verdicts_from_a_vcd_as_from_the_checker() {
    let setup = setup("V320BK1-LS5");
    let rules = Rules::new(&setup);
    let signals = prop::sample::select(vec![Vcc, Sellvds, Mode3d, Lvds, Vbl, Blon]);
    proptest!(seeded(200), |(toggles in prop::collection::vec((1..700_i64, signals), 1..30))| {
        let (mut now, mut levels) = (0, paneld_model::sequence::Signals::NONE);
        let edges = at(&toggles.iter().map(|&(wait, signal)| {
            now += wait;
            levels.set(signal, !levels.contains(signal));
            (now, signal.to(levels.contains(signal)))
        }).collect::<Vec<_>>());
        let end = Time::ZERO + Span::from_ms(now + 100);
        let found = read(vcd::write("", &rules, &edges, end), &setup).unwrap();
        prop_assert_eq!(found.breaches(), check(&rules, edges.clone(), end).breaches());
        let drawing = svg::Diagram::new("", &rules, &edges, end).render();
        prop_assert!(!drawing.contains("NaN") && !drawing.contains("inf"));
    });
}

#[test]
fn any_voltages_give_edges_in_order_of_time() {
    let setup = setup("V315H3-L02");
    let stretch = (1..12_usize, prop::array::uniform3(0.0..12.0_f64));
    proptest!(seeded(100), |(stretches in prop::collection::vec(stretch, 8..30))| {
        let (mut text, mut volts, mut now) = ("t [ms],vcc,vbl,pwm\n".to_owned(), [0.0; 3], 0);
        for (length, goals) in stretches {
            for _ in 0..length {
                volts = [0, 1, 2].map(|channel| (volts[channel] * 2.0 + goals[channel]) / 3.0);
                now += 1;
                text += &format!("{now},{},{},{}\n", volts[0], volts[1], volts[2]);
            }
        }
        let found = read(text, &setup).unwrap();
        prop_assert!(found.edges.is_sorted_by_key(|edge| edge.earliest));
        prop_assert!(found.excerpt.ramps().iter().all(|ramp| ramp.length >= Span::ZERO));
    });
}

#[test]
fn a_rail_that_hangs_half_way_does_not_hold_up_the_other_edges_for_ever() {
    let row = |n: u32| {
        let vbl = if n < 10 {
            0
        } else if (100..70_000).contains(&n) {
            8
        } else {
            24
        };
        format!("{n},{vbl},{}\n", 5 * (n / 2 % 2))
    };
    let text = format!("t [ms],vbl,blon\n{}", (0..70_100).map(row).collect::<String>());
    let found = read(text, &setup("V315H3-L02")).unwrap();
    assert_eq!(found.edge_count, 35_049 + 3);
    let fall = found.slopes().find(|slope| !slope.change.high).unwrap();
    assert_eq!(fall.verdict(), Verdict::NotSeen);
}
