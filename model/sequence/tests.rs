//! The checker against timelines written by the datasheet, right and wrong.

use super::{Edge, Rules, Signal, Verdict, check};
use crate::profile::Setup;
use crate::units::{Span, Time};

/// Every interval at its minimum, with rails that rise in 10 and 30 ms and a VCC that falls in 10.
const TIGHT: &str = "0 +vcc, 10 +sellvds, 10 +lvds, 80 +vbl, 210 +pwm, 510 +blon, \
    1000 -blon, 1000 -pwm, 1100 -lvds, 1100 -sellvds, 1100 -vcc, 1300 -vbl, \
    1610 +vcc, 1620 +lvds";

fn rules(panel: &str) -> Rules {
    Rules::new(&Setup::shipped(panel, Some("rig-gpio")).unwrap())
}

fn edges(timeline: &str) -> Vec<Edge> {
    let edge = |item: &str| {
        let (ms, change) = item.trim().split_once(' ').unwrap();
        let signal = Signal::ALL.into_iter().find(|signal| signal.key() == &change[1..]).unwrap();
        let time = Time::ZERO + format!("{ms} ms").parse::<Span>().unwrap();
        signal.to(change.starts_with('+')).at(time)
    };
    let mut edges: Vec<Edge> = timeline.split(',').map(edge).collect();
    edges.sort_by_key(|edge| edge.latest);
    edges
}

/// The keys of the rules that are broken.
fn broken(panel: &str, edges: Vec<Edge>) -> Vec<String> {
    let report = check(&rules(panel), edges, Time::ZERO + Span::from_secs(10));
    let broken = report.outcomes.iter().filter(|outcome| outcome.verdict() == Verdict::Broken);
    broken.map(|outcome| outcome.rule.id.to_string()).collect()
}

#[test]
fn each_limit_is_allowed_and_a_microsecond_beyond_it_is_not() {
    assert_eq!(broken("V315H3-L02", edges(TIGHT)), [""; 0]);
    for (from, to, rules) in [
        ("10 +sellvds", "9.999 +sellvds", &["vcc_to_options"][..]),
        ("10 +sellvds", "10.001 +sellvds", &["options_before_lvds"]),
        ("1620 +lvds", "1619.999 +lvds", &["vcc_to_lvds"]),
        ("1620 +lvds", "1670 +lvds", &[]),
        ("1620 +lvds", "1670.001 +lvds", &["vcc_to_lvds"]),
        ("210 +pwm", "209.999 +pwm", &["vbl_to_pwm"]),
        ("210 +pwm", "210.001 +pwm", &["pwm_to_backlight"]),
        ("510 +blon", "509.999 +blon", &["lvds_to_backlight", "pwm_to_backlight"]),
        ("1000 -pwm", "999.999 -pwm", &["backlight_before_pwm_off"]),
        ("1000 -pwm", "1300.001 -pwm", &["pwm_before_vbl_off"]),
        ("1100 -lvds", "1099.999 -lvds", &["backlight_to_lvds_off"]),
        ("1100 -sellvds", "1099.999 -sellvds", &["options_after_lvds"]),
        ("1100 -sellvds", "1100.001 -sellvds", &["options_to_vcc_off"]),
        ("1100 -vcc", "1150.001 -vcc", &["lvds_to_vcc_off", "vcc_off"]),
        ("1300 -vbl", "1299.999 -vbl", &["backlight_to_vbl_off"]),
        ("1610 +vcc", "1609.999 +vcc", &["vcc_off"]),
        ("1000 -blon", "600 -blon, 899.999 +blon, 1000 -blon", &["backlight_off"]),
        ("1300 -vbl", "1300 -vbl, 1400 +wp", &["inputs_after_vcc"]),
    ] {
        assert_eq!(broken("V315H3-L02", edges(&TIGHT.replacen(from, to, 1))), rules, "{to}");
    }
}

#[test]
fn an_edge_that_never_comes_is_a_breach_too() {
    for (timeline, rules) in [
        ("0 +vcc", &["vcc_to_lvds"][..]),
        ("0 +vcc, 30 -vcc", &[]),
        ("0 +vcc, 20 +lvds, 30 -lvds, 40 -vcc, 600 +vcc, 605 -vcc", &[]),
        ("0 +vcc, 100 -vcc", &["vcc_to_lvds"]),
        ("0 +lvds", &["vcc_to_lvds"]),
        ("0 +vcc, 20 +lvds, 900 -lvds", &["lvds_to_vcc_off"]),
        ("0 +vcc, 20 +lvds, 900 -vcc", &["lvds_to_vcc_off"]),
        ("0 +vcc, 20 +lvds, 900 -lvds, 910 +lvds", &["vcc_to_lvds"]),
    ] {
        assert_eq!(broken("V315H3-L02", edges(timeline)), rules, "{timeline}");
    }
}

#[test]
fn a_window_that_straddles_either_limit_is_uncertain() {
    use Verdict::{Broken, Kept, Uncertain};
    let at = |ms| Time::ZERO + Span::from_ms(ms);
    for ((early, late), verdict) in [
        ((12, 60), Kept),
        ((11, 30), Uncertain),
        ((30, 61), Uncertain),
        ((3, 9), Broken),
        ((63, 70), Broken),
    ] {
        let edges = vec![
            Signal::Vcc.up().between(at(0), at(2)),
            Signal::Lvds.up().between(at(early), at(late)),
        ];
        let report = check(&rules("V315H3-L02"), edges, at(1000));
        assert_eq!(report.outcomes[0].verdict(), verdict, "{early} to {late}");
    }
}

#[test]
fn a_live_switch_is_judged_by_its_own_rules() {
    let switch = "0 +vcc, 10 +lvds, 80 +vbl, 210 +pwm, 510 +blon, \
        1000 -blon, 1015 -lvds, 1020 +mode_3d, 1025 +lvds, 1525 +blon";
    assert_eq!(broken("V320BK1-LS5", edges(switch)), [""; 0]);
    for (from, to, rules) in [
        ("1000 -blon", "994 -blon", &["switch_backlight_to_lvds_off"][..]),
        (
            "1020 +mode_3d, 1025",
            "1026 +mode_3d, 1026",
            &["switch_lvds_to_backlight", "switch_lvds_off_to_select"],
        ),
        ("1025 +lvds, 1525", "1031 +lvds, 1531", &["switch_select_to_lvds"]),
        // With the pin left alone it is no switch, only a link that dropped.
        ("1020 +mode_3d, ", "", &["vcc_to_lvds", "backlight_to_lvds_off"]),
    ] {
        assert_eq!(broken("V320BK1-LS5", edges(&switch.replacen(from, to, 1))), rules, "{to}");
    }
}
