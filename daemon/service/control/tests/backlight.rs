use super::*;
use crate::hardware::Error;
use crate::service::control::Brightness::{self, By, To};
use paneld_model::sequence::Signal::*;
use paneld_model::units::Percent;

impl Bench {
    pub(super) fn dim(&mut self, request: Brightness) -> f64 {
        self.ask(Command::Brightness { request, fade: None }).unwrap();
        self.duty()
    }

    fn duty(&self) -> f64 {
        self.board.duty_now().map_or(0.0, |duty| duty.0)
    }

    pub(super) fn heat(&mut self, degrees: f64) -> (State, f64) {
        self.sense(Ok(Celsius(degrees)));
        self.run_for(ms(3000));
        (self.state(), self.duty())
    }
}

#[test]
fn brightness_stops_at_both_ends_and_never_under_the_lowest_duty() {
    let mut bench = Bench::lit("V315H3-L02", "rig", "brightness: { curve: linear }");
    let requests = [To(Percent(50.0)), By(Percent(-80.0)), By(Percent(25.0)), By(Percent(500.0))];
    assert_eq!(requests.map(|request| bench.dim(request)), [60.0, 20.0, 40.0, 100.0]);
}

#[test]
fn a_fade_moves_one_way_and_ends_on_time() {
    let mut bench = Bench::lit("V370H4-LE2", "rig", "");
    let mut done =
        bench.tell(Command::Brightness { request: To(Percent(0.0)), fade: Some(ms(500)) });
    let mut duty = 100.0;
    for _ in 0..9 {
        bench.run_for(ms(50));
        assert!(bench.duty() < duty && answer(&mut done).is_none());
        duty = bench.duty();
    }
    bench.run_for(ms(51));
    assert_eq!((bench.duty(), answer(&mut done)), (10.0, Some(Ok(()))));
}

#[test]
fn the_duty_holds_still_until_the_lamp_has_struck() {
    let mut bench = Bench::new("V315H3-L02", "rig", "");
    bench.run_for(ms(200));
    assert_eq!(bench.dim(To(Percent(0.0))), 20.0);
    bench.new_edges();
    assert!(bench.now() - bench.time_of(Blon.up()) >= ms(1500));
}

#[test]
fn a_fault_counts_after_its_debounce_and_a_glitch_never() {
    for panel in &PANELS[..4] {
        let mut bench = Bench::lit(panel, "rig", "");
        for _ in 0..10 {
            for fault in [true, false] {
                bench.board.set_converter_fault(fault);
                bench.run_for(ms(if fault { 19 } else { 1 }));
            }
        }
        assert_eq!(bench.new_edges(), []);
        let start = bench.now();
        bench.board.set_converter_fault(true);
        bench.run_for(ms(100));
        assert_eq!(bench.new_edges()[0], Blon.down());
        assert!((ms(20)..ms(21)).contains(&(bench.time_of(Blon.down()) - start)));
        assert_eq!(bench.state(), State::Retrying);
    }
}

#[test]
fn the_status_pin_means_nothing_until_the_lamp_has_struck() {
    let mut bench = Bench::new("V315H3-L02", "rig", "");
    bench.board.set_converter_fault(true);
    bench.on().unwrap();
    bench.run_for(ms(1490));
    bench.board.set_converter_fault(false);
    bench.run_for(ms(5000));
    assert!(!bench.new_edges().contains(&Blon.down()));
}

#[test]
fn a_lasting_fault_is_retried_and_then_latched_until_cleared() {
    let mut bench =
        Bench::lit("V370H4-LE2", "rig-gpio", "faults: { retries: 2, retry_delay: 0 ms }");
    bench.board.set_converter_fault(true);
    bench.run_for(ms(60_000));
    assert_eq!(bench.new_edges().iter().filter(|&&edge| edge == Blon.up()).count(), 2);
    assert!(!bench.board.is_high(Vcc) && !bench.board.is_high(Vbl));

    bench.board.set_converter_fault(false);
    bench.crash(ms(10));
    assert!(bench.on().unwrap_err().to_string().contains("3 times in a row"));
    assert_eq!(bench.state(), State::Fault);
    bench.ask(Command::Clear).unwrap();
    assert_eq!(bench.state(), State::On);
    bench.assert_kept();
}

#[test]
fn faults_far_apart_never_latch() {
    let mut bench = Bench::lit("V370H4-LE2", "rig", "faults: { retries: 1 }");
    for _ in 0..5 {
        bench.board.set_converter_fault(true);
        bench.run_for(ms(30));
        bench.board.set_converter_fault(false);
        bench.run_for(ms(70_000));
        assert_eq!(bench.state(), State::On);
    }
}

#[test]
fn a_lamp_that_misses_its_first_strike_every_day_never_latches() {
    let mut bench = Bench::new("V370H4-LE2", "rig", "start: off\nfaults: { retries: 1 }");
    for _ in 0..3 {
        bench.board.set_converter_fault(true);
        bench.on().unwrap();
        while bench.state() == State::On {
            bench.run_for(ms(50));
        }
        bench.board.set_converter_fault(false);
        bench.run_for(ms(70_000));
        assert_eq!(bench.state(), State::On);
        bench.off().unwrap();
    }
}

#[test]
fn heat_dims_then_powers_down_and_cooling_restores_with_hysteresis() {
    let config = "temperature: { hwmon: air }\nbrightness: { curve: linear }";
    let mut bench = Bench::lit("V315H3-L02", "rig", config);
    assert_eq!(bench.heat(45.0), (State::On, 100.0));
    assert_eq!(bench.heat(47.5), (State::On, 60.0));
    assert_eq!(bench.heat(50.0), (State::On, 20.0));
    assert_eq!(bench.heat(50.1), (State::Overheated, 0.0));
    assert!(!bench.board.is_high(Vcc) && bench.on().is_err());
    assert_eq!(bench.heat(45.1), (State::Overheated, 0.0));
    assert_eq!(bench.heat(45.0), (State::On, 100.0));
    bench.assert_kept();
}

#[test]
fn a_lost_sensor_is_reported_and_its_last_verdict_stands_until_cleared() {
    let mut bench = Bench::lit("V315H3-L02", "rig", "temperature: { hwmon: air }");
    bench.heat(60.0);
    bench.sense(Err(Error::failed("unplugged")));
    bench.run_for(ms(3000));
    assert!(bench.said("sensor is lost: unplugged") && bench.state() == State::Overheated);
    bench.ask(Command::Clear).unwrap();
    assert_eq!(bench.state(), State::On);
    assert!(bench.status().warnings.concat().contains("unplugged"));
}

#[test]
fn only_lit_time_is_counted_and_a_crash_loses_none() {
    let mut bench = Bench::lit("V370H4-LE2", "rig", "");
    bench.run_for(Span::from_secs(5400));
    bench.crash(ms(10));
    bench.run_for(Span::from_secs(1800));
    bench.off().unwrap();
    bench.run_for(Span::from_secs(9000));
    assert!((bench.core().saved(bench.now()).lit_hours - 2.0).abs() < 0.001);
}

#[test]
fn a_brightness_that_never_rests_is_saved_once_a_minute() {
    let mut bench = Bench::lit("V370H4-LE2", "rig", "");
    for second in 0..600 {
        bench.tell(Command::Brightness {
            request: To(Percent(f64::from(second % 100))),
            fade: None,
        });
        bench.run_for(ms(1000));
    }
    assert_eq!(bench.saves, 10);
}
