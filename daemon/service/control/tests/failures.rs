//! Devices that fail for good or hang, and requests that come at a bad time.

use super::*;
use crate::hardware::sim::{Fate, Fault};
use crate::service::control::{Brightness, StereoRequest, Ticket};
use paneld_model::sequence::Signal::{self, *};
use paneld_model::units::{Frequency, Percent};

const SENSOR: &str = "temperature: { hwmon: air }";

#[test]
fn a_pin_that_will_not_rise_for_the_bus_is_retried_slowly_and_the_job_is_told() {
    for pin in [I2cEnable, Wp] {
        let mut bench = Bench::lit("V320HK2-PE1\npins: { wp: low }", "rig-gpio", "");
        let (ticket, calls) = (Ticket::default(), Arc::new(std::sync::Mutex::new(0)));
        let counted = calls.clone();
        bench.board.set_fates(move |signal| {
            *counted.lock().unwrap() += 1;
            Fate { fails: signal == pin, ..Fate::default() }
        });
        let refusal = (bench.ask(Command::HoldBus(ticket.clone())))
            .and_then(|()| {
                bench.ask(Command::WriteProtection { ticket: ticket.clone(), protected: false })
            })
            .unwrap_err();
        assert_eq!(refusal.code(), "device_failed");
        bench.run_for(ms(10_000));
        assert!(
            *calls.lock().unwrap() < 30 && !bench.board.is_high(Blon) && bench.board.is_high(Vcc)
        );

        bench.tell(Command::ReleaseBus(ticket));
        bench.off().unwrap();
        assert!(!bench.board.is_high(Vcc));
        bench.assert_kept();
    }
}

#[test]
fn a_failure_of_the_pwm_is_no_concern_of_an_eeprom_write() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    let ticket = Ticket::default();
    let protect = |protected| Command::WriteProtection { ticket: ticket.clone(), protected };
    bench.ask(Command::HoldBus(ticket.clone())).unwrap();
    bench.ask(protect(false)).unwrap();
    bench.board.inject(Fault::Fails(Pwm), true).unwrap();
    bench.tell(Command::Brightness { request: Brightness::To(Percent(30.0)), fade: None });
    bench.run_for(ms(3000));
    assert!(!bench.board.is_high(Blon) && ticket.is_recalled());
    assert_eq!(bench.ask(protect(true)), Ok(()));
    assert!(bench.board.is_high(Wp) && bench.board.is_high(Vcc));
}

#[test]
fn a_fault_puts_the_lamp_out_while_a_commit_is_under_way() {
    let mut bench = Bench::lit("V370H4-LE2", "rig", "");
    let slow =
        |signal| Fate { before: ms(if signal == Lvds { 500 } else { 0 }), ..Fate::default() };
    bench.board.set_fates(slow);
    bench.tell(Command::Rate(Frequency::from_hz(50.0)));
    bench.run_for(ms(100));
    let start = bench.now();
    bench.board.set_converter_fault(true);
    bench.run_for(ms(100));
    bench.new_edges();
    assert!((ms(20)..ms(21)).contains(&(bench.time_of(Blon.down()) - start)));
}

#[test]
fn off_returns_and_a_stop_ends_although_a_commit_hangs() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    let hang =
        |signal| Fate { before: ms(if signal == Lvds { 3_600_000 } else { 0 }), ..Fate::default() };
    bench.board.set_fates(hang);
    let start = bench.now();
    assert!(bench.off().unwrap_err().to_string().contains("the display driver has not answered"));
    assert!(bench.now() - start < ms(10_000));
    assert!(bench.board.is_high(Vcc) && !bench.board.is_high(Vbl));
    bench.run_for(ms(21_000));
    let rate = Command::Rate(Frequency::from_hz(50.0));
    for command in [Command::Clear, Command::On, rate, Command::Off { partly: false }] {
        assert_eq!(bench.ask(command).unwrap_err().code(), "device_failed");
    }
    bench.tell(Command::Exit(Exit::Stop));
    assert!(matches!(bench.core().finished(), Some((Exit::Stop, Some(_)))));
}

