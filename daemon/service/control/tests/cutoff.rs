//! The lamp's invariant, judged from the board's side: after a converter fault, heat, `off` or a
//! stop it is out in time by whatever still works, and nothing strikes it until the cause has gone.

use paneld_model::sequence::Signal::{self, *};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::acts::{Act, act};
use super::random::{SENSOR, seeded};
use super::tables::{Owners, draw, table};
use super::*;
use crate::hardware::sim::{Fate, Fault};

/// The times that docs/tv.md states: with every line working, with one that fails, and with a
/// dimmer that hangs.
const AT_ONCE: Span = Span::from_ms(1);
const PAST_A_FAILURE: Span = Span::from_ms(50);
const PAST_A_HANG: Span = Span::from_ms(510);

const BOOST: &str = "V315H3-L02
signals: { boost: { kind: pin } }
power: { backlight_to_vbl_off: { min: 3 s } }
backlight: { strike: 100 ms }
rules: [{ from: vbl on, to: boost on, min: 3 s, max: 3.2 s }, { from: blon on, to: boost on }]";
const BOOST_LINE: &str = "rig-gpio\nlines: { boost: { name: BOOST } }";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    Fault,
    Heat,
    Off,
    Stop,
}

const CAUSES: [Cause; 4] = [Cause::Fault, Cause::Heat, Cause::Off, Cause::Stop];

