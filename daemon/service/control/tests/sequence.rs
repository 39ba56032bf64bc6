use super::*;
use crate::hardware::sim::Fate;
use crate::service::control::StereoRequest;
use paneld_model::sequence::Signal::{self, *};
use paneld_model::units::Frequency;

#[test]
fn lights_and_stops_within_a_hundredth_of_the_floors() {
    for board in BOARDS {
        let mut bench = Bench::new("V315H3-L02", board, "");
        bench.on().unwrap();
        bench.off().unwrap();
        bench.new_edges();
        let start = bench.time_of(Blon.up()) - bench.time_of(Vcc.up());
        let stop = bench.time_of(Vbl.down()) - bench.time_of(Blon.down());
        assert!((ms(510)..ms(515)).contains(&start), "{start}");
        assert!((ms(300)..ms(303)).contains(&stop), "{stop}");
        assert!(bench.time_of(Vbl.up()) > bench.time_of(Lvds.up()));
        bench.assert_kept();
    }
}

#[test]
fn off_may_come_at_any_moment_of_a_start_and_on_at_any_moment_of_a_stop() {
    for (panel, board) in PANELS.iter().flat_map(|panel| BOARDS.map(|board| (panel, board))) {
        let mut bench = Bench::new(panel, board, "");
        for moment in (0..15).chain((15..1100).step_by(23)) {
            let mut start = bench.tell(Command::On);
            bench.run_for(ms(moment));
            bench.off().unwrap();
            assert!(answer(&mut start).is_some(), "the start was answered one way or the other");
            assert!(Signal::ALL.iter().all(|&signal| !bench.board.is_high(signal)));

            bench.on().unwrap();
            bench.tell(Command::Off { partly: true });
            bench.run_for(ms(moment / 3));
            bench.on().unwrap();
            assert!(bench.board.is_high(Blon));
            bench.off().unwrap();
            bench.run_for(ms(600));
            bench.new_edges();
        }
        bench.assert_kept();
        assert_eq!(bench.misses(), []);
    }
}

#[test]
fn on_during_t6_needs_no_power_cycle() {
    let mut bench = Bench::lit("V370H4-LE2", "rig-gpio", "");
    bench.tell(Command::Off { partly: true });
    bench.run_for(ms(50));
    bench.on().unwrap();
    assert_eq!(bench.new_edges(), [Blon.down(), Pwm.down(), Pwm.up(), Blon.up()]);
}

#[test]
fn nothing_is_due_at_rest_but_the_hourly_save() {
    for board in BOARDS {
        let mut bench = Bench::lit("V315H3-L02", board, "");
        assert!(bench.turn().unwrap() - bench.now() > Span::from_secs(3500));
        bench.off().unwrap();
        assert_eq!(bench.turn(), None);
    }
}

#[test]
fn a_failure_at_any_call_of_a_start_ends_in_the_ordered_power_down() {
    for (board, botched) in BOARDS.iter().flat_map(|b| [false, true].map(|f| (b, f))) {
        let mut failed = 0;
        for doomed in 0.. {
            let mut bench = Bench::new("V315H3-L02", board, "");
            let mut calls = 0..;
            bench.board.set_fates(move |_| Fate {
                fails: calls.next() == Some(doomed),
                botched,
                ..Fate::default()
            });
            let Err(cause) = bench.on().map_err(|refusal| refusal.to_string()) else { break };
            failed += 1;
            assert!(cause.contains("the simulated"), "{cause}");
            assert_eq!(bench.state(), State::Fault);
            assert!(Signal::ALL.iter().all(|&signal| !bench.board.is_high(signal)));
            bench.on().unwrap();
            bench.assert_kept();
        }
        assert!(failed >= 5, "{failed}");
    }
}

