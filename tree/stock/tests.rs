use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::schedule::{Limit, waits};
use super::*;
use paneld_model::profile::{File, Level, Setup};
use paneld_model::sequence::Signal;
use paneld_model::units::Span;

const KERNEL: &str = "converter: kernel";
const TWO_SIGNALS: &str = "signals: { avdd: { kind: rail }, reset: { kind: pin } }";
const THEIR_LINES: &str =
    "lines: { avdd: { chip: rig, offset: 10 }, reset: { chip: rig, offset: 11 } }";

/// A V315H3-L02 on the rig, each with some lines laid over it.
fn planned(panel: &str, board: &str, sellvds: Level) -> Result<Plan, Unkeepable> {
    let panel = File::parse("panel", &format!("extends: V315H3-L02\n{panel}")).unwrap();
    let board = File::parse("board", &format!("extends: rig\n{board}")).unwrap();
    plan(&Setup::new(panel, Some(board), None).unwrap(), Some(sellvds))
}

fn declared(rules: &str, board: &str) -> Result<Plan, Unkeepable> {
    let (panel, board) =
        (format!("{TWO_SIGNALS}\nrules: [{rules}]"), format!("{THEIR_LINES}\n{board}"));
    planned(&panel, &board, Level::Low)
}

/// Each regulator in the order of switching on, with its two delays in milliseconds.
fn chain(regulators: &[Regulator]) -> String {
    let show = |r: &Regulator| {
        format!("{} {} {}", r.signal.unwrap().key(), r.startup.as_ms(), r.off_on.as_ms())
    };
    regulators.iter().rev().map(show).collect::<Vec<_>>().join(", ")
}

fn lamp_delays(plan: &Plan) -> [f64; 2] {
    let Some(BacklightDriver::Pwm { on_delay, off_delay, .. }) = plan.drivers.backlight else {
        panic!("no pwm-backlight")
    };
    [on_delay.as_ms(), off_delay.as_ms()]
}

#[track_caller]
fn assert_refused(plan: Result<Plan, Unkeepable>, words: &[&str]) {
    let refusal = plan.unwrap_err().to_string();
    assert!(words.iter().all(|word| refusal.contains(word)), "{refusal}");
}

#[test]
fn a_switched_vbl_becomes_the_parent_of_vcc_and_takes_the_long_wait() {
    let plan = planned("", KERNEL, Level::High).unwrap();
    assert_eq!(chain(&plan.drivers.panel.supply), "vbl 120 0, vcc 10 510");
    assert_eq!(plan.drivers.panel.enable, Some(Signal::Sellvds));
    assert_eq!((lamp_delays(&plan), plan.warnings), ([500.0, 300.0], Vec::new()));
}

#[test]
fn the_lamps_least_time_off_lengthens_the_off_delay_and_not_the_start() {
    let plan = planned("power: { backlight_off: { min: 2 s } }", KERNEL, Level::High).unwrap();
    assert_eq!(lamp_delays(&plan), [500.0, 1500.0]);
}

#[test]
fn a_converter_that_the_kernel_cannot_run_is_refused_by_its_rule() {
    let way_out = "write `converter: daemon`";
    let board = |more: &str| format!("{KERNEL}\n{more}");
    let refused = |panel, more| planned(panel, &board(more), Level::High);
    assert_refused(
        refused("", "pwm: null"),
        &["T5 (LVDS on to BLON on)", "would be 0 ms", way_out],
    );
    assert_refused(
        refused("", "lines: { blon: null }"),
        &["T5 (LVDS on to PWM on)", "T6", way_out],
    );
    let bounded = "power: { backlight_to_lvds_off: { max: 200 ms } }";
    assert_refused(refused(bounded, ""), &["backlight_to_lvds_off", "would be 300 ms", way_out]);
    assert_refused(refused("backlight: { strike_duty: 100 % }", ""), &["strike_duty", way_out]);
}

#[test]
fn a_named_backlight_is_not_checked_and_the_warning_says_so() {
    let board = format!("{KERNEL}\nbacklight_device: {{ name: lp8556, label: leds }}");
    let plan = planned("", &board, Level::High).unwrap();
    assert_eq!(chain(&plan.drivers.panel.supply), "vcc 10 510");
    assert!(
        plan.warnings[0].contains("not checked, among them lvds_to_backlight (at least 500 ms)")
    );
}

