//! Kernels that let every program commit, and commits that are too quick or too slow for the poll.

use paneld_model::sequence::Signal::*;

use super::sharing::with_compositor;
use super::*;

#[test]
fn a_link_that_an_intruder_puts_on_an_unpowered_panel_is_put_out_at_the_next_poll() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    let mode = bench.board.mode();
    bench.off().unwrap();
    bench.board.admit_intruder();
    bench.run_for(ms(3000));
    bench.new_edges();
    bench.board.foreign_commit(mode);
    bench.run_for(ms(3000));
    assert_eq!(bench.new_edges(), [Lvds.up(), Lvds.down()]);
    assert!(bench.time_of(Lvds.down()) - bench.time_of(Lvds.up()) < ms(7));
    let status = bench.status();
    assert!(status.misses.iter().any(|miss| miss.cause.ends_with("started the link")));
    assert!(status.warnings.concat().contains("CONFIG_DRM_IGNORE_IOTCL_PERMIT"));
}

#[test]
fn an_intruders_modeset_does_not_light_the_kernels_lamp_while_we_are_off() {
    let mut bench = Bench::lit("V315H3-L02", "rig\nconverter: kernel", "");
    let mode = bench.board.mode();
    bench.board.admit_intruder();
    bench.off().unwrap();
    bench.new_edges();
    bench.board.foreign_commit(mode);
    bench.run_for(ms(5000));
    assert!(!bench.new_edges().contains(&Blon.up()) && !bench.board.is_high(Vcc));
}

#[test]
fn a_link_that_drops_for_a_moment_is_a_miss_and_the_picture_goes_on() {
    let mut bench = Bench::lit("V315H3-L02", "rig-gpio", "");
    bench.board.admit_intruder();
    bench.run_for(ms(100));
    bench.board.foreign_modeset();
    bench.run_for(ms(3000));
    assert_eq!((bench.new_edges(), bench.state()), (vec![Lvds.down(), Lvds.up()], State::On));
    let (said, report) = (bench.misses(), bench.verdict());
    let broken = report.outcomes.iter().filter(|outcome| outcome.breaches > 0);
    let broken: Vec<String> = broken.map(|outcome| outcome.rule.id.to_string()).collect();
    assert_eq!(broken, ["vcc_to_lvds", "backlight_to_lvds_off"]);
    assert_eq!(said.iter().map(|miss| miss.rule.clone()).collect::<Vec<_>>(), broken);
    assert!(said[1].cause.ends_with("stopped the link for a moment"));
}

#[test]
fn a_commit_that_sleeps_after_it_has_stopped_the_link_never_delays_the_dark() {
    // An inspection is due every few seconds, and one of these commits is under way by then.
    for moment in (0..6000).step_by(250) {
        let mut bench = with_compositor();
        bench.run_for(ms(moment));
        bench.board.hold_locks(ms(1500));
        bench.run_for(ms(400));
        bench.board.force(Lvds.down());
        bench.run_for(ms(100));
        bench.new_edges();
        assert!(bench.time_of(Blon.down()) - bench.time_of(Lvds.down()) < ms(23), "{moment}");
    }
}