impl Cause {
    fn is_ended_by(self, act: &Act) -> bool {
        match self {
            Self::Fault => matches!(act, Act::Clear | Act::ConverterFault(_)),
            Self::Heat => matches!(act, Act::Heat(_)),
            Self::Off => matches!(act, Act::On),
            Self::Stop => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stuck {
    Nothing,
    Fails(Signal),
    Hangs(Signal),
}

impl Bench {
    fn provoke(&mut self, cause: Cause) {
        match cause {
            Cause::Fault => self.board.set_converter_fault(true),
            Cause::Heat => self.sense(Ok(Celsius(70.0))),
            Cause::Off => drop(self.tell(Command::Off { partly: true })),
            Cause::Stop => drop(self.tell(Command::Exit(Exit::Stop))),
        }
    }

    fn jam(&mut self, stuck: Stuck) {
        match stuck {
            Stuck::Nothing => {}
            Stuck::Fails(signal) => self.board.inject(Fault::Fails(signal), true).unwrap(),
            Stuck::Hangs(hung) => self.board.set_fates(move |signal| Fate {
                before: if signal == hung { ms(30_000) } else { Span::ZERO },
                ..Fate::default()
            }),
        }
    }

    fn converter_edges(&mut self) -> Vec<Change> {
        self.new_edges().into_iter().filter(|change| change.signal.is_converter()).collect()
    }

    fn inputs(&self) -> Vec<Signal> {
        Signal::CONVERTER.into_iter().filter(|&input| self.signals.contains(input)).collect()
    }

    /// Each time that all of the converter's inputs were up together, until now at the latest.
    fn burns(&mut self) -> Vec<(Time, Time)> {
        self.new_edges();
        let (inputs, mut high, mut burns) = (self.inputs(), Signals::NONE, Vec::new());
        for edge in self.history.iter().flatten() {
            let was_lit = inputs.iter().all(|&input| high.contains(input));
            high.set(edge.change.signal, edge.change.high);
            match (was_lit, inputs.iter().all(|&input| high.contains(input)), burns.last_mut()) {
                (false, true, _) => burns.push((edge.latest, self.now())),
                (true, false, Some((_, end))) => *end = edge.latest,
                _ => {}
            }
        }
        burns
    }

    fn recording(mut self) -> Self {
        self.history = Some(Vec::new());
        self
    }
}

#[test]
fn with_blon_stuck_the_pwm_and_vbl_put_the_lamp_out_and_each_broken_rule_is_recorded() {
    for (cause, board) in CAUSES.into_iter().flat_map(|cause| BOARDS.map(|board| (cause, board))) {
        let mut bench = Bench::lit("V315H3-L02", board, SENSOR);
        bench.jam(Stuck::Fails(Blon));
        let start = bench.now() + ms(if cause == Cause::Fault { 20 } else { 0 });
        bench.provoke(cause);
        bench.run_for(ms(10_000));
        assert_eq!(bench.converter_edges(), [Pwm.down(), Vbl.down()], "{cause:?}");
        assert!(bench.time_of(Pwm.down()) - start < PAST_A_FAILURE);
        assert!(bench.time_of(Vbl.down()) - start < PAST_A_FAILURE * 2);
        let misses = bench.status().misses;
        let rules: Vec<_> = misses.iter().map(|miss| miss.rule.as_str()).collect();
        assert_eq!(rules, ["backlight_before_pwm_off", "backlight_to_vbl_off"]);
        assert_eq!(misses[1].cause, "the lamp had to go out, and BLON would not fall");
        assert_eq!(bench.state(), State::Fault);
    }
}

#[test]
fn a_converter_whose_blon_is_stuck_high_gets_no_supply_again() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.jam(Stuck::Fails(Blon));
    bench.off().unwrap_err();
    bench.new_edges();
    bench.on().unwrap_err();
    bench.run_for(ms(5000));
    assert_eq!(bench.converter_edges(), []);
    bench.board.inject(Fault::Fails(Blon), false).unwrap();
    bench.run_for(ms(2000));
    assert_eq!((bench.on(), bench.state()), (Ok(()), State::On));
}

#[test]
fn with_blon_stuck_vbl_goes_even_if_the_pwm_is_down_already() {
    let pwm_first = "V315H3-L02\nrules: [{ from: pwm off, to: blon off, min: 10 ms }]";
    for panel in ["V315H3-L02", pwm_first] {
        let mut bench = Bench::lit(panel, "rig-gpio", "");
        bench.jam(Stuck::Fails(Blon));
        bench.provoke(Cause::Off);
        bench.run_for(ms(45));
        bench.tell(Command::On);
        bench.run_for(ms(200));
        assert_eq!(bench.converter_edges(), [Pwm.down(), Vbl.down()]);
    }
}

#[test]
fn a_retry_goes_ahead_where_vbl_cannot_be_rested_and_says_so() {
    let after_link = "V315B5-L08\nrules: [{ from: lvds off, to: vbl off }]";
    let no_vbl = "rig-gpio\nlines: { vbl: { tied: high } }";
    let pwm_before_link = "V315B5-L08\nrules: [{ from: pwm on, to: lvds on }]";
    for (panel, board, is_shared) in [
        (after_link, "rig", true),
        ("V315B5-L08", "rig\nconverter: kernel", true),
        (pwm_before_link, no_vbl, false),
    ] {
        let mut bench = Bench::lit(panel, board, "");
        assert_eq!(bench.board.set_other_master(is_shared), is_shared);
        bench.provoke(Cause::Fault);
        bench.run_for(ms(30));
        assert_eq!(bench.state(), State::Retrying);
        bench.board.set_converter_fault(false);
        bench.run_for(ms(10_000));
        assert_eq!((bench.state(), bench.said("is not reset")), (State::On, is_shared), "{board}");
    }
}

#[test]
fn the_kernels_lamp_is_watched_while_a_job_holds_up_a_change_of_rate() {
    let mut bench = Bench::lit("V315H3-L02", "rig\nconverter: kernel", "");
    [Act::Bus(true), Act::Rate(50)].into_iter().for_each(|act| bench.act(&(act, ms(1000))));
    assert!(bench.board.is_high(Blon));
    bench.provoke(Cause::Fault);
    bench.run_for(ms(20) + AT_ONCE);
    assert!(!bench.board.is_high(Blon));
}

#[test]
fn status_says_so_when_nothing_is_left_to_put_the_lamp_out() {
    let mut bench = Bench::lit("V315H3-L02", "rig\nconverter: kernel", SENSOR);
    bench.board.set_other_master(true);
    bench.jam(Stuck::Fails(Pwm));
    bench.heat(70.0);
    assert!(bench.board.is_high(Blon));
    assert!(bench.status().warnings.concat().contains("the lamp may still be burning"));
}

#[test]
fn a_blon_that_fails_only_briefly_costs_no_rule() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.jam(Stuck::Fails(Blon));
    bench.provoke(Cause::Off);
    bench.run_for(ms(25));
    bench.board.inject(Fault::Fails(Blon), false).unwrap();
    bench.run_for(ms(2000));
    assert!(!bench.board.is_high(Vcc));
    bench.assert_kept();
}

#[test]
fn an_edge_that_is_owed_neither_delays_the_dark_nor_strikes_the_lamp() {
    let config = format!("{SENSOR}\nfaults: {{ retries: 0 }}");
    for (cause, moment) in CAUSES.into_iter().flat_map(|cause| [(cause, 400), (cause, 900)]) {
        let mut bench = Bench::new(BOOST, BOOST_LINE, &config).recording();
        bench.run_for(ms(moment));
        let start = bench.now();
        bench.provoke(cause);
        bench.run_for(ms(10_000));
        for (struck, out) in bench.burns() {
            match cause {
                Cause::Fault => assert!(out < start.max(struck + ms(100)) + ms(20) + AT_ONCE),
                _ => assert!(out < start + AT_ONCE, "{cause:?} at {moment} ms"),
            }
        }
        assert!(!bench.board.is_high(Vbl) && !bench.board.is_high(Vcc));
        bench.assert_broke_only_for_the_lamp();
    }
}

#[test]
fn every_retry_and_every_clear_follows_a_rest_of_vbl() {
    let tied_to_link = "V320BK1-LS5\nrules: [{ from: vbl on, to: lvds on }]\n\
                        power: { vcc_to_lvds: { max: 200 ms } }";
    let kernels = "rig\nconverter: kernel";
    for (panel, board) in
        [("V320BK1-LS5", "rig-gpio"), (tied_to_link, "rig-gpio"), ("V315H3-L02", kernels)]
    {
        let mut bench = Bench::lit(panel, board, "faults: { retries: 2, retry_delay: 0 ms }");
        bench.provoke(Cause::Fault);
        while !bench.said("panelctl clear") {
            bench.run_for(ms(10));
        }
        bench.board.set_converter_fault(false);
        bench.crash(ms(1));
        bench.ask(Command::Clear).unwrap();
        bench.new_edges();
        let edges =
            bench.edges.iter().filter(|it| it.change.signal == Vbl || it.change == Blon.up());
        let edges: Vec<Edge> = edges.copied().collect();
        assert_eq!(edges.len(), 9, "{panel} on {board}: {edges:?}");
        for cycle in edges.chunks(3) {
            let changes: Vec<Change> = cycle.iter().map(|edge| edge.change).collect();
            assert_eq!(changes, [Vbl.down(), Vbl.up(), Blon.up()]);
            assert!(
                cycle[1].latest - cycle[0].latest >= bench.setup.board.rails.vbl.fall + ms(100)
            );
        }
        bench.assert_kept();
    }
}

/// Plays anything, jams one device, provokes one cause, and plays anything that does not end it.
/// Says whether the lamp was burning.
fn trial(setup: Arc<Setup>, runner: &mut TestRunner) -> bool {
    let (mut bench, kernels) = (Bench::of(setup.clone()).recording(), setup.kernel_converter());
    let ours: Vec<Signal> = Rules::for_daemon(&setup).signals.iter().chain([Pwm]).collect();
    let inputs = bench.inputs();
    let stuck = prop_oneof![
        1 => Just(Stuck::Nothing),
        2 => prop::sample::select(ours).prop_map(Stuck::Fails),
        4 => prop::sample::select(if kernels { vec![Pwm] } else { inputs }).prop_map(Stuck::Fails),
        // The simulated kernel plays a whole call as it begins, so it cannot hang in one.
        if kernels { 0 } else { 2 } => prop::sample::select(vec![Pwm, Lvds]).prop_map(Stuck::Hangs),
    ];
    let (stuck, cause) = draw((stuck, prop::sample::select(&CAUSES[..])), runner);
    // All that is left then is to stop the link, which a compositor or an I2C job can prevent.
    let needs_link = kernels && stuck == Stuck::Fails(Pwm);
    let is_fair =
        move |act: &Act| !(needs_link && (act.takes_bus() || matches!(act, Act::Compositor(_))));
    let before = act().prop_filter("is fair", move |(act, _)| {
        is_fair(act) && !matches!(act, Act::ConverterFault(_) | Act::Heat(_) | Act::Sleep(_))
    });
    let after = act().prop_filter("leaves the cause", move |(act, _)| {
        is_fair(act) && !cause.is_ended_by(act) && !matches!(act, Act::Crash)
    });
    let moments = (prop_oneof![0..1200i64, 1200..4000i64], prop_oneof![Just(0), 0..600i64]);
    let acts = (prop::collection::vec(before, 0..6), prop::collection::vec(after, 0..8));
    let ((before, after), (on_for, stuck_for)) = draw((acts, moments), runner);
    let story = format!(
        "{before:?}, on for {on_for} ms, {stuck:?} for {stuck_for} ms, {cause:?}, {after:?}"
    );

    before.iter().for_each(|act| bench.act(act));
    bench.act(&(Act::On, ms(on_for)));
    bench.jam(stuck);
    bench.run_for(ms(stuck_for));
    // A modeset or a write that the kernel has begun runs to its end.
    let start = if kernels { bench.now().max(bench.board.quiet_at()) } else { bench.now() };
    let was_burning = bench.inputs().into_iter().all(|input| bench.board.is_high(input));
    bench.provoke(cause);
    after.iter().for_each(|act| bench.act(act));
    bench.run_for(ms(40_000));

    let limit = match stuck {
        Stuck::Hangs(Pwm) => PAST_A_HANG,
        Stuck::Fails(signal) if signal.is_converter() => PAST_A_FAILURE,
        _ if kernels => AT_ONCE * 2,
        _ => AT_ONCE,
    };
    let lamp = setup.backlight().unwrap();
    let latched = bench.events.iter().find(|(_, it)| it.to_string().contains("panelctl clear"));
    let latched = latched.map(|&(time, _)| time);
    for (struck, out) in bench.burns() {
        // A converter shows its fault only once the lamp has had its time to strike.
        let shown = start.max(struck + lamp.strike) + lamp.status.unwrap().debounce;
        let (known, barred) =
            if cause == Cause::Fault { (shown, latched) } else { (start, Some(start)) };
        assert!(out <= known + limit, "it burned {} too long: {story}", out - known);
        let in_flight = if stuck == Stuck::Hangs(Pwm) { PAST_A_HANG } else { AT_ONCE };
        assert!(barred.is_none_or(|since| struck <= since + in_flight), "it struck: {story}");
    }
    was_burning
}

fn the_invariant_holds(tables: usize) {
    let (mut runner, mut trials, mut burning) = (TestRunner::new(seeded(1)), 0, 0);
    for _ in 0..tables {
        let table = draw(table(), &mut runner);
        for owners in Owners::ALL {
            let (setup, rules) = table.accepted(owners, "faults: { retries: 0 }");
            // Shown only if the test fails.
            println!("{owners:?}: {:?}\n{rules:#?}", table.signals);
            for _ in 0..4 {
                trials += 1;
                burning += usize::from(trial(setup.clone(), &mut runner));
            }
        }
    }
    assert!(3 * burning > trials, "the lamp was burning in only {burning} of {trials} trials");
}

#[test]
fn the_invariant_holds_in_random_tables_under_each_pair_of_owners_with_any_device_stuck() {
    the_invariant_holds(15);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn the_invariant_holds_in_a_thousand_tables() {
    the_invariant_holds(1000);
}