#[test]
fn vcc_stays_up_under_a_link_that_will_not_stop() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    let refuse_link = |signal| Fate { fails: signal == Lvds, ..Fate::default() };
    bench.board.set_fates(refuse_link);
    assert!(bench.off().unwrap_err().to_string().contains("LVDS failed"));
    assert!(bench.board.is_high(Vcc) && !bench.board.is_high(Vbl));

    bench.board.set_fates(|_| Fate::default());
    bench.run_for(ms(2000));
    assert!(!bench.board.is_high(Vcc));
    bench.assert_kept();
}

#[test]
fn a_stop_keeps_trying_such_a_link_for_half_a_minute() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.board.set_fates(|signal| Fate { fails: signal == Lvds, ..Fate::default() });
    bench.tell(Command::Exit(Exit::Stop));
    bench.run_for(ms(29_000));
    assert!(bench.core().finished().is_none() && bench.board.is_high(Vcc));
    bench.run_for(ms(3000));
    assert!(bench.core().finished().unwrap().1.unwrap().to_string().contains("LVDS failed"));
}

#[test]
fn a_maximum_that_latency_breaks_is_reported() {
    let mut bench = Bench::new("V315H3-L02", "rig-gpio", "");
    bench.board.set_fates(|_| Fate::default());
    bench.run_for(ms(5));
    bench.time.pass(ms(75));
    bench.on().unwrap();
    let [miss] = &bench.misses()[..] else { panic!("{:?}", bench.misses()) };
    assert_eq!(
        (miss.symbol.as_deref(), miss.measured_ms, &*miss.cause),
        (Some("T2"), 70.0, "latency")
    );
    assert_eq!(bench.verdict().breaches().len(), 1);
}

#[test]
fn a_commit_that_only_straddles_a_maximum_is_uncertain_and_no_miss() {
    let mut bench = Bench::new("V315H3-L02", "rig-gpio", "");
    bench.board.set_fates(|signal| Fate {
        after: ms(if signal == Lvds { 70 } else { 0 }),
        ..Fate::default()
    });
    bench.on().unwrap();
    assert_eq!(bench.misses(), []);
    assert!(bench.said("uncertain: T2 (VCC on to LVDS on) was between 0 ms and 70 ms"));
    bench.assert_kept();
}

#[test]
fn early_edges_wait_so_that_later_maxima_hold() {
    let limits = "V320HK2-PE1
power:
  lvds_to_vcc_off: { min: 30 ms }
  options_to_vcc_off: { max: 5 ms }
  vbl_to_pwm: { min: 100 ms, max: 120 ms }
  pwm_to_backlight: { min: 300 ms, max: 320 ms }
lvds: { mapping: ~, sellvds: { vesa: high, jeida: low } }";
    let mut bench = Bench::new(limits, "rig-gpio", "");
    bench.on().unwrap();
    bench.off().unwrap();
    bench.new_edges();
    assert!(bench.time_of(Blon.up()) - bench.time_of(Lvds.up()) < ms(1001));
    bench.assert_kept();
}

#[test]
fn a_dimming_input_tied_high_still_gets_both_waits() {
    let board = "rig-gpio\npwm: ~";
    let mut bench =
        Bench::new("V370H4-LE2\npower: { lvds_to_backlight: { min: 0 ms } }", board, "");
    bench.on().unwrap();
    bench.new_edges();
    assert!(bench.time_of(Blon.up()) - bench.time_of(Vbl.up()) >= ms(430));
}

#[test]
fn a_stop_finishes_only_when_everything_is_down() {
    let mut bench = Bench::lit("V315H3-L02", "rig", "");
    bench.tell(Command::Exit(Exit::Stop));
    bench.run_for(ms(299));
    assert_eq!(bench.core().finished(), None);
    assert!(bench.on().is_err());
    bench.run_for(ms(2));
    assert_eq!(bench.core().finished(), Some((Exit::Stop, None)));
    bench.assert_kept();
}