#[test]
fn declared_signals_join_the_chain_and_the_last_pin_is_the_enable_line() {
    let rules = "{ from: vcc on, to: avdd on, min: 5 ms, max: 20 ms }, \
                 { from: avdd on, to: reset on, min: 10 ms }, { from: reset off, to: avdd off }";
    let plan = declared(rules, "").unwrap();
    assert_eq!(chain(&plan.drivers.panel.supply), "vcc 15 510, avdd 10 0");
    assert_eq!(
        (plan.drivers.panel.enable.unwrap().key(), plan.low),
        ("reset", vec![Signal::Sellvds])
    );
    // Nothing waits after the enable line, so this takes a regulator.
    let plan =
        declared(&format!("{rules}, {{ from: reset on, to: lvds on, min: 8 ms }}"), "").unwrap();
    assert_eq!(chain(&plan.drivers.panel.supply), "vcc 15 510, avdd 10 0, reset 8 0");
    let plan = declared("{ from: avdd on, to: vcc on, min: 3 ms }", "").unwrap();
    assert!(chain(&plan.drivers.panel.supply).starts_with("avdd 3 510, vcc"));
}

#[test]
fn a_signal_that_follows_the_link_needs_the_kernels_backlight() {
    let rule = "{ from: lvds on, to: reset on }, { from: reset on, to: blon on, min: 20 ms }";
    assert_eq!(chain(declared(rule, KERNEL).unwrap().drivers.backlight_supply()), "reset 500 0");
    assert_refused(declared(rule, ""), &["rules.0", "order", "write `vcc: daemon`"]);
}

#[test]
fn a_declared_rule_that_no_driver_keeps_is_refused_by_name() {
    for (rule, board, words) in [
        ("{ from: reset off, to: avdd off, min: 5 ms, symbol: T9 }", "", ["T9", "would be 0 ms"]),
        (
            "{ from: avdd on, to: reset on }, { from: avdd off, to: reset off }",
            "",
            ["rules.", "order"],
        ),
        ("{ from: avdd on, to: blon on, max: 2 s }", "", ["rules.0", "one of paneld's"]),
        ("{ from: blon on, to: reset on }", "", ["rules.0", "one of paneld's"]),
        ("{ from: lvds on, to: pwm on, min: 200 ms }", KERNEL, ["rules.0", "`converter: daemon`"]),
    ] {
        assert_refused(declared(rule, board), &words);
    }
}

#[test]
fn a_maximum_that_a_late_timer_would_break_is_a_warning() {
    let plan = planned("power: { vcc_to_lvds: { min: 40 ms } }", "", Level::High).unwrap();
    assert!(plan.warnings[0].contains("T2") && plan.warnings[0].contains("to 61 ms"), "{plan:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default() })]

    /// The limits are drawn around a schedule, so one exists.
    #[test]
    fn limits_that_some_delays_keep_are_kept(
        gaps in prop::collection::vec(prop::option::of(0..100_i64), 2..9),
        picks in prop::collection::vec((0..8_usize, 1..8_usize, 0..50_i64, prop::option::of(0..50_i64)), 0..12),
    ) {
        let gap = |from: usize, to: usize| gaps[from..to].iter().flatten().sum::<i64>();
        let limits: Vec<Limit> = (picks.into_iter().filter(|pick| pick.0 + pick.1 < gaps.len()))
            .map(|(from, length, under, over)| {
                let (to, actual) = (from + length, gap(from, from + length));
                let min = Span::from_ms((actual - under).max(0));
                Limit { from, to, min, max: over.map(|over| Span::from_ms(actual + over)) }
            })
            .collect();
        let can_wait: Vec<bool> = gaps.iter().map(Option::is_some).collect();
        let found = waits(&can_wait, &limits);
        prop_assert!(found.iter().zip(&can_wait).all(|(&wait, &can)| wait == Span::ZERO || can && wait > Span::ZERO));
        for limit in limits {
            let length = found[limit.from..limit.to].iter().fold(Span::ZERO, |sum, &wait| sum + wait);
            prop_assert!(length >= limit.min && limit.max.is_none_or(|max| length <= max));
        }
    }
}
