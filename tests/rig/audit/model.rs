//! The model against the kernel itself: a display for each tree, and several to a boot.

use std::fmt::Write;

use serde_json::Value;

use super::{Edits, PANEL, audit, compile, edited, keys, rig_tree};
use crate::guest::Guest;
use crate::support::{Scratch, panelctl};
use crate::trace::Trace;

const VBL_AS_PARENT: &str = "vin-supply = <&vbl_NAME>;";
const VCC_DELAY: &str = "startup-delay-us = <10000>;";
const BLON: &str = "enable-gpios = <&gpio_NAME 3 0>;";
const T2: &str = "vcc_to_lvds";
const T3: &str = "lvds_to_vcc_off";
const T5: &str = "lvds_to_backlight";
const T6: &str = "backlight_to_lvds_off";

/// A name, the changes to `pipeline.dtsi`, and the rules that they break.
type Case = (&'static str, Edits<'static>, &'static [&'static str]);

const CASES: &[Case] = &[
    ("right", &[], &[]),
    (
        "usual",
        &[(VBL_AS_PARENT, ""), ("pwms =", "power-supply = <&vbl_NAME>; pwms =")],
        &["vbl_to_pwm", "pwm_before_vbl_off"],
    ),
    (
        "hasty",
        &[("<500>", "<200>"), ("<300>", "<50>"), ("off-on-delay-us = <510000>;", "")],
        &["vcc_off", T5, T6, "pwm_to_backlight", "backlight_off", "backlight_to_vbl_off"],
    ),
    ("slow", &[(VCC_DELAY, "startup-delay-us = <80000>;")], &[T2]),
    (
        "ramp",
        &[(VCC_DELAY, "startup-delay-us = <10000>; regulator-enable-ramp-delay = <90000>;")],
        &[T2],
    ),
    ("noblon", &[(BLON, "")], &[]),
    (
        "gpio",
        &[("pwm-backlight", "gpio-backlight"), (BLON, "gpios = <&gpio_NAME 3 0>;")],
        &[T5, T6, "backlight_off", "backlight_to_vbl_off"],
    ),
    ("always", &[(VCC_DELAY, "regulator-always-on;")], &[T2, T3]),
    ("boot", &[(VCC_DELAY, "startup-delay-us = <10000>; regulator-boot-on;")], &[T2]),
    (
        "wire",
        &[
            ("// wire", "vin-supply = <&vcc_NAME>; startup-delay-us = <200000>;"),
            ("power-supply = <&vcc_NAME>", "power-supply = <&wire_NAME>"),
        ],
        &[],
    ),
    ("shared", &[("pwms =", "power-supply = <&vbl_NAME>; pwms =")], &[]),
    ("simple", &[("panel-lvds", "innolux,g070y2-l01"), ("panel-timing", "unused")], &[T3]),
    (
        "bare",
        &[("panel-lvds", "hannstar,hsd100pxn1"), ("panel-timing", "unused"), ("<500>", "<400>")],
        &[T3, T5],
    ),
];

#[test]
fn the_model_gives_the_kernels_edges_and_verdicts_for_right_and_wrong_trees() {
    // QEMU passes an x86 kernel no tree that holds them all.
    CASES.chunks(5).for_each(compare);
}

fn compare(cases: &[Case]) {
    let (mut overlay, mut displays) = ("/dts-v1/;\n/plugin/;\n".to_owned(), String::new());
    for (index, (name, edits, _)) in cases.iter().enumerate() {
        let base = address(index);
        let source = edited(include_str!("pipeline.dtsi"), edits);
        overlay += &source.replace("NAME", name).replace("BASE", &base);
        write!(displays, " {base}0000.display={name}").unwrap();
    }
    let guest = Guest::with_overlay(&overlay)
        .kernel_argument("regulator_ignore_unused")
        .file("cycle.py", include_str!("cycle.py"));
    guest.run(&format!(
        "cat /sys/kernel/debug/gpio >lines; python3 cycle.py {displays}; save_trace trace"
    ));

    let scratch = Scratch::new();
    let (base, tree) = (rig_tree(&scratch), compile(&scratch, "all.dtbo", &overlay));
    for (index, (name, _, broken)) in cases.iter().enumerate() {
        let node = format!("/panel-{name}");
        let model = audit(&[PANEL, &tree, "--base", &base, "--node", &node, "--board", "rig"]);
        let own = own_trace(&guest, name).replace(&format!("{}1000", address(index)), "1f001000");
        std::fs::write(guest.path(name), own).unwrap();
        assert_same_edges(name, &model, &Trace::read(&guest, name), 0.0);

        let judged = panelctl(&["verify", PANEL, &guest.path(name), "--board", "rig", "--json"]);
        let kernel: Value = serde_json::from_str(&judged.stdout).expect(&judged.stderr);
        // The small timing and the single link are not this test's concern.
        let modelled = keys(&model, "broken");
        let modelled: Vec<_> =
            modelled.into_iter().filter(|key| !["timing", "links"].contains(key)).collect();
        assert_eq!(modelled, *broken, "{name}: the model");
        assert_eq!(keys(&kernel, "broken"), *broken, "{name}: the kernel");
        for rule in model["rules"].as_array().unwrap() {
            let same = |other: &&Value| ["key", "from", "to"].iter().all(|&k| other[k] == rule[k]);
            let seen = kernel["rules"].as_array().unwrap().iter().find(same).unwrap();
            let agreed = rule["verdict"] != "kept" || seen["verdict"] == "kept";
            assert!(agreed, "{name}: {rule} against {seen}");
        }
    }
}

