//! Random panels, commands, latencies and failures, from fixed seeds.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::acts::{Act, act};
use super::*;
use crate::hardware::sim::{Fate, heap};
use paneld_model::sequence::RuleId;

impl Bench {
    pub(super) fn assert_misses_only_maxima_and_says_so(&mut self) {
        let said = self.misses();
        for outcome in self.verdict().outcomes.iter().filter(|outcome| outcome.breaches > 0) {
            let (rule, worst) = (&outcome.rule, outcome.worst.unwrap());
            if self.blames_the_lamp_for(rule) {
                continue;
            }
            assert!(rule.max.is_some_and(|max| worst.longest > max), "{}", worst.describe(rule));
            // A call that straddles the limit is reported as uncertain.
            let doubt = format!("uncertain: {}", rule.name());
            let doubts =
                self.events.iter().filter(|(_, event)| event.to_string().starts_with(&doubt));
            let reports = said.iter().filter(|miss| miss.rule == rule.id.to_string()).count()
                + doubts.count();
            assert!(reports as u64 >= outcome.breaches, "unreported: {}", worst.describe(rule));
        }
    }
}

pub(super) const SENSOR: &str = "temperature: { hwmon: air }";

prop_compose! {
    /// A shipped panel with its whole sequence drawn afresh, and a board that can drive it.
    fn pairing()(
        panel in prop::sample::select(&PANELS[..]),
        kernel in any::<bool>(),
        short in prop::array::uniform4(0..20i64),
        long in prop::array::uniform7(prop_oneof![Just(0i64), 0..900i64]),
        room in 25..60i64,
        rails in (1..=10i64, 0..200i64, 30..90i64),
        untied in prop::sample::select(&["", "lines: { vbl: { tied: high } }", "pwm: ~"][..]),
    ) -> (String, String) {
        let [t2, t7, t3, t8] = short;
        // The kernel cannot wait on the way down.
        let (t3, t8) = if kernel { (0, 0) } else { (t3, t8) };
        let [t4, t5, t6, tpwm, ton, ton1, toff] = long;
        let (t2_max, t3_max) = (t2.max(t7) + room, t3.max(t8) + room);
        let panel = format!("{panel}
power:
  vcc_to_lvds: {{ min: {t2} ms, max: {t2_max} ms }}
  vcc_to_options: {{ min: {t7} ms }}
  lvds_to_vcc_off: {{ min: {t3} ms, max: {t3_max} ms }}
  options_to_vcc_off: {{ min: {t8} ms }}
  vcc_off: {{ min: {t4} ms }}
  lvds_to_backlight: {{ min: {t5} ms }}
  backlight_to_lvds_off: {{ min: {t6} ms }}
  vbl_to_pwm: {{ min: {tpwm} ms }}
  pwm_to_backlight: {{ min: {ton} ms }}
  backlight_off: {{ min: {ton1} ms }}
  backlight_to_vbl_off: {{ min: {toff} ms }}");
        let (rise, fall, vbl) = rails;
        let board = format!("{}
rails: {{ vcc: {{ rise: {rise} ms, fall: {fall} ms }}, vbl: {{ rise: {vbl} ms }} }}
{untied}", BOARDS[usize::from(!kernel)]);
        (panel, board)
    }
}

/// Fates that repeat, each call taking up to `latency_us` on each side of its edge.
pub(super) fn fates(latency_us: i64, failure_rate: f64) -> impl Strategy<Value = Vec<Fate>> {
    let botched = any::<bool>();
    let fate = (0..=latency_us, 0..=latency_us, 0.0..1.0, botched).prop_map(
        move |(before, after, roll, botched)| Fate {
            before: Span::from_us(before),
            after: Span::from_us(after),
            fails: roll < failure_rate,
            botched,
        },
    );
    prop::collection::vec(fate, 37)
}

fn play((panel, board): &(String, String), fates: Vec<Fate>, acts: &[(Act, Span)]) -> Bench {
    let mut bench = Bench::new(panel, board, SENSOR);
    let mut fates = fates.into_iter().cycle();
    bench.board.set_fates(move |_| fates.next().unwrap());
    acts.iter().for_each(|act| bench.act(act));
    bench.assert_recovers();
    bench
}

pub(super) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2011),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_quick_board_breaks_no_rule(
        pairing in pairing(),
        fates in fates(1000, 0.0),
        acts in prop::collection::vec(act(), 1..40),
    ) {
        let mut bench = play(&pairing, fates, &acts);
        prop_assert_eq!(bench.verdict().breaches(), [""; 0]);
        prop_assert_eq!(bench.misses(), []);
    }

    /// Only a lamp that must go out can excuse a wrong order or a short wait. Otherwise only a
    /// maximum may be missed. Either way the daemon must say so itself.
    #[test]
    fn a_slow_and_failing_board_misses_only_maxima_and_says_so(
        pairing in pairing(),
        fates in prop_oneof![fates(40_000, 0.0), fates(1000, 0.1), fates(40_000, 0.1)],
        acts in prop::collection::vec(act(), 1..40),
    ) {
        let mut bench = play(&pairing, fates, &acts);
        bench.assert_misses_only_maxima_and_says_so();
    }
}

#[test]
fn a_soak_of_100_000_commands_and_faults_breaks_no_rule_and_does_not_grow() {
    let (mut runner, acts) = (TestRunner::new(seeded(1)), act());
    for (panel, board) in [("V320BK1-LS5", "rig-gpio"), ("V315H3-L02", "rig")] {
        let mut bench = Bench::new(panel, board, SENSOR);
        let mut heap = Vec::with_capacity(5);
        for _ in 0..5 {
            let mut played = 0;
            while played < 10_000 {
                let act = acts.new_tree(&mut runner).unwrap().current();
                let is_left_out = match act.0 {
                    // A new process would hide whatever the old one had piled up.
                    Act::Crash => true,
                    // Ordering new rules costs as much as a hundred commands.
                    Act::Reload(_) => played % 10 != 0,
                    _ => false,
                };
                if !is_left_out {
                    bench.act(&act);
                    assert_eq!(bench.misses(), []);
                    bench.events.clear();
                    played += 1;
                }
            }
            bench.assert_recovers();
            bench.assert_kept();
            (bench.events, bench.edges) = Default::default();
            heap.push(heap::live_bytes());
        }
        // A queue may still double once, on a record burst; a leak of one byte a command may not.
        assert!(heap[4] - heap[0] < 4096, "{heap:?}");
        let starts = bench
            .verdict()
            .outcomes
            .iter()
            .find(|o| o.rule.id == RuleId::LvdsToBacklight)
            .unwrap()
            .count;
        assert!(starts > 1000, "only {starts} starts");
    }
}
