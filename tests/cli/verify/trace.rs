use serde_json::json;

use super::{report, rule, verify};
use crate::support::Scratch;

const PWM: &str = "pwm_apply: pwmchip0.0: period=6250000";

/// A start that keeps every rule, with `more` events after it.
fn start(more: &[&str]) -> String {
    let events = [
        "1.000000: gpio_value: 514 set 1",
        "1.001000: gpio_value: 512 set 1",
        "1.002000: gpio_value: 515 get 1",
        "1.003000: regmap_reg_write: 0-0025 reg=5c val=1",
        "1.013000: regmap_reg_write: syscon@0x000000001f001000 reg=5c val=b5",
        "1.014000: tracing_mark_write: 1.1: gpio_value: 515 set 1",
        &format!("1.150000: {PWM} duty_cycle=1250000 polarity=0 enabled=1 err=0"),
        "1.520000: gpio_value: 515 set 1",
    ];
    events
        .iter()
        .chain(more)
        .map(|event| format!("  kworker/0:1-11  [000] d..1.  {event}\n"))
        .collect()
}

#[test]
fn only_the_panels_own_writes_are_edges() {
    let found = report(start(&[]), &[]);
    assert_eq!((&found["passed"], &found["edge_count"]), (&json!(true), &json!(5)));
    assert_eq!(found["first_rail_to_light_ms"], 520.0);
    assert_eq!(rule(&found, "T2")["measured_ms"], 12.0);
    assert_eq!(rule(&found, "T7")["verdict"], "not_checked");
    assert_eq!(found["pwm"]["duty_percent"]["lowest"], 20.0);
}

#[test]
fn a_board_adds_its_rise_times_and_inversions() {
    assert_eq!(rule(&report(start(&[]), &["--board", "rig"]), "T2")["measured_ms"], 2.0);

    let scratch = Scratch::new();
    let board = "version: 1\nextends: rig\nlines: { vcc: { inverted: true } }\n";
    let inverted = start(&[]).replace("512 set 1", "512 set 0");
    let found = report(inverted, &["--board", &scratch.write("board.yaml", board)]);
    assert_eq!(rule(&found, "T2")["measured_ms"], 2.0);
}

#[test]
fn a_board_built_on_the_rig_is_read_by_its_own_wiring() {
    let scratch = Scratch::new();
    let board = "version: 1\nextends: rig\nname: bench\nlines: { vcc: { name: LR }, lr: ~ }\n";
    let moved = start(&[]).replace("512 set 1", "519 set 1");
    let found = report(moved, &["--board", &scratch.write("board.yaml", board)]);
    assert_eq!(rule(&found, "T2")["measured_ms"], 2.0);
}

#[test]
fn a_failed_apply_changes_nothing_and_zero_duty_is_a_stop() {
    let apply =
        |duty, error| format!("2.0: {PWM} duty_cycle={duty} polarity=0 enabled=1 err={error}");
    verify(start(&[&apply(0, -22)]), &[]).ok();
    verify(start(&[&apply(0, 0)]), &[]).exits(1, &["PWM off came with no BLON off before it"]);
    verify(start(&[&apply(625_000, 0)]), &[]).exits(1, &["PWM duty was 10 % to 20 %"]);
}

#[test]
fn map_names_another_boards_lines_registers_and_channels() {
    let other = "2.0: pwm_apply: pwmchip1.0: period=40000 duty_cycle=9 polarity=0 enabled=1 err=0";
    let trace = start(&[other]).replace(" 512 ", " 640 ");
    verify(&trace, &["--board", "rzg2e-ek874"]).exits(2, &["--map vcc=517"]);
    verify(&trace, &[]).exits(2, &["`pwmchip1.0`", "--map pwm=NAME"]);
    let found = report(&trace, &["--map", "vcc=640,lvds=0-0025:5c/1,pwm=pwmchip0.0,blon=9"]);
    assert_eq!(rule(&found, "T2")["measured_ms"], 2.0);
    assert_eq!(rule(&found, "TPWM")["verdict"], "not_checked");
    assert_eq!(found["warnings"], json!(["BLON (`9`) has no event"]));
}

#[test]
fn line_numbers_that_nobody_has_named_are_owned_up_to() {
    verify(start(&[]), &[]).exits(0, &["read as the test rig's", "--map"]);
    assert_eq!(report(start(&[]), &["--board", "rig"])["warnings"], json!([]));
}

#[test]
fn a_trace_with_events_missing_is_refused() {
    for line in ["# entries-in-buffer/entries-written: 8/900   #P:1", "CPU:0 [LOST 12 EVENTS]"] {
        verify(format!("{line}\n{}", start(&[])), &[]).exits(2, &["line 1", "lost events"]);
    }
    verify(start(&["2.0: gpio_value: 515 se"]), &[]).exits(2, &["line 9", "cut short"]);
}

/// VCC, the link 22 ms later and BLON, and then the link's stop, as each SoC's drivers write them.
fn on_soc(vcc: u32, blon: u32, register: &str, [on, off]: [&str; 2]) -> String {
    let events = [
        format!("1.000: gpio_value: {vcc} set 1"),
        "1.001: regmap_reg_write: syscon@0xff770000 reg=5c val=ffff0055".to_owned(),
        format!("1.022: regmap_reg_write: {register} val={on}"),
        format!("1.600: gpio_value: {blon} set 1"),
        format!("2.000: gpio_value: {blon} set 0"),
        format!("2.150: regmap_reg_write: {register} val={off}"),
    ];
    events.map(|event| format!("  paneld-80  [000] .....  {event}\n")).concat()
}

