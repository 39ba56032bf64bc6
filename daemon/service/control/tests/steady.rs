//! What an I2C job, a reload and `status` may rely on.

use paneld_model::patterns::Pattern;
use paneld_model::sequence::Signal::{self, *};
use paneld_model::units::{Frequency, Percent};

use super::sharing::with_compositor;
use super::*;
use crate::service::control::{Brightness, Ticket};

fn declared(name: &str) -> Signal {
    name.parse::<paneld_model::profile::Name>().unwrap().into()
}

#[test]
fn the_bus_is_not_granted_half_way_through_a_stop_that_on_has_turned_round() {
    let panel = "V315H3-L02\nsignals: { avdd: { kind: rail } }
rules: [{ from: avdd off, to: lvds off, min: 500 ms, max: 600 ms }]";
    let mut bench = Bench::lit(panel, "rig-gpio\nlines: { avdd: { name: AVDD } }", "");
    let avdd = declared("avdd");
    bench.tell(Command::Off { partly: true });
    bench.run_for(ms(50));
    assert!(!bench.board.is_high(avdd) && bench.board.is_high(Lvds));
    bench.tell(Command::On);
    bench.ask(Command::HoldBus(Ticket::default())).unwrap();
    assert!(bench.new_edges().contains(&Vcc.down()) && bench.board.is_high(avdd));
    bench.run_for(ms(2000));
    bench.assert_kept();
}

#[test]
fn a_reload_that_moves_wp_waits_for_the_job_and_any_other_does_not() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    let ticket = Ticket::default();
    bench.ask(Command::HoldBus(ticket.clone())).unwrap();
    bench.ask(Command::WriteProtection { ticket: ticket.clone(), protected: false }).unwrap();
    bench.new_edges();
    bench.reload(setup("V315H3-L02", "rig-gpio", "brightness: { fade: 1 s }")).unwrap();
    assert!(!ticket.is_recalled());

    let flipped = setup("V315H3-L02\npins: { wp: low }", "rig-gpio", "");
    let mut reload = bench.tell(Command::Reload(flipped.clone()));
    let mut next = bench.tell(Command::HoldBus(Ticket::default()));
    bench.run_for(ms(5000));
    assert_eq!((bench.new_edges(), answer(&mut reload)), (vec![], None));
    assert!(ticket.is_recalled());
    bench.tell(Command::ReleaseBus(ticket));
    assert_eq!(answer(&mut reload), Some(Ok(())));
    let Ok(Ok(Answer::Bus(by))) = next.try_recv() else { panic!("the next job has no bus") };
    assert!(Arc::ptr_eq(&by, &flipped) && !bench.board.is_high(Wp));
}

#[test]
fn a_tuning_does_not_hold_up_on_keeps_its_picture_and_is_recalled_by_a_dark_lamp() {
    let mut bench = Bench::new("V315H3-L02", "rig", "");
    bench.executor.command(Command::NeedBusAfterPowerUp(true), None);
    let (mut on, ticket) = (bench.tell(Command::On), Ticket::default());
    bench.ask(Command::HoldBus(ticket.clone())).unwrap();
    bench.run_for(ms(1000));
    assert_eq!(answer(&mut on), None);
    bench.tell(Command::BeginTuning(ticket.clone()));
    assert_eq!(answer(&mut on), Some(Ok(())));
    assert!(!bench.board.set_other_master(true), "the job still has the screen");
    assert_eq!(bench.ask(Command::ShowPicture { two_pictures: false }), Err(Refusal::Tuning));
    bench.board.set_converter_fault(true);
    assert!(!ticket.is_recalled());
    while bench.state() == State::On {
        bench.run_for(ms(10));
    }
    assert!(ticket.is_recalled());
}

#[test]
fn a_rail_that_follows_vbl_stays_up_under_a_job_while_the_lamp_goes_out() {
    let panel =
        "V315H3-L02\nsignals: { avdd: { kind: rail } }\nrules: [{ from: vbl on, to: avdd on }]";
    let mut bench = Bench::lit(panel, "rig-gpio\nlines: { avdd: { name: AVDD } }", "");
    let ticket = Ticket::default();
    bench.ask(Command::HoldBus(ticket.clone())).unwrap();
    bench.tell(Command::Off { partly: true });
    bench.run_for(ms(5000));
    assert!(bench.board.is_high(declared("avdd")) && !bench.board.is_high(Blon));
    bench.tell(Command::ReleaseBus(ticket));
    bench.off().unwrap();
    bench.assert_kept();
}

#[test]
fn a_holder_is_refused_a_pin_that_a_rule_ties_to_a_lamp_that_is_out() {
    let mut bench = Bench::lit("V315H3-L02\nrules: [{ from: blon on, to: wp on }]", "rig-gpio", "");
    let ticket = Ticket::default();
    let protect = |protected| Command::WriteProtection { ticket: ticket.clone(), protected };
    bench.ask(Command::HoldBus(ticket.clone())).unwrap();
    bench.ask(protect(false)).unwrap();
    bench.tell(Command::Off { partly: true });
    assert_eq!(bench.ask(protect(true)), Err(Refusal::PinBarred));
}

