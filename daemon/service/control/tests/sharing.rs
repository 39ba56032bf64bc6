use super::*;
use crate::hardware::Modesetting;
use crate::service::control::Ticket;
use paneld_model::mode::Mode;
use paneld_model::sequence::Signal::*;

/// Lit, with a compositor's picture up.
pub(super) fn with_compositor() -> Bench {
    let mut bench = Bench::lit("V315H3-L02", "rig", "");
    assert!(bench.board.set_other_master(true), "the screen was handed over");
    bench.board.foreign_commit(bench.board.mode());
    bench.run_for(ms(100));
    bench
}

#[test]
fn master_is_kept_while_off_with_our_own_vcc_and_when_told_to() {
    for (board, config) in [("rig-gpio", ""), ("rig", "handover: false")] {
        assert!(!Bench::lit("V315H3-L02", board, config).board.set_other_master(true));
    }
    let mut bench = Bench::lit("V315H3-L02", "rig", "");
    bench.off().unwrap();
    assert!(!bench.board.set_other_master(true));
}

#[test]
fn the_backlight_follows_another_programs_blanking_and_the_miss_is_its() {
    let mut bench = with_compositor();
    let mode = bench.board.mode();
    bench.board.foreign_commit(None);
    bench.run_for(ms(3000));
    assert_eq!(bench.state(), State::Blanked);
    bench.board.foreign_commit(mode);
    bench.run_for(ms(3000));
    assert_eq!(bench.state(), State::On);

    let report = bench.verdict();
    assert!(bench.time_of(Blon.down()) - bench.time_of(Lvds.down()) <= ms(21));
    assert!(matches!(&report.breaches()[..], [only] if only.starts_with("T6")));
    let [miss] = &bench.misses()[..] else { panic!("{:?}", bench.misses()) };
    assert_eq!(miss.cause, "a simulated compositor stopped the link");
}

#[test]
fn another_programs_illegal_mode_is_warned_of() {
    let mut bench = with_compositor();
    let mode = bench.board.mode().unwrap();
    bench.board.foreign_commit(None);
    bench.run_for(ms(100));
    bench.board.foreign_commit(Some(Mode { htotal: 2000, ..mode }));
    bench.run_for(ms(100));
    assert!(bench.said("a simulated compositor set") && bench.said("outside the panel's limits"));
}

#[test]
fn our_picture_returns_whether_or_not_the_link_went_with_the_compositor() {
    for link_goes in [true, false] {
        let mut bench = with_compositor();
        if link_goes {
            bench.board.foreign_commit(None);
        }
        bench.board.set_other_master(false);
        bench.run_for(ms(3000));
        assert!(bench.board.scanout().unwrap().unwrap().ours && bench.board.is_high(Blon));
        assert_eq!(bench.new_edges().is_empty(), !link_goes);
        assert!(bench.board.set_other_master(true), "the screen was handed over again");
    }
}

#[test]
fn off_under_another_master_stops_the_converter_and_finishes_when_it_lets_go() {
    let mut bench = with_compositor();
    bench.off().unwrap();
    let (state, reason) = bench.core().state();
    assert!(
        state == State::Waiting && reason.to_string().contains("a simulated compositor"),
        "{reason}"
    );
    assert_eq!(bench.new_edges(), [Blon.down(), Pwm.down(), Vbl.down()]);

    let mut done = bench.tell(Command::Off { partly: false });
    bench.run_for(ms(5000));
    assert!(answer(&mut done).is_none());
    bench.board.set_other_master(false);
    bench.run_for(ms(300));
    assert_eq!((answer(&mut done), bench.state()), (Some(Ok(())), State::Off));
    bench.assert_kept();
}

#[test]
fn a_stop_just_after_the_other_master_has_gone_powers_down() {
    let mut bench = with_compositor();
    bench.off().unwrap();
    bench.board.set_other_master(false);
    bench.tell(Command::Exit(Exit::Stop));
    while bench.core().finished().is_none() {
        bench.run_for(ms(10));
    }
    assert!(!bench.board.is_high(Vcc));
}

#[test]
fn a_panel_that_the_bootloader_lit_gets_the_job_that_follows_a_power_up_once() {
    let mut bench = Bench::lit("V315H3-L02", "rig", "");
    let power_ups = |bench: &mut Bench| {
        bench.events.clear();
        bench.executor.command(Command::NeedBusAfterPowerUp(true), None);
        bench.run_for(ms(100));
        bench.events.iter().filter(|(_, event)| matches!(event, Event::PoweredUp { .. })).count()
    };
    bench.restart(ms(100), Start::default());
    assert_eq!((power_ups(&mut bench), bench.board.set_other_master(true)), (1, false));
    bench.run_for(ms(5000));
    bench.crash(ms(100));
    assert_eq!((power_ups(&mut bench), bench.board.set_other_master(true)), (0, true));
}

