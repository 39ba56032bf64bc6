//! The daemon as supervisor of a backlight device, and of a converter that the kernel runs.

use super::*;
use crate::service::control::Brightness::To;
use paneld_model::sequence::Signal::*;
use paneld_model::units::Percent;

const BOARD: &str = "rig\nconverter: kernel\nlines: { vbl: { tied: high } }";

fn under_compositor(config: &str) -> Bench {
    let mut bench = Bench::lit("V370H4-LE2", BOARD, config);
    assert!(bench.board.set_other_master(true), "the screen was handed over");
    bench.board.foreign_commit(bench.board.mode());
    bench.run_for(ms(100));
    bench
}

impl Bench {
    /// The compositor blanks the screen and wakes it, while the daemon runs beside it.
    fn blank_and_wake(&mut self) {
        let mode = self.board.mode();
        for mode in [None, mode] {
            self.time.aside(|| self.board.foreign_commit(mode));
            self.run_for(ms(4000));
        }
    }
}

#[test]
fn the_kernel_lights_dims_and_stops_within_every_rule() {
    for board in [BOARD, "rig\nconverter: kernel"] {
        let mut bench = Bench::lit("V315H3-L02", board, "");
        assert!(bench.board.is_high(Blon) && bench.state() == State::On);
        bench.dim(To(Percent(40.0)));
        assert_eq!(bench.board.level_now(), Some(Percent(40.0)));
        for _ in 0..2 {
            bench.off().unwrap();
            assert!(!bench.board.is_high(Blon) && !bench.board.is_high(Vcc));
            bench.on().unwrap();
        }
        assert_eq!(bench.board.level_now(), Some(Percent(40.0)));
        bench.assert_kept();
        assert_eq!(bench.misses(), []);
    }
}

#[test]
fn a_brightness_before_the_first_modeset_lights_nothing() {
    let mut bench = Bench::new("V315H3-L02", BOARD, "");
    bench.board.set_other_master(true);
    bench.dim(To(Percent(40.0)));
    bench.run_for(ms(3000));
    assert_eq!((bench.new_edges(), bench.board.level_now()), (vec![], Some(Percent(40.0))));
}

#[test]
fn a_compositors_blanking_breaks_no_rule() {
    let mut bench = under_compositor("");
    bench.blank_and_wake();
    assert!(bench.board.is_high(Blon) && bench.state() == State::On);
    bench.assert_kept();
    assert_eq!(bench.misses(), []);
}

#[test]
fn another_programs_brightness_shows_and_is_saved() {
    let mut bench = under_compositor("");
    bench.board.foreign_level(Some(Percent(25.0)));
    bench.run_for(ms(10));
    assert!(bench.said("brightness 25 %"));
    assert_eq!(bench.core().saved(bench.now()).brightness, Some(25.0));

    bench.board.foreign_level(None);
    bench.run_for(ms(1000));
    let hours = bench.status().lit_hours;
    bench.run_for(ms(10_000));
    let status = bench.status();
    assert_eq!((status.brightness, status.duty, status.lit_hours), (0.0, None, hours));
    bench.dim(To(Percent(50.0)));
    assert!(bench.board.is_high(Blon));
    bench.assert_kept();
}

#[test]
fn a_lamp_that_an_idle_script_puts_out_and_brings_back_is_watched_again() {
    let mut bench = under_compositor("");
    let mode = bench.board.mode();
    let mut fade =
        bench.tell(Command::Brightness { request: To(Percent(80.0)), fade: Some(ms(500)) });
    bench.board.foreign_level(None);
    bench.run_for(ms(1000));
    assert_eq!(answer(&mut fade), Some(Ok(())));
    bench.board.foreign_commit(None);
    bench.run_for(ms(1000));
    bench.board.foreign_level(Some(Percent::FULL));
    bench.run_for(ms(1000));
    bench.board.foreign_commit(mode);
    bench.run_for(ms(3000));
    assert!(bench.board.is_high(Blon) && bench.status().brightness == 100.0);
    bench.board.set_converter_fault(true);
    bench.run_for(ms(25));
    assert!(!bench.board.is_high(Blon));
}

#[test]
fn a_latched_fault_outlasts_an_unblank_and_a_write_by_another_program() {
    let mut bench = under_compositor("faults: { retries: 0 }");
    let start = bench.now();
    bench.board.set_converter_fault(true);
    bench.run_for(ms(1000));
    assert_eq!(bench.new_edges()[0], Blon.down());
    assert!((ms(20)..ms(21)).contains(&(bench.time_of(Blon.down()) - start)));

    bench.board.foreign_level(Some(Percent(70.0)));
    bench.run_for(ms(1000));
    bench.blank_and_wake();
    assert!(!bench.new_edges().contains(&Blon.up()) && bench.state() == State::Fault);

    bench.board.set_converter_fault(false);
    bench.ask(Command::Clear).unwrap();
    assert_eq!((bench.board.is_high(Blon), bench.board.level_now()), (true, Some(Percent(70.0))));
    bench.assert_kept();
}

#[test]
fn heat_caps_what_another_program_asks_for_and_then_puts_the_lamp_out() {
    let mut bench = under_compositor("temperature: { hwmon: air }");
    bench.heat(47.5);
    bench.board.foreign_level(Some(Percent(90.0)));
    bench.run_for(ms(10));
    assert_eq!(bench.board.level_now(), Some(Percent(50.0)));
    assert!(bench.heat(60.0).0 == State::Overheated && !bench.board.is_high(Blon));
    bench.heat(30.0);
    assert_eq!((bench.board.is_high(Blon), bench.board.level_now()), (true, Some(Percent(90.0))));
    bench.assert_kept();
}

#[test]
fn a_stop_leaves_a_backlight_that_works_with_no_daemon() {
    let mut bench = under_compositor("");
    bench.off().unwrap();
    bench.blank_and_wake();
    assert!(!bench.board.is_high(Blon) && bench.state() == State::Waiting);
    bench.tell(Command::Exit(Exit::Stop));
    bench.run_for(ms(1000));
    assert_eq!(bench.core().finished(), Some((Exit::Stop, None)));
    assert_eq!((bench.board.is_high(Blon), bench.board.level_now()), (false, Some(Percent::FULL)));
}

#[test]
fn a_crash_moves_nothing_and_loses_no_hours() {
    let mut bench = Bench::lit("V370H4-LE2", BOARD, "");
    bench.run_for(Span::from_secs(5400));
    bench.crash(ms(10));
    bench.run_for(Span::from_secs(1800));
    assert_eq!((bench.new_edges(), bench.state()), (vec![], State::On));
    assert!((bench.status().lit_hours - 2.0).abs() < 0.001);
}

#[test]
fn a_device_that_the_daemon_switches_stands_where_the_pwm_would() {
    let board = "rig-gpio\nbacklight_device: { name: lp8556 }\nlines: { blon: null, vbl: null }";
    let mut bench = Bench::lit("V370H4-LE2", board, "");
    bench.dim(To(Percent(40.0)));
    assert_eq!(bench.board.level_now(), Some(Percent(40.0)));
    bench.off().unwrap();
    assert_eq!(bench.new_edges()[..2], [Pwm.down(), Lvds.down()]);
    bench.assert_kept();

    bench.board.foreign_power_on();
    bench.run_for(ms(1));
    assert_eq!(bench.new_edges(), [Pwm.up(), Pwm.down()]);
}
