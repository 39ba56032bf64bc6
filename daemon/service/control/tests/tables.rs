//! Profiles with signals and rules of their own: written by hand, and drawn from fixed seeds.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::acts::{Act, act};
use super::random::{SENSOR, fates, seeded};
use super::*;
use crate::hardware::sim::{Fate, Fault};
use paneld_model::sequence::{Conflict, Signal};

/// A second rail and a reset pin. The board gives the rail 2 ms to rise and 20 ms to fall.
const TWO_RAILS: &str = "V315B5-L08
signals: { avdd: { kind: rail }, reset: { kind: pin } }
power: { vcc_to_lvds: { max: 100 ms }, lvds_to_vcc_off: { max: 100 ms } }
rules:
  - { from: vcc on, to: avdd on, min: 5 ms, max: 20 ms, symbol: TA }
  - { from: avdd on, to: reset on, min: 10 ms }
  - { from: reset on, to: lvds on, min: 20 ms }
  - { from: lvds on, to: pwm on, min: 200 ms }
  - { from: blon off, to: pwm off, min: 10 ms }
  - { from: reset off, to: avdd off }";
const TWO_LINES: &str = "rig-gpio
lines: { avdd: { name: AVDD }, reset: { name: RESET } }
rails: { avdd: { rise: 2 ms, fall: 20 ms } }";

impl Bench {
    /// One start and one stop, as `+vcc` and `-vcc`, without the pins of the T-CON.
    fn cycle(&mut self) -> String {
        self.on().unwrap();
        self.run_for(ms(1000));
        self.off().unwrap();
        let shown = |change: &Change| !change.signal.is_auxiliary() && !change.signal.is_option();
        let name = |c: &Change| format!("{}{}", if c.high { '+' } else { '-' }, c.signal.key());
        let edges: Vec<String> = self.new_edges().iter().filter(|c| shown(c)).map(name).collect();
        edges.join(" ")
    }
}

fn change(text: &str) -> Change {
    Signal::from(text[1..].parse::<paneld_model::profile::Name>().unwrap())
        .to(text.starts_with('+'))
}

#[test]
fn a_second_rail_and_a_reset_pin_take_their_places_without_a_needless_wait() {
    let mut bench = Bench::new(TWO_RAILS, TWO_LINES, "");
    assert_eq!(
        bench.cycle(),
        "+vcc +avdd +reset +lvds +vbl +pwm +blon -blon -pwm -lvds -reset -avdd -vcc -vbl"
    );
    for (from, to, least) in [
        ("+vcc", "+avdd", 15),
        ("+avdd", "+reset", 12),
        ("+reset", "+lvds", 20),
        ("-blon", "-pwm", 10),
    ] {
        let took = bench.time_of(change(to)) - bench.time_of(change(from));
        assert!((ms(least)..ms(least + 1)).contains(&took), "{from} to {to}: {took}");
    }
    bench.assert_kept();
}

#[test]
fn the_order_follows_the_rules_and_otherwise_the_custom() {
    for (rules, order) in [
        ("", "+vcc +x +lvds +vbl +pwm +blon -blon -pwm -lvds -x -vcc -vbl"),
        (
            "{ from: x on, to: vcc on }",
            "+x +vcc +lvds +vbl +pwm +blon -blon -pwm -lvds -vcc -x -vbl",
        ),
        (
            "{ from: lvds on, to: x on, min: 5 ms }, { from: x off, to: lvds off, min: 150 ms }",
            "+vcc +lvds +vbl +x +pwm +blon -blon -x -pwm -lvds -vcc -vbl",
        ),
        (
            "{ from: vcc on, to: x on, min: 90 ms }",
            "+vcc +lvds +vbl +x +pwm +blon -blon -pwm -lvds -x -vcc -vbl",
        ),
        (
            "{ from: pwm off, to: blon off }",
            "+vcc +x +lvds +vbl +pwm +blon -pwm -blon -lvds -x -vcc -vbl",
        ),
    ] {
        let panel = format!("V315B5-L08\nsignals: {{ x: {{ kind: pin }} }}\nrules: [{rules}]");
        let mut bench = Bench::new(&panel, "rig-gpio\nlines: { x: { name: X } }", "");
        assert_eq!(bench.cycle(), order, "{rules}");
        bench.assert_kept();
    }
}