#[test]
fn on_is_refused_for_another_master_only_while_it_is_there() {
    for switched_off in [true, false] {
        let mut bench = with_compositor();
        if switched_off {
            bench.off().unwrap();
        }
        bench.board.foreign_commit(None);
        bench.run_for(ms(2000));
        assert!(
            bench.on().unwrap_err().to_string().contains("a simulated compositor is DRM master")
        );
        bench.board.set_other_master(false);
        assert_eq!((bench.on(), bench.state()), (Ok(()), State::On));
        assert!(bench.board.set_other_master(true), "the screen was handed over again");
    }
}

#[test]
fn the_bus_waits_for_vcc_to_settle_and_keeps_it_up_but_not_the_lamp() {
    for board in BOARDS {
        let mut bench = Bench::new("V320HK2-PE1", board, "");
        let ticket = Ticket::default();
        bench.ask(Command::HoldBus(ticket.clone())).unwrap();
        bench.new_edges();
        assert!(bench.time_of(I2cEnable.up()) - bench.time_of(Vcc.up()) >= ms(510));

        bench.on().unwrap();
        assert!(!bench.board.set_other_master(true) && !ticket.is_recalled());
        let mut off = bench.tell(Command::Off { partly: true });
        bench.run_for(ms(5000));
        assert!(bench.board.is_high(Vcc) && !bench.board.is_high(Vbl));
        assert!(ticket.is_recalled() && answer(&mut off).is_none());
        bench.tell(Command::ReleaseBus(ticket.clone()));
        bench.run_for(ms(10));
        assert_eq!((answer(&mut off), bench.board.is_high(Vcc)), (Some(Ok(())), false));
        bench.assert_kept();
    }
}

#[test]
fn the_bus_is_refused_while_off_and_while_another_program_could_cut_vcc() {
    let mut bench = with_compositor();
    let hold = |bench: &mut Bench| bench.ask(Command::HoldBus(Ticket::default()));
    assert!(hold(&mut bench).unwrap_err().to_string().contains("a simulated compositor"));
    assert!(!bench.board.is_high(Wp));
    bench.off().unwrap();
    assert!(hold(&mut bench).unwrap_err().to_string().contains("panelctl on"));
}

#[test]
fn the_hand_over_waits_for_the_job_that_follows_a_power_up() {
    let mut bench = Bench::new("V315H3-L02", "rig", "");
    bench.executor.command(Command::NeedBusAfterPowerUp(true), None);
    let mut on = bench.tell(Command::On);
    let ticket = Ticket::default();
    bench.run_for(ms(1000));
    bench.ask(Command::HoldBus(ticket.clone())).unwrap();
    assert!(
        bench.board.is_high(Wp) && answer(&mut on).is_none() && !bench.board.set_other_master(true)
    );
    bench.tell(Command::ReleaseBus(ticket.clone()));
    bench.turn();
    assert!(
        !bench.board.is_high(Wp) && answer(&mut on).is_some() && bench.board.set_other_master(true)
    );
}

#[test]
fn aging_mode_keeps_master_and_ends_before_vcc() {
    let mut bench = Bench::lit("V320HK2-PE1", "rig", "");
    bench.ask(Command::Aging(true)).unwrap();
    assert!(bench.board.is_high(Aging) && !bench.board.set_other_master(true));
    bench.off().unwrap();
    bench.on().unwrap();
    assert!(!bench.board.is_high(Aging));
    bench.assert_kept();
}

#[test]
fn t5_counts_afresh_after_a_sleep_under_another_master() {
    let mut bench = with_compositor();
    bench.ask(Command::Suspend).unwrap();
    let mode = bench.board.mode();
    bench.board.foreign_commit(None);
    bench.board.foreign_commit(mode);
    bench.ask(Command::Resume).unwrap();
    assert_eq!(bench.state(), State::On);
    bench.assert_kept();
}

#[test]
fn a_compositor_that_dies_finds_the_screen_free_when_it_comes_back() {
    for away in (0..1900).step_by(97).chain((2100..3500).step_by(97)) {
        let mut bench = with_compositor();
        bench.board.foreign_commit(None);
        bench.board.set_other_master(false);
        bench.run_for(ms(away));
        assert!(bench.board.set_other_master(true), "after {away} ms");
    }
}

#[test]
fn a_master_that_has_set_no_mode_is_named_as_the_cause_of_a_dark_panel() {
    let mut bench = Bench::new("V315H3-L02", "rig", "");
    bench.board.set_other_master(true);
    bench.run_for(ms(2000));
    let (state, reason) = bench.core().state();
    assert_eq!(state, State::Blanked);
    assert!(
        reason.to_string().starts_with("a simulated compositor is DRM master and has set no mode")
    );
}