#[test]
fn wp_stays_put_under_a_job_when_another_program_stops_the_link() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.ask(Command::HoldBus(Ticket::default())).unwrap();
    bench.board.admit_intruder();
    bench.board.foreign_commit(None);
    bench.run_for(ms(1000));
    assert!(bench.board.is_high(Wp) && bench.board.is_high(Vcc) && !bench.board.is_high(Blon));
}

#[test]
fn a_brightness_whose_write_fails_is_refused() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.board.inject(crate::hardware::sim::Fault::Fails(Pwm), true).unwrap();
    let request = Brightness::To(Percent(30.0));
    let refusal = bench.ask(Command::Brightness { request, fade: None }).unwrap_err();
    assert_eq!(refusal.code(), "device_failed");
}

#[test]
fn letting_full_duty_go_does_not_wait_for_a_fade() {
    let mut bench = Bench::lit("V315B5-L08", "rig-gpio", "");
    let (request, start) = (Brightness::To(Percent(10.0)), bench.now());
    bench.tell(Command::Brightness { request, fade: Some(ms(60_000)) });
    bench.run_for(ms(30_000));
    for held in [true, false] {
        bench.ask(Command::HoldFullDuty(held)).unwrap();
        bench.run_for(ms(50));
        assert_eq!(bench.board.duty_now() == Some(Percent::FULL), held);
    }
    assert!(bench.now() - start < ms(30_200));
}

#[test]
fn a_rule_that_is_newer_than_its_edges_is_not_missed() {
    let (panel, board) =
        ("V315B5-L08\nsignals: { b: { kind: pin } }", "rig-gpio\nlines: { b: { name: B } }");
    let stricter = format!("{panel}\nrules: [{{ from: vbl on, to: b on, max: 300 ms }}]");
    for by_restart in [false, true] {
        let mut bench = Bench::lit(panel, board, "");
        if by_restart {
            bench.setup = setup(&stricter, board, "");
            bench.crash(ms(10));
        } else {
            bench.reload(setup(&stricter, board, "")).unwrap();
        }
        bench.off().unwrap();
        bench.on().unwrap();
        assert_eq!(bench.misses(), []);
    }
}

#[test]
fn a_reload_keeps_what_was_measured_of_the_rules_that_it_leaves_alone() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.reload(setup("V315H3-L02\npower: { vcc_off: { min: 2 s } }", "rig-gpio", "")).unwrap();
    let intervals = bench.status().intervals;
    assert!(intervals.iter().any(|it| it.rule == "lvds_to_backlight" && it.last_ms.is_some()));
}

#[test]
fn a_reason_ends_with_what_it_explains() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "temperature: { hwmon: air }");
    let rate = |hz| Command::Rate(Frequency::from_hz(hz));
    let mut changed = bench.tell(rate(50.0));
    bench.run_for(ms(100));
    assert_eq!(bench.status().reason, "changing the frame rate");
    bench.run_for(ms(3000));
    assert_eq!(answer(&mut changed), Some(Ok(())));
    assert_eq!(bench.status().reason, "asked to switch on");
    bench.off().unwrap();
    bench.ask(rate(60.0)).unwrap();
    assert_eq!(bench.status().reason, "asked to switch off");

    let _on = bench.tell(Command::On);
    bench.heat(70.0);
    assert_eq!(bench.status().reason, "the air was too hot to switch on");
}

#[test]
fn a_pattern_is_reported_only_while_the_panel_is_sent_it() {
    let shows = |bench: &Bench| bench.core().shows(Pattern::BLACK);
    let mut bench = Bench::lit("V315H3-L02", "rig", "");
    bench.ask(Command::ShowPicture { two_pictures: false }).unwrap();
    assert!(shows(&bench) && !bench.core().shows("3d-wb".parse().unwrap()));
    bench.off().unwrap();
    assert!(!shows(&bench));
    bench.on().unwrap();
    assert!(shows(&bench));
    assert!(!shows(&with_compositor()));
}

#[test]
fn an_unannounced_sleep_is_a_miss_wherever_our_own_lines_stayed_up() {
    let slept = Command::Slept { duration: Some(ms(5000)) };
    for (board, missed, cycles) in [
        ("rig", &["backlight_to_lvds_off"][..], false),
        ("rig-gpio", &["vcc_to_lvds", "lvds_to_vcc_off", "backlight_to_lvds_off"], true),
        ("rig\nconverter: kernel", &[], false),
    ] {
        let mut bench = Bench::lit("V315H3-L02", board, "");
        bench.ask(slept.clone()).unwrap();
        bench.run_for(ms(3000));
        let misses = bench.misses();
        assert_eq!(misses.iter().map(|miss| &*miss.rule).collect::<Vec<_>>(), missed, "{board}");
        assert!(misses.iter().all(|miss| miss.cause == "the system slept unannounced"));
        assert_eq!((bench.new_edges().contains(&Vcc.down()), bench.state()), (cycles, State::On));
        assert!(bench.said("systemctl suspend"));
    }
    let mut bench = with_compositor();
    bench.ask(Command::Suspend).unwrap();
    bench.ask(slept).unwrap();
    assert!(bench.misses().is_empty() && !bench.said("slept"));
}
