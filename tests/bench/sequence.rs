//! A start, a stop and a change of brightness on the rig, beside the stock drivers.

use crate::guest::Guest;
use crate::row;
use crate::scripts::{FLOOR_MS, LOCALISE, PANEL, STOCK, by_the_same_tick};
use crate::support::Scratch;
use crate::trace::Trace;

const CHANGES: u32 = 50;
/// The kernel rounds a long delay up to a multiple of 8 ms. One start follows each of these pauses,
/// so that the slowest is among them.
const PAUSES: &str = "1.000 1.001 1.002 1.003 1.004 1.005 1.006 1.007";

fn slowest_light(trace: &Trace, first_rail: &str) -> f64 {
    let light = |pause| trace.part(pause).between(first_rail, "+blon");
    PAUSES.split(' ').map(light).fold(0.0, f64::max)
}

/// From the first mark or edge called `from` to the last edge of its part.
fn to_last_edge(part: &Trace, from: &str) -> f64 {
    let last = part.0.iter().rfind(|event| event.what.starts_with('-')).unwrap();
    last.ms - part.first(from).ms
}

/// A script that marks `NAME-dim` and `NAME-dimmed` around many changes of brightness.
fn changes(name: &str, command: &str) -> String {
    let levels = format!("$(seq 21 {})", 20 + CHANGES);
    format!(
        "mark {name}-dim; for level in {levels}; do {command} >/dev/null; done; mark {name}-dimmed"
    )
}

fn one_change(trace: &Trace, name: &str) -> f64 {
    trace.between(&format!("{name}-dim"), &format!("{name}-dimmed")) / f64::from(CHANGES)
}

pub fn measure() {
    let stock = Guest::with_overlay(STOCK);
    // Each program runs once beforehand, so that no file is read from the host while it is timed.
    stock.run(&format!(
        "{LOCALISE}
        show() {{ modetest -M arcpgu -s LVDS-1:1920x1080 <keys >/dev/null 2>&1 & exec 3>keys; }}
        hide() {{ exec 3>&-; wait; }}
        mkfifo keys; localise modetest brightnessctl; show; sleep 2; brightnessctl -q set 2; hide; sleep 1
        before=$(host_calls); mark start; show; sleep 2
        {}
        mark off; hide; unaided \"$before\"
        for pause in {PAUSES}; do sleep $pause; mark $pause; show; sleep 1; hide; done
        rm keys; save_trace trace",
        changes("stock", "brightnessctl -q -d backlight set $((1 + level % 3))")
    ));
    let stock = Trace::read(&stock, "trace");
    // The overlay makes VBL VCC's parent, so VBL is its first rail.
    let stock_light = slowest_light(&stock, "+vbl");
    let stock_start = stock.part("start").between("start", "+vbl");
    let stock_stop = to_last_edge(&stock.part("off"), "off");
    let stock_change = one_change(&stock, "stock");

    for board in ["rig", "rig-gpio"] {
        let trace = cycle(board);
        let light = slowest_light(&trace, "+vcc");
        let stop = to_last_edge(&trace.part("off"), "off");
        for (what, ours, floor, theirs) in [
            ("first rail to light", light, FLOOR_MS, stock_light),
            ("`off` to last rail down", stop, 300.0, stock_stop),
        ] {
            row(&format!("{what}, {board}"), "ms", ours, ("floor", floor), ours <= 1.01 * floor);
            row("", "ms", ours, ("stock drivers", theirs), ours <= theirs);
        }
        let start = trace.part("start").between("start", "+vcc");
        let measure = format!("process start to first rail, {board}");
        row(&measure, "ms", start, ("modetest", stock_start), start < stock_start);
        let each = (1..=CHANGES).map(|n| format!("dim-{n}"));
        let total: f64 = each.map(|mark| trace.part(&mark).between(&mark, "=pwm")).sum();
        let change = total / f64::from(CHANGES);
        let measure = format!("one brightness change on the socket, {board}");
        row(&measure, "ms", change, ("brightnessctl", stock_change), change < stock_change);
    }

    let scratch = Scratch::new();
    for (vbl, lines, first_rail, beside) in [
        ("switched", "", "+vbl", ("stock drivers", stock_light)),
        ("tied", "lines: { vbl: { tied: high } }", "+vcc", ("floor", FLOOR_MS)),
    ] {
        let board = format!("extends: rig\nconverter: kernel\n{lines}");
        let guest =
            Guest::new(PANEL, &scratch.write("board.yaml", &board)).file("board.yaml", board);
        guest.run(&format!(
            "start_paneld --panel {PANEL} --board board.yaml; panelctl on
            for pause in {PAUSES}; do panelctl off; sleep $pause; mark $pause; panelctl on; done
            save_trace trace"
        ));
        let light = slowest_light(&Trace::read(&guest, "trace"), first_rail);
        let met = match vbl {
            "tied" => light <= 1.02 * FLOOR_MS,
            _ => by_the_same_tick(light, stock_light),
        };
        let measure = format!("first rail to light, kernel's, VBL {vbl}");
        row(&measure, "ms", light, beside, met);
    }
}

/// A start, changes of brightness on a socket that stays open, and `Off` on the same.
fn cycle(board: &str) -> Trace {
    let guest = Guest::new(PANEL, board);
    guest.run(&format!(
        r#"{LOCALISE}
        call() {{ printf '{{"method":"io.paneld.Panel.%s","parameters":{{%s}}}}\0' "$1" "$2" >&3; }}
        localise socat paneld panelctl; start_paneld --panel {PANEL} --board {board}; panelctl on; stop_paneld; sleep 1
        before=$(host_calls); mark start; paneld --panel {PANEL} --board {board} 2>paneld.log & sleep 3
        unaided "$before"
        mkfifo calls; socat -u - UNIX-CONNECT:/run/paneld/paneld.sock <calls & exec 3>calls; sleep 1
        before=$(host_calls)
        for n in $(seq {CHANGES}); do mark dim-$n; call SetBrightness '"percent":'$((20 + n)); sleep 0.02; done
        mark off; call Off ''; sleep 0.5
        unaided "$before"
        for pause in {PAUSES}; do sleep $pause; mark $pause; panelctl on; panelctl off; done
        rm calls; save_trace trace"#
    ));
    Trace::read(&guest, "trace")
}