#[test]
fn a_low_strap_never_rises_and_a_high_one_is_up_before_the_link() {
    let panel =
        "V315B5-L08\nsignals: { a: { kind: strap, level: low }, b: { kind: strap, level: high } }";
    let mut bench = Bench::new(panel, "rig-gpio\nlines: { a: { name: A }, b: { name: B } }", "");
    assert_eq!(bench.cycle(), "+vcc +b +lvds +vbl +pwm +blon -blon -pwm -lvds -b -vcc -vbl");
    bench.assert_kept();
}

#[test]
fn the_waits_on_either_side_of_a_tied_rail_join() {
    let board = "rig-gpio\nlines: { avdd: { tied: high }, reset: { name: RESET } }";
    let mut bench = Bench::new(TWO_RAILS, board, "");
    assert!(bench.cycle().starts_with("+vcc +reset +lvds"));
    assert!(bench.time_of(change("+reset")) - bench.time_of(change("+vcc")) >= ms(25));
    let warnings = paneld_model::sequence::unbound(&bench.setup);
    assert!(
        matches!(&warnings[..], [only] if only.contains("ties AVDD on") && only.contains("TA"))
    );
    bench.assert_kept();
}

#[test]
fn a_start_that_cannot_be_backed_out_of_in_time_is_finished_first() {
    let panel = "V315B5-L08
signals: { x: { kind: pin } }
rules: [{ from: x on, to: lvds on, min: 30 ms }, { from: x off, to: vcc off, min: 35 ms }]";
    for moment in (0..24).chain(28..45) {
        let mut bench = Bench::new(panel, "rig-gpio\nlines: { x: { name: X } }", "");
        bench.run_for(ms(moment));
        bench.off().unwrap();
        assert_eq!(bench.new_edges().contains(&Signal::Lvds.up()), moment >= 28, "{moment}");
        bench.assert_kept();
    }
}

#[test]
fn a_table_at_the_limit_keeps_every_rule() {
    let names: Vec<String> = (0..100).map(|index| format!("s{index}")).collect();
    let each =
        |entry: &dyn Fn(&String) -> String| names.iter().map(entry).collect::<Vec<_>>().join(", ");
    let rules = (1..=4)
        .flat_map(|gap| (gap..100).map(move |index| (index - gap, index)))
        .map(|(a, b)| format!("  - {{ from: s{a} on, to: s{b} on, min: 0.1 ms, max: 30 ms }}\n"));
    let signals = each(&|name| format!("{name}: {{ kind: pin }}"));
    let panel =
        format!("V315B5-L08\nsignals: {{ {signals} }}\nrules:\n{}", rules.collect::<String>());
    let board =
        format!("rig-gpio\nlines: {{ {} }}", each(&|name| format!("{name}: {{ name: {name} }}")));
    let mut bench = Bench::new(&panel, &board, "");
    assert_eq!(bench.cycle().split(' ').count(), 210);
    bench.assert_kept();
    assert!(bench.record().into_page().is_ok(), "the record is one page");
}

/// One of the built-in signals, or one of the first `declared` of `a`, `b`, `c` and `d`.
fn signal(declared: usize) -> impl Strategy<Value = &'static str> + Clone {
    let built_in = vec!["vcc", "vcc", "lvds", "lvds", "vbl", "pwm", "blon", "sellvds", "wp"];
    prop_oneof![
        prop::sample::select(built_in),
        prop::sample::select(&["a", "b", "c", "d"][..declared])
    ]
}