fn on_imx8mp(vcc: u32, blon: u32) -> String {
    on_soc(vcc, blon, "blk-ctrl@0x0000000032ec0000 reg=5c", ["b5", "0"])
}

#[test]
fn the_board_alone_gives_the_lines_and_the_link_of_a_trace_from_elsewhere() {
    let rockchip = "syscon@0xff770000 reg=260";
    for (board, trace) in [
        ("imx8mp-evk", on_imx8mp(5, 10)),
        ("imx6q-sabresd", on_soc(117, 120, "20e0000.pinctrl reg=8", ["b5", "b0"])),
        ("rk3288-firefly", on_soc(219, 218, rockchip, ["ffff1810", "98509850"])),
    ] {
        let found = report(trace, &["--board", board]);
        let measured = ["T2", "T5", "T6"].map(|symbol| rule(&found, symbol)["measured_ms"].clone());
        assert_eq!(measured, [12.0, 578.0, 150.0], "{board}");
        assert_eq!((&found["passed"], &found["warnings"]), (&json!(true), &json!([])));
    }
}

#[test]
fn the_kernels_lists_ahead_of_a_trace_give_its_numbers() {
    let lists = "gpiochip0: GPIOs 512-543, parent: platform/30200000.gpio, 30200000.gpio:\n\n\
                 gpiochip5: GPIOs 700-715, parent: i2c/2-0020, 2-0020, can sleep:\n \
                 gpio-703 (LAMP_ON             |paneld              ) out lo \n\
                 0: platform/30660000.pwm, 1 PWM device\n \
                 pwm-0   (fan                 ): requested period: 0 ns duty: 0 ns polarity: normal\n\
                 1: platform/30670000.pwm, 1 PWM device\n";
    let pwm = |chip, period| {
        format!(
            "a-1 [000] 0.5: pwm_apply: pwmchip{chip}.0: period={period} duty_cycle=0 polarity=0 enabled=0 err=0\n"
        )
    };
    let trace = format!("{}{}{}", pwm(0, 40_000), pwm(1, 6_250_000), on_imx8mp(517, 703));
    let scratch = Scratch::new();
    let board =
        "version: 1\nextends: imx8mp-evk\nlines: { blon: { name: LAMP_ON, chip: ~, offset: ~ } }\n";
    let board = ["--board", &scratch.write("board.yaml", board)];
    verify(format!("{lists}{trace}"), &board)
        .exits(1, &["vcc=517", "pwm=pwmchip1.0", "blon=703", "578 ms"]);
    verify(format!("{}{lists}", on_imx8mp(517, 703)), &board).exits(2, &["ahead of the events"]);
}

#[test]
fn a_pwm_that_an_older_kernel_calls_by_its_address_is_still_judged() {
    let list = "1: platform/30670000.pwm, 1 PWM device\n";
    let pwm = |address: &str| {
        format!(
            "a-1 [000] 1.55: pwm_apply: {address}: period=6250000 duty_cycle=3125000 polarity=0 enabled=1\n"
        )
    };
    let with = |events: &str| {
        let soc = on_imx8mp(5, 10);
        let (before, after) = soc.split_at(soc.find("  paneld-80  [000] .....  1.600").unwrap());
        format!("{list}{before}{events}{after}")
    };
    let (ours, board, late) =
        (pwm("0000000012345678"), ["--board", "imx8mp-evk"], "Ton (PWM on to BLON on) was 50 ms");
    verify(with(&ours), &board).exits(1, &[late]);
    let two = with(&(pwm("00000000e1d2c3b4") + &ours));
    verify(&two, &board).exits(2, &["00000000e1d2c3b4", "--map"]);
    verify(&two, &[&board[..], &["--map", "pwm=0000000012345678"]].concat()).exits(1, &[late]);
}

#[test]
fn a_trace_that_is_read_by_the_wrong_numbers_is_no_success() {
    let pwm = format!("a-1 [000] 3.0: {PWM} duty_cycle=3125000 polarity=0 enabled=1 err=0\n");
    let trace = on_imx8mp(5, 10) + &pwm;
    verify(&trace, &["--board", "imx8mp-evk", "--map", "vcc=517,sellvds=518,vbl=519,blon=522"])
        .exits(1, &["nothing could be checked", "VCC (`517`) has no event"]);
    // Another Rockchip SoC has other banks at the RK3288's addresses.
    let scratch = Scratch::new();
    let board =
        "version: 1\nextends: rk3288-firefly\ntransmitter: { compatible: 'ti,sn65dsi84' }\n";
    verify(on_imx8mp(219, 218), &["--board", &scratch.write("board.yaml", board)])
        .exits(2, &["numbers of this board's lines are not known"]);
    verify(on_imx8mp(517, 522), &["--board", "imx8mp-evk"])
        .exits(1, &["nothing could be checked", "no line of vcc=5,", "/sys/kernel/debug/gpio"]);
}