#[test]
fn a_rate_change_is_a_power_cycle_and_an_impossible_one_is_nothing() {
    for board in BOARDS {
        let mut bench = Bench::lit("V370H4-LE2", board, "");
        let mut rate = |hz| bench.ask(Command::Rate(Frequency::from_hz(hz)));
        assert!(rate(55.0).is_err());
        rate(60.0).unwrap();
        assert_eq!(bench.new_edges(), []);
        bench.ask(Command::Rate(Frequency::from_hz(50.0))).unwrap();
        assert!(bench.new_edges().contains(&Vcc.down()));
        assert!((bench.board.mode().unwrap().rate().hz() - 50.0).abs() < 0.005);
        bench.assert_kept();
    }
}

#[test]
fn stereo_takes_a_power_cycle_unless_the_live_switch_is_asked_for() {
    for live in [false, true] {
        let config = format!("stereo: {{ live_switch: {live} }}\nbrightness: {{ default: 30 % }}");
        let mut bench = Bench::lit("V320BK1-LS5", "rig-gpio", &config);
        let flat = bench.board.duty_now();
        for on in [true, false] {
            let request = StereoRequest { on: Some(on), ..StereoRequest::default() };
            bench.ask(Command::Stereo(request)).unwrap();
            assert_eq!(bench.new_edges().contains(&Vcc.down()), !live);
            assert_eq!(bench.board.is_high(Mode3d), on);
            assert_eq!(
                bench.board.mode().unwrap().rate().hz().round(),
                if on { 120.0 } else { 60.0 }
            );
            assert_eq!(
                bench.board.duty_now(),
                if on { Some(paneld_model::units::Percent::FULL) } else { flat }
            );
        }
        bench.assert_kept();
    }
}

#[test]
fn stereo_is_refused_with_the_kernels_vcc() {
    let mut bench = Bench::lit("V320BK1-LS5", "rig", "");
    let request = StereoRequest { on: Some(true), ..StereoRequest::default() };
    let refusal = bench.ask(Command::Stereo(request)).unwrap_err();
    assert!(refusal.to_string().contains("`vcc: daemon`"));
    assert_eq!(bench.new_edges(), []);
}

#[test]
fn a_reload_is_taken_whole_or_not_at_all() {
    let mut bench = Bench::lit("V370H4-LE2", "rig-gpio", "");
    let dimmer = "brightness: { default: 0 % }";
    for refused in ["rate: 55 Hz", "mapping: jeida"] {
        let new = setup("V370H4-LE2", "rig-gpio", &format!("{dimmer}\n{refused}"));
        assert!(bench.reload(new).is_err());
    }
    assert!(bench.reload(setup("V315H3-L02", "rig-gpio", dimmer)).is_err());
    bench.run_for(ms(2000));
    assert_eq!((bench.new_edges(), bench.board.duty_now().unwrap().0), (vec![], 100.0));

    bench.reload(setup("V370H4-LE2", "rig-gpio", &format!("{dimmer}\nrate: 50 Hz"))).unwrap();
    bench.run_for(ms(2000));
    assert_eq!(bench.board.duty_now().unwrap().0, 10.0);
    assert_eq!(bench.board.mode().unwrap().rate().hz().round(), 50.0);
    bench.assert_kept();
}

#[test]
fn on_before_a_sleep_waits_for_the_waking() {
    let mut bench = Bench::new("V315H3-L02", "rig", "start: off");
    bench.ask(Command::Suspend).unwrap();
    assert!(bench.on().unwrap_err().to_string().contains("panelctl resume"));
    bench.run_for(ms(2000));
    assert_eq!(bench.new_edges(), []);
    bench.ask(Command::Resume).unwrap();
    assert!(bench.board.is_high(Blon));
}

#[test]
fn resume_restores_what_suspend_found() {
    for on in [true, false] {
        let mut bench = Bench::lit("V315H3-L02", "rig", "");
        if !on {
            bench.off().unwrap();
        }
        bench.ask(Command::Suspend).unwrap();
        assert!(!bench.board.is_high(Vcc) && !bench.board.is_high(Vbl));
        bench.ask(Command::Resume).unwrap();
        assert_eq!(bench.board.is_high(Blon), on);
        bench.assert_kept();
    }
}