fn rule(declared: usize) -> impl Strategy<Value = String> {
    let ways = prop_oneof![4 => Just(("on", "on")), 4 => Just(("off", "off")), 1 => Just(("off", "on")), 1 => Just(("on", "off"))];
    let min = prop_oneof![2 => Just(0), 3 => 0..25i64, 1 => 0..400i64];
    let room = prop::option::weighted(0.35, prop_oneof![3..40i64, 40..700i64]);
    (signal(declared), signal(declared), ways, min, room).prop_map(
        |(from, to, (first, second), min, room)| {
            let max = room.map_or(String::new(), |room| format!(", max: {} ms", min + room));
            format!("{{ from: {from} {first}, to: {to} {second}, min: {min} ms{max} }}")
        },
    )
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub signals: Vec<(&'static str, &'static str)>,
    rules: Vec<String>,
    room: i64,
}

pub(super) fn table() -> impl Strategy<Value = Table> {
    let kinds = vec![
        "kind: rail",
        "kind: rail",
        "kind: pin",
        "kind: pin, active: low",
        "kind: strap, level: high",
        "kind: strap, level: low",
    ];
    let kinds = prop::collection::vec(prop::sample::select(kinds), 1..=4);
    (kinds, prop_oneof![Just(50i64), 50..600i64]).prop_flat_map(|(kinds, room)| {
        prop::collection::vec(rule(kinds.len()), 1..14).prop_map(move |rules| Table {
            signals: ["a", "b", "c", "d"].into_iter().zip(kinds.clone()).collect(),
            rules,
            room,
        })
    })
}

/// Who switches VCC, and who the converter. The kernel's converter needs the kernel's VCC.
#[derive(Clone, Copy, Debug)]
pub(super) enum Owners {
    Daemon,
    KernelVcc,
    Kernel,
}

impl Owners {
    pub const ALL: [Self; 3] = [Self::Daemon, Self::KernelVcc, Self::Kernel];

    fn board(self) -> &'static str {
        match self {
            Self::Daemon => "rig-gpio",
            Self::KernelVcc => "rig",
            Self::Kernel => "rig\nconverter: kernel",
        }
    }
}

impl Table {
    /// None if `check` would refuse it.
    fn with(&self, rules: &[String], owners: Owners, config: &str) -> Option<Arc<Setup>> {
        let each = |entry: &dyn Fn(&(&str, &str)) -> Option<String>| {
            self.signals.iter().filter_map(entry).collect::<Vec<_>>().join(", ")
        };
        let (signals, room) =
            (each(&|(name, kind)| Some(format!("{name}: {{ {kind} }}"))), self.room);
        let panel = format!(
            "extends: V315H3-L02\nsignals: {{ {signals} }}\nrules: [{}]
power: {{ vcc_to_lvds: {{ max: {room} ms }}, lvds_to_vcc_off: {{ max: {room} ms }} }}",
            rules.join(", ")
        );
        let lines = each(&|(name, _)| Some(format!("{name}: {{ name: {name} }}")));
        let rail = |name: &str| format!("{name}: {{ rise: 2 ms, fall: 7 ms }}");
        let rails = each(&|(name, kind)| kind.contains("rail").then(|| rail(name)));
        let base = owners.board();
        let board = format!(
            "extends: {base}\nlines: {{ {lines} }}\nrails: {{ {rails} }}\ntransmitter: {{ commit: {{ frames: 0, plus: 2 ms, after: 0 ms }} }}"
        );
        let (board, config) =
            (File::parse("board", &board).unwrap(), format!("version: 1\n{SENSOR}\n{config}"));
        let config = File::parse("config", &config).unwrap();
        let setup =
            Setup::new(File::parse("panel", &panel).ok()?, Some(board), Some(config)).unwrap();
        let kernel_keeps_it = || {
            let sellvds = paneld_model::mode::solve(&setup, None).unwrap().sellvds;
            !setup.kernel_vcc() || paneld_tree::stock::check(&setup, sellvds).is_ok()
        };
        (Conflict::find(&setup).is_none() && kernel_keeps_it()).then(|| Arc::new(setup))
    }