#[test]
fn a_failure_that_has_passed_does_not_cut_a_later_stop_short() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.board.inject(Fault::Fails(Lvds), true).unwrap();
    bench.off().unwrap_err();
    bench.run_for(ms(40_000));
    bench.on().unwrap();
    bench.board.inject(Fault::Fails(Lvds), false).unwrap();
    bench.tell(Command::Exit(Exit::Stop));
    while bench.core().finished().is_none() {
        bench.run_for(ms(1));
    }
    assert!(Signal::ALL.iter().all(|&signal| !bench.board.is_high(signal)));
}

#[test]
fn a_reading_that_hangs_is_reported_within_ten_seconds() {
    let mut bench = Bench::lit("V315H3-L02", "rig", SENSOR);
    bench.sense(Ok(Celsius(30.0)));
    bench.run_for(ms(8000));
    assert!(!bench.said("stale"));
    bench.run_for(ms(2000));
    let temperature = bench.status().temperature.unwrap();
    assert!(bench.said("stale") && temperature.celsius.is_none() && temperature.error.is_some());
    bench.sense(Ok(Celsius(30.0)));
    assert!(bench.said("sensor is back"));
}

#[test]
fn an_on_that_heat_refuses_lights_nothing_later() {
    for heat_comes_first in [true, false] {
        let mut bench = Bench::new("V315H3-L02", "rig", &format!("{SENSOR}\nstart: off"));
        bench.sense(Ok(Celsius(if heat_comes_first { 60.0 } else { 30.0 })));
        let mut on = bench.tell(Command::On);
        bench.run_for(ms(100));
        assert_eq!(bench.heat(60.0).0, State::Off);
        assert_eq!(answer(&mut on).unwrap().unwrap_err().code(), "overheated");
        assert!(!bench.status().reason.contains("cooled"));
        assert_eq!(bench.heat(30.0).0, State::Off);
        assert!(!bench.new_edges().contains(&Blon.up()));
    }
}

#[test]
fn a_rate_that_is_configured_during_3d_holds_after_it() {
    let mut bench = Bench::lit("V320BK1-LS5", "rig-gpio", "rate: 50 Hz");
    let stereo = |on| Command::Stereo(StereoRequest { on: Some(on), ..StereoRequest::default() });
    bench.ask(Command::Rate(Frequency::from_hz(48.0))).unwrap();
    bench.ask(stereo(true)).unwrap();
    bench.reload(setup("V320BK1-LS5", "rig-gpio", "rate: 60 Hz")).unwrap();
    bench.ask(stereo(false)).unwrap();
    assert_eq!(bench.board.mode().unwrap().rate().hz().round(), 60.0);
}

#[test]
fn a_lamp_strikes_at_its_own_duty_and_then_takes_the_brightness() {
    let panel = "V315H3-L02\nbacklight: { strike_duty: 100 % }";
    let mut bench = Bench::new(panel, "rig", "brightness: { default: 0 % }");
    for _ in 0..2 {
        bench.on().unwrap();
        bench.run_for(ms(1499));
        assert_eq!(bench.board.duty_now(), Some(Percent::FULL));
        bench.run_for(ms(2));
        assert_eq!(bench.board.duty_now(), Some(Percent(20.0)));
        bench.off().unwrap();
    }
}

#[test]
fn off_returns_whichever_signal_fails_for_good() {
    let rules = Rules::new(&setup("V315H3-L02", "rig-gpio", ""));
    for signal in rules.signals.iter() {
        let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
        bench.board.inject(Fault::Fails(signal), true).unwrap();
        assert!(bench.off().unwrap_err().to_string().contains(&signal.to_string()));
        bench.board.inject(Fault::Fails(signal), false).unwrap();
        bench.run_for(ms(2000));
        assert!(Signal::ALL.iter().all(|&signal| !bench.board.is_high(signal)), "{signal}");
        bench.assert_misses_only_maxima_and_says_so();
    }
}

#[test]
fn the_manual_lists_every_code() {
    let manual = include_str!("../../../../docs/commands.md");
    for source in [include_str!("../../refusal.rs"), include_str!("../../../hardware/error.rs")] {
        let arms = source.split_once("pub fn code").unwrap().1.split_once("\n    }\n").unwrap().0;
        let codes: Vec<_> = arms.split('"').skip(1).step_by(2).collect();
        assert!(codes.len() >= 5);
        codes.iter().for_each(|code| assert!(manual.contains(&format!("`{code}`")), "{code}"));
    }
}
