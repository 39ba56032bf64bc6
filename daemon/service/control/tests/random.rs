//! Random panels, commands, latencies and failures, from fixed seeds.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::hardware::sim::{Fate, heap};
use crate::service::control::{Brightness, StereoRequest, Ticket};
use paneld_model::sequence::Signal;
use paneld_model::units::{Frequency, Percent};

#[derive(Clone, Debug)]
pub(super) enum Act {
    On,
    Off,
    Dim(u8, u16),
    Rate(u8),
    Stereo { on: bool, live: bool },
    Aging(bool),
    Bus(bool),
    Sleep(bool),
    ConverterFault(bool),
    Heat(u8),
    Compositor(bool),
    Clear,
    Crash,
}

pub(super) fn act() -> impl Strategy<Value = (Act, Span)> {
    use proptest::bool::weighted;
    let act = prop_oneof![
        8 => Just(Act::On),
        4 => Just(Act::Off),
        2 => (0..=100u8, 0..400u16).prop_map(|(level, fade)| Act::Dim(level, fade)),
        1 => prop::sample::select(vec![48, 50, 55, 60, 100]).prop_map(Act::Rate),
        2 => any::<(bool, bool)>().prop_map(|(on, live)| Act::Stereo { on, live }),
        1 => any::<bool>().prop_map(Act::Aging),
        2 => weighted(0.3).prop_map(Act::Bus),
        1 => weighted(0.3).prop_map(Act::Sleep),
        2 => weighted(0.3).prop_map(Act::ConverterFault),
        1 => (20..56u8).prop_map(Act::Heat),
        2 => weighted(0.3).prop_map(Act::Compositor),
        1 => Just(Act::Clear),
        1 => Just(Act::Crash),
    ];
    // Pauses on every scale, so that commands land inside T2 as well as inside T5.
    let pause_us = prop_oneof![Just(0), 0..30_000i64, 0..600_000i64, 0..1_800_000i64];
    (act, pause_us.prop_map(Span::from_us))
}

impl Bench {
    pub(super) fn act(&mut self, (act, pause): &(Act, Span), bus: &mut Option<(Ticket, Pending)>) {
        match *act {
            Act::On => drop(self.tell(Command::On)),
            Act::Off => drop(self.tell(Command::Off { partly: true })),
            Act::Dim(level, fade) => {
                let (level, fade) = (Brightness::To(Percent(level.into())), Some(ms(fade.into())));
                self.tell(Command::Brightness { request: level, fade });
            }
            Act::Rate(hz) => drop(self.tell(Command::Rate(Frequency::from_hz(hz.into())))),
            Act::Stereo { on, live } => {
                let request =
                    StereoRequest { on: Some(on), live: Some(live), ..Default::default() };
                self.tell(Command::Stereo(request));
            }
            Act::Aging(on) => drop(self.tell(Command::Aging(on))),
            Act::Bus(wanted) => {
                if let Some((ticket, _)) = bus.take() {
                    self.tell(Command::ReleaseBus(ticket));
                }
                let ticket = Ticket::default();
                *bus = wanted.then(|| (ticket.clone(), self.tell(Command::HoldBus(ticket))));
            }
            Act::Sleep(true) => drop(self.tell(Command::Suspend)),
            Act::Sleep(false) => drop(self.tell(Command::Resume)),
            Act::ConverterFault(fault) => self.board.set_converter_fault(fault),
            Act::Heat(degrees) => self.sense(Ok(Celsius(degrees.into()))),
            Act::Compositor(present) => {
                self.board.set_other_master(present && self.setup.kernel_vcc());
            }
            Act::Clear => drop(self.tell(Command::Clear)),
            Act::Crash => self.crash(Span::ZERO),
        }
        self.run_for(*pause);
        self.new_edges();
        let lowest = self.setup.backlight().unwrap().lowest_duty;
        assert!(self.board.duty_now().is_none_or(|duty| duty >= lowest));
    }

    pub(super) fn assert_misses_only_maxima_and_says_so(&mut self) {
        let said = self.misses();
        for outcome in self.verdict().outcomes.iter().filter(|outcome| outcome.breaches > 0) {
            let (rule, worst) = (&outcome.rule, outcome.worst.unwrap());
            assert!(rule.max.is_some_and(|max| worst.longest > max), "{}", worst.describe(rule));
            // A call that straddles the limit is reported as uncertain.
            let doubt = format!("uncertain: {}", rule.name());
            let doubts =
                self.events.iter().filter(|(_, event)| event.to_string().starts_with(&doubt));
            let reports = said.iter().filter(|miss| miss.rule == rule.key).count() + doubts.count();
            assert!(reports as u64 >= outcome.breaches, "unreported: {}", worst.describe(rule));
        }
    }

    /// With every disturbance gone, the panel lights and then goes down.
    pub(super) fn assert_recovers(&mut self, bus: &mut Option<(Ticket, Pending)>) {
        self.board.set_fates(|_| Fate::default());
        let calm = [
            Act::Bus(false),
            Act::Compositor(false),
            Act::ConverterFault(false),
            Act::Heat(20),
            Act::Sleep(false),
            Act::Clear,
        ];
        calm.into_iter().for_each(|act| self.act(&(act, ms(1500)), bus));
        self.on().unwrap();
        assert!(self.board.is_high(Signal::Blon));
        self.off().unwrap();
        assert!(self.signals.iter().all(|signal| !self.board.is_high(signal)));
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
    let mut bus = None;
    acts.iter().for_each(|act| bench.act(act, &mut bus));
    bench.assert_recovers(&mut bus);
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

    /// No latency or failure can excuse a wrong order or a short wait. Only a maximum may be
    /// missed, and then the daemon must say so itself.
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
        let (mut bench, mut bus) = (Bench::new(panel, board, SENSOR), None);
        let mut heap = Vec::with_capacity(5);
        for _ in 0..5 {
            let mut played = 0;
            while played < 10_000 {
                let act = acts.new_tree(&mut runner).unwrap().current();
                // A new process would hide whatever the old one had piled up.
                if !matches!(act.0, Act::Crash) {
                    bench.act(&act, &mut bus);
                    assert_eq!(bench.misses(), []);
                    bench.events.clear();
                    played += 1;
                }
            }
            bench.assert_recovers(&mut bus);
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
            .find(|o| o.rule.key == "lvds_to_backlight")
            .unwrap()
            .count;
        assert!(starts > 1000, "only {starts} starts");
    }
}
