use super::*;
use crate::hardware::Modesetting;
use paneld_model::mode;
use paneld_model::sequence::Signal::{self, *};
use paneld_model::units::Frequency;

#[test]
fn a_lit_panel_is_adopted_without_an_edge_with_or_without_a_record() {
    for (panel, board) in PANELS.iter().flat_map(|panel| BOARDS.map(|board| (panel, board))) {
        let mut bench = Bench::lit(panel, board, "start: off");
        bench.crash(ms(100));
        bench.run_for(ms(2000));
        bench.restart(ms(100), Start::default());
        bench.run_for(ms(2000));
        assert_eq!((bench.new_edges(), bench.state()), (vec![], State::On));
        bench.off().unwrap();
        bench.assert_kept();
        assert_eq!(bench.misses(), []);
    }
}

#[test]
fn a_crash_at_any_moment_keeps_every_rule_and_the_intent() {
    for board in BOARDS {
        let mut bench = Bench::new("V315H3-L02", board, "");
        for moment in (0..15).chain((15..600).step_by(17)) {
            for on in [true, false] {
                match on {
                    true => bench.tell(Command::On),
                    false => bench.tell(Command::Off { partly: true }),
                };
                bench.run_for(ms(moment));
                bench.crash(ms(20));
                bench.run_for(ms(2000));
                assert_eq!(bench.state(), if on { State::On } else { State::Off });
            }
            bench.assert_kept();
        }
    }
}

#[test]
fn a_window_that_the_gap_spoiled_is_backed_out_of_and_reported() {
    let mut bench = Bench::new("V315H3-L02", "rig-gpio", "");
    bench.run_for(ms(5));
    bench.new_edges();
    bench.crash(ms(200));
    let back = bench.now();
    bench.run_for(ms(2000));
    assert_eq!(bench.new_edges()[0], Vcc.down());
    assert!(bench.time_of(Vcc.down()) - back < ms(1));
    let [miss] = &bench.misses()[..] else { panic!("{:?}", bench.misses()) };
    assert_eq!((miss.symbol.as_deref(), &*miss.cause), (Some("T2"), "the daemon was not running"));
    assert_eq!(bench.state(), State::On);
}

#[test]
fn t4_counts_from_the_recorded_edge_and_without_a_record_from_now() {
    for recorded in [true, false] {
        let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
        bench.off().unwrap();
        let record = bench.record().into();
        let past = if recorded { Past::Recorded(record) } else { Past::Unknown };
        bench.restart(ms(0), Start { past, ..Start::default() });
        bench.run_for(ms(2000));
        bench.new_edges();
        let off = bench.time_of(Vcc.up()) - bench.time_of(Vcc.down());
        assert_eq!(off < ms(511), recorded, "{off}");
        bench.assert_kept();
    }
}

#[test]
fn after_a_boot_only_what_is_left_of_t4_is_waited_for() {
    for (uptime, first_rail) in [(200, 510), (3000, 3000)] {
        let mut bench = Bench::new("V315H3-L02", "rig-gpio", "");
        let booted = bench.now();
        bench.restart(ms(uptime), Start::default());
        bench.run_for(ms(2000));
        bench.new_edges();
        let late = bench.time_of(Vcc.up()) - booted - ms(first_rail);
        assert!(Span::ZERO <= late && late < ms(2), "{late}");
    }
}

#[test]
fn a_panel_that_has_been_fed_through_an_input_rests_a_whole_t4_after_a_boot() {
    for input in [Lvds, Sellvds] {
        let mut bench = Bench::new("V315H3-L02", "rig-gpio", "");
        let mode = mode::solve(&bench.setup, None).unwrap().mode;
        match input {
            Lvds => bench.board.foreign_commit(Some(mode)),
            _ => bench.board.force(input.up()),
        }
        bench.restart(ms(3000), Start::default());
        bench.run_for(ms(500));
        assert!(!bench.board.is_high(Vcc) && !bench.board.is_high(input));
        bench.run_for(ms(20));
        assert!(bench.board.is_high(Vcc));
    }
}