/// The upper half of a display's addresses, in the RAM that the rig keeps for registers.
fn address(index: usize) -> String {
    format!("1f0{:x}", index + 2)
}

/// One case's part of the trace, as if its lines were the rig's own. A line that was high before
/// tracing began rises two seconds ahead.
fn own_trace(guest: &Guest, name: &str) -> String {
    let (lines, trace) = (guest.read("lines"), guest.read("trace"));
    let bank = lines.split("\n\n").find(|bank| bank.contains(&format!(", {name}, "))).expect(name);
    let first: usize =
        bank.split_once("GPIOs ").unwrap().1.split('-').next().unwrap().parse().unwrap();
    let mut events = trace.lines().skip_while(|line| !line.ends_with(&format!("case {name}")));
    let (head, _) = events.next().expect(name).split_once(": ").unwrap();
    let (task, seconds) = head.rsplit_once(' ').unwrap();
    let early = seconds.parse::<f64>().unwrap() - 2.0;
    let mut own = String::new();
    for line in [2, 0] {
        let state = bank.lines().find(|text| text.contains(&format!("gpio-{} ", first + line)));
        if state.is_some_and(|state| state.contains("output-high")) {
            writeln!(own, "{task} {early:.6}: gpio_value: {} set 1", 512 + line).unwrap();
        }
    }
    for event in events {
        // An edge that is owed is missed only once the trace has run on for long enough.
        if event.ends_with("case over") {
            return own + event.split_once(": ").unwrap().0 + ": gpio_value: 515 set 0\n";
        }
        let renumber = |event: String, line: usize| {
            event.replace(
                &format!("gpio_value: {} ", first + line),
                &format!("gpio_value: {} ", 512 + line),
            )
        };
        own += &((0..4).fold(event.to_owned(), renumber) + "\n");
    }
    panic!("the trace of {name} is cut short")
}

/// The same edges in the same order, and each gap as long as the model's or a little longer.
/// `commit_ms` is what the controller may add.
pub fn assert_same_edges(name: &str, model: &Value, kernel: &Trace, commit_ms: f64) {
    let edge = |edge: &Value| {
        let sign = if edge["high"] == true { '+' } else { '-' };
        (format!("{sign}{}", edge["signal"].as_str().unwrap()), edge["time_ms"].as_f64().unwrap())
    };
    let (edges, times): (Vec<_>, Vec<_>) =
        model["edges"].as_array().unwrap().iter().map(edge).unzip();
    assert_eq!(edges.join(" "), kernel.edges(), "{name}");
    let real = kernel.0.iter().filter(|event| event.what.starts_with(['+', '-']));
    let real: Vec<f64> = real.map(|event| event.ms).collect();
    // BLON falls whenever the script asks.
    for index in (1..edges.len()).filter(|&index| edges[index] != "-blon") {
        let [modelled, seen] = [&times, &real].map(|times| times[index] - times[index - 1]);
        // A least time off counts from the fall, so what ran late before it is taken off.
        let early =
            if ["+vcc", "+vbl"].contains(&&*edges[index]) { 25.0 + commit_ms } else { 0.01 };
        // Runtime power management allows its timer a quarter, and `msleep` an eighth.
        let late = if edges[index] == "-sellvds" { 1.25 } else { 1.125 };
        let range = modelled - early..modelled * late + 25.0 + commit_ms;
        assert!(
            range.contains(&seen),
            "{name}, edge {index}, {}: {seen} for {modelled}",
            edges[index]
        );
    }
}