    /// With each rule in turn that `check` accepts, so that most tables are near the edge.
    pub fn accepted(&self, owners: Owners, config: &str) -> (Arc<Setup>, Vec<String>) {
        let (mut setup, mut kept) = (self.with(&[], owners, config).unwrap(), Vec::new());
        for rule in &self.rules {
            kept.push(rule.clone());
            match self.with(&kept, owners, config) {
                Some(larger) => setup = larger,
                None => drop(kept.pop()),
            }
        }
        (setup, kept)
    }
}

/// A failure that lasts, of the signal at this place in the table, from one act for this many.
type Lasting = (prop::sample::Index, usize, usize);

fn play(
    setup: Arc<Setup>,
    fates: impl FnMut(Signal) -> Fate + Send + 'static,
    acts: &[(Act, Span)],
    lasting: &[Lasting],
) -> Bench {
    let mut bench = Bench::of(setup);
    bench.board.set_fates(fates);
    let signals: Vec<Signal> = bench.signals.iter().collect();
    for (turn, act) in acts.iter().enumerate() {
        for (place, from, length) in lasting.iter().filter(|(_, from, _)| turn >= *from) {
            bench.board.inject(Fault::Fails(*place.get(&signals)), turn < from + length).unwrap();
        }
        bench.act(act);
    }
    // `ask` fails the test if the answer never comes.
    bench.act(&(Act::Bus(false), Span::ZERO));
    let _ = bench.off();
    signals.iter().for_each(|&signal| bench.board.inject(Fault::Fails(signal), false).unwrap());
    bench.assert_recovers();
    bench
}

/// Each table gets several runs, since drawing one costs more than playing it.
fn for_each_table(count: usize, mut test: impl FnMut(Arc<Setup>, &mut TestRunner)) {
    let (mut runner, mut rules) = (TestRunner::new(seeded(1)), 0);
    for _ in 0..count {
        let table = draw(table(), &mut runner);
        let (setup, kept) = table.accepted(Owners::Daemon, "");
        rules += kept.len();
        // Shown only if the test fails.
        println!("{:?}, room {} ms\n{kept:#?}", table.signals, table.room);
        (0..5).for_each(|_| test(setup.clone(), &mut runner));
    }
    assert!(rules > 2 * count, "only {rules} rules were accepted");
}

pub(super) fn draw<S: Strategy>(strategy: S, runner: &mut TestRunner) -> S::Value {
    strategy.new_tree(runner).unwrap().current()
}

fn quick_boards_break_no_rule(tables: usize) {
    for_each_table(tables, |setup, runner| {
        // A crash gives up a start, and a job on the bus holds up a stop. Either may cost a maximum.
        let acts =
            act().prop_filter("is calm", |(act, _)| !matches!(act, Act::Crash) && !act.takes_bus());
        let acts = draw(prop::collection::vec(acts, 1..30), runner);
        let quick = |signal| {
            let half = Span::from_us(if signal == Signal::Lvds { 900 } else { 10 });
            Fate { before: half, after: half, ..Fate::default() }
        };
        let mut bench = play(setup, quick, &acts, &[]);
        println!("{acts:?}");
        bench.assert_broke_only_for_the_lamp();
    });
}

fn failing_boards_miss_only_maxima(tables: usize) {
    for_each_table(tables, |setup, runner| {
        let acts = draw(prop::collection::vec(act(), 1..30), runner);
        let mut fates =
            draw(prop_oneof![fates(20_000, 0.0), fates(1000, 0.1)], runner).into_iter().cycle();
        let lasting = (any::<prop::sample::Index>(), 0..20usize, 1..40usize);
        let lasting = draw(prop::collection::vec(lasting, 0..3), runner);
        let mut bench = play(setup, move |_| fates.next().unwrap(), &acts, &lasting);
        for outcome in bench.verdict().outcomes.iter().filter(|outcome| outcome.breaches > 0) {
            let (rule, worst) = (&outcome.rule, outcome.worst.unwrap());
            let is_late = rule.max.is_some_and(|max| worst.longest > max);
            let is_excused = is_late || bench.blames_the_lamp_for(rule);
            assert!(is_excused, "{}\n{acts:?}\n{lasting:?}", worst.describe(rule));
        }
    });
}