#[test]
fn every_state_that_can_be_found_is_brought_to_a_legal_one() {
    let signals = [Vcc, Sellvds, Lvds, Vbl, Pwm, Blon, Wp];
    for found in 0..1 << signals.len() {
        let mut bench = Bench::new("V315H3-L02", "rig-gpio", "");
        let mode = mode::solve(&bench.setup, None).unwrap().mode;
        for (bit, signal) in signals.into_iter().enumerate() {
            match (signal, found >> bit & 1 == 1) {
                (Lvds, true) => bench.board.foreign_commit(Some(mode)),
                (_, high) => bench.board.force(signal.to(high)),
            }
        }
        bench.board.take_edges();
        let rules = Rules::new(&bench.setup);
        let high: Signals = Signal::ALL.into_iter().filter(|&s| bench.board.is_high(s)).collect();
        bench.judge = Checker::new(&rules, &rules.signals, high);
        bench.restart(ms(0), Start::default());

        // What harms the panel now goes at once, and nothing rises meanwhile.
        bench.run_for(ms(5));
        let board = bench.board.clone();
        let needs = [(Lvds, Vcc), (Sellvds, Vcc), (Wp, Vcc), (Blon, Lvds), (Blon, Pwm), (Pwm, Vbl)];
        for (signal, supply) in needs {
            assert!(!board.is_high(signal) || board.is_high(supply), "{found:07b}: {signal}");
        }
        bench.run_for(ms(3000));
        assert!(signals.iter().all(|&signal| board.is_high(signal)), "{found:07b}");
        let report = bench.verdict();
        let rises = report.outcomes.iter().filter(|outcome| outcome.rule.to.high);
        assert!(
            rises.clone().all(|outcome| outcome.breaches == 0),
            "{found:07b}: {:?}",
            report.breaches()
        );
    }
}

#[test]
fn a_running_mode_is_kept_if_the_panel_allows_it_and_replaced_if_not() {
    for (clock_khz, kept) in [(123_750, true), (170_000, false)] {
        let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
        let ours = bench.board.mode().unwrap();
        bench.board.foreign_commit(Some(mode::Mode { clock_khz, ..ours }));
        bench.board.take_edges();
        bench.restart(ms(0), Start::default());
        bench.run_for(ms(3000));
        assert_eq!(bench.board.take_edges().is_empty(), kept);
        assert_eq!(bench.board.scanout().unwrap().unwrap().mode == ours, !kept);
    }
}

#[test]
fn a_rate_that_was_asked_for_outlasts_a_crash() {
    let mut bench = Bench::lit("V315H3-L02", "rig", "");
    bench.ask(Command::Rate(Frequency::from_hz(50.0))).unwrap();
    bench.crash(ms(10));
    bench.off().unwrap();
    bench.on().unwrap();
    assert_eq!(bench.board.mode().unwrap().rate().hz().round(), 50.0);
}

#[test]
fn edges_that_an_earlier_process_only_guessed_are_no_miss() {
    let mut bench = Bench::new("V315H3-L02", "rig-gpio", "start: off");
    // VCC is known to have been low for longer than the link is.
    bench.restart(ms(100), Start::default());
    bench.crash(ms(1000));
    bench.on().unwrap();
    assert_eq!(bench.misses(), []);
}

#[test]
fn a_power_up_is_announced_again_only_if_its_i2c_job_had_not_begun() {
    for (begun, announcements) in [(false, 2), (true, 1)] {
        let mut bench = Bench::new("V315H3-L02", "rig-gpio", "");
        bench.executor.command(Command::NeedBusAfterPowerUp(true), None);
        bench.run_for(ms(100));
        if begun {
            bench.ask(Command::HoldBus(Default::default())).unwrap();
        }
        bench.crash(ms(20));
        bench.run_for(ms(2000));
        let power_ups = bench.events.iter().filter(|(_, e)| matches!(e, Event::PoweredUp { .. }));
        assert_eq!(power_ups.count(), announcements);
    }
}

#[test]
fn a_console_that_lit_the_link_between_two_daemons_is_no_miss_of_t4() {
    let mut bench = Bench::lit("V315H3-L02", "rig", "");
    let mode = bench.board.mode();
    bench.off().unwrap();
    let past = Past::Recorded(bench.record().into());
    bench.board.foreign_commit(mode);
    bench.restart(ms(300), Start { past, ..Start::default() });
    bench.run_for(ms(2000));
    assert_eq!((bench.misses(), bench.state()), (vec![], State::On));
    bench.assert_kept();
}