/// Reloads go back and forth between a table and a part of it, at any moment of the sequence.
fn reloads_cause_no_miss(tables: usize) {
    let mut runner = TestRunner::new(seeded(1));
    for _ in 0..tables {
        let table = draw(table(), &mut runner);
        let (whole, kept) = table.accepted(Owners::Daemon, "");
        let Some(part) = table.with(&kept[..kept.len() / 2], Owners::Daemon, "") else { continue };
        let mut bench = Bench::of(part.clone());
        bench.variants = vec![part, whole];
        let is_calm = |act: &Act| matches!(act, Act::On | Act::Off | Act::Reload(_) | Act::Rate(_));
        let acts = act().prop_filter("is calm", move |(act, _)| is_calm(act));
        let acts = draw(prop::collection::vec(acts, 30), &mut runner);
        acts.iter().for_each(|act| bench.act(act));
        bench.assert_recovers();
        let mut misses = bench.misses();
        misses.retain(|miss| miss.cause != "the lamp had to go out");
        assert_eq!(misses, [], "{:?}\n{kept:#?}\n{acts:?}", table.signals);
    }
}

#[test]
fn a_reload_of_other_rules_at_any_moment_causes_no_miss() {
    reloads_cause_no_miss(30);
}

#[test]
fn whatever_check_accepts_is_kept_under_any_commands() {
    quick_boards_break_no_rule(30);
}

#[test]
fn brief_and_lasting_failures_cost_only_maxima_and_off_always_returns() {
    failing_boards_miss_only_maxima(30);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn a_thousand_tables() {
    quick_boards_break_no_rule(1000);
    failing_boards_miss_only_maxima(1000);
    reloads_cause_no_miss(1000);
}

proptest! {
    #![proptest_config(seeded(40))]

    /// A chain of waits that is longer than a maximum across it, or that closes into a loop.
    #[test]
    fn a_set_that_no_schedule_keeps_is_refused_with_the_rules_in_conflict(
        waits in prop::collection::vec(1..8i64, 2..=4),
        way in prop::sample::select(&["on", "off"][..]),
        is_loop in any::<bool>(),
    ) {
        let names = ["a", "b", "c", "d", "e"];
        let mut rules: Vec<String> = (waits.iter().zip(names.windows(2)))
            .map(|(wait, pair)| format!("{{ from: {} {way}, to: {} {way}, min: {wait} ms }}", pair[0], pair[1]))
            .collect();
        let (last, sum) = (names[waits.len()], waits.iter().sum::<i64>());
        let conflict = |rules: &[String]| {
            let signals = names.map(|name| format!("{name}: {{ kind: pin }}")).join(", ");
            let panel = format!("extends: V315H3-L02\nsignals: {{ {signals} }}\nrules: [{}]", rules.join(", "));
            Conflict::find(&Setup::new(File::parse("panel", &panel).unwrap(), None, None).unwrap())
        };
        let across = |max: i64| format!("{{ from: a {way}, to: {last} {way}, max: {max} ms }}");
        prop_assert!(conflict(&[&rules[..], &[across(sum + 1)]].concat()).is_none());
        rules.push(if is_loop { format!("{{ from: {last} {way}, to: a {way} }}") } else { across(sum - 1) });
        let found = conflict(&rules).unwrap();
        prop_assert!(found.is_fatal());
        for index in 0..rules.len() {
            prop_assert!(found.to_string().contains(&format!("[rules.{index}")), "{found}");
        }
    }
}
