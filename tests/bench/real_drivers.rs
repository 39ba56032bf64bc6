//! Release builds on three SoCs' own drivers, whose commits wait for vertical blanks.

use crate::row;
use crate::scripts::{FLOOR_MS, PANEL};
use crate::socs::guest::SocGuest;
use crate::socs::soc::{IMX6Q, IMX8MP, RK3288, Soc};
use crate::support::panelctl;
use crate::trace::{Event, Trace};

const SOCS: [&Soc; 3] = [&IMX6Q, &IMX8MP, &RK3288];
const DEBOUNCE_MS: f64 = 20.0;
/// Each comes 2.1 ms later in its frame than the last, so that together they cover a whole one.
const PHASES: &str = "0.3000 0.3021 0.3042 0.3063 0.3084 0.3105 0.3126 0.3147";

/// The mean and the slowest of the starts that begin at the marks `start-PHASE`.
fn starts(trace: &Trace) -> (f64, f64) {
    let light = |phase| {
        let start = trace.part(&format!("start-{phase}"));
        let first_rail = start.0.iter().find(|event| event.what.starts_with('+')).unwrap();
        start.first("+blon").ms - first_rail.ms
    };
    let all: Vec<f64> = PHASES.split(' ').map(light).collect();
    (all.iter().sum::<f64>() / all.len() as f64, all.into_iter().fold(0.0, f64::max))
}

pub fn first_light() {
    for soc in SOCS {
        let stock = SocGuest::new(soc, PANEL).release().board_with("converter: kernel");
        stock.run(&format!(
            "for phase in {PHASES}; do
                sleep 1; sleep $phase; mark start-$phase; kms show 32 0 sleep 0.1 off
            done; save_trace trace"
        ));
        stock.assert_kept("trace", &["T2", "T5"]);
        let (stock, _) = starts(&stock.trace("trace"));

        for vcc in ["kernel", "daemon"] {
            let guest = SocGuest::new(soc, PANEL).release().board_with(&format!("vcc: {vcc}"));
            guest.run(&format!(
                "start_paneld --panel $PANEL --board $BOARD; panelctl on
                for phase in {PHASES}; do
                    panelctl off --wait; sleep 1; sleep $phase; mark start-$phase; panelctl on
                done; save_trace trace"
            ));
            guest.assert_kept("trace", &["T2", "T5"]);
            let (mean, slowest) = starts(&guest.trace("trace"));
            let measure = format!("first rail to light, {}, vcc: {vcc}, mean", soc.machine);
            row(&measure, "ms", mean, ("floor", FLOOR_MS), mean <= 1.02 * FLOOR_MS);
            row("", "ms", mean, ("kernel's, no daemon", stock), mean <= stock);
            row("  the slowest", "ms", slowest, ("floor", FLOOR_MS), slowest <= 1.02 * FLOOR_MS);
        }
    }
}

/// Faults while a compositor commits on every frame, and while the daemon changes its own picture.
const FAULTS: &str = r#"
    tracing=/sys/kernel/tracing status=/sys/module/status_line/parameters/level
    printf 'p:drm_begin drm_atomic_commit\nr:drm_end drm_atomic_commit\n' >$tracing/kprobe_events
    echo 1 >$tracing/events/kprobes/enable
    printf 'version: 1\nfaults: { retries: 99, retry_delay: 100 ms }\n' >paneld.yaml
    start_paneld --config paneld.yaml --panel $PANEL --board $BOARD; panelctl on
    # usage: fault SECONDS   It comes after that long, and is gone when the lamp is next lit.
    fault() { sleep "$1"; echo 1 >$status; sleep 0.1; echo 0 >$status; }
    struck() { eventually is BLON 1; sleep 1.6; }
    mark compositor
    for phase in $PHASES; do struck; kms show 32 0 flip 40 leave & fault $phase; wait $!; done
    # A pattern takes several frames to draw and show, so these faults are spread over three.
    mark patterns
    patterns() { for _ in $(seq 15); do panelctl pattern black; done; }
    for frames in 0 0.0167 0.0333; do
        for phase in $PHASES; do struck; patterns & sleep $frames; fault $phase; wait $!; done
    done
    save_trace trace
"#;

pub fn faults() {
    for (soc, converter) in SOCS.iter().flat_map(|soc| [(soc, "daemon"), (soc, "kernel")]) {
        let board = |status| format!("converter: {converter}\nlines: {{ status: {status} }}");
        let guest = SocGuest::new(soc, PANEL).release().setting("SOC_MODULES", "status-line");
        // The stand-in's chip is in no tree, so the overlay is made without it.
        let guest = guest.board_with(&board("null"));
        let overlay = panelctl(&["overlay", PANEL, "--board", &guest.path("board.yaml")]).ok();
        let guest = guest.overlay(&overlay).board_with(&board("{ chip: status-line, offset: 0 }"));
        guest.run(&format!("PHASES='{PHASES}'\n{FAULTS}"));
        let trace = guest.trace("trace");
        let answers = ["compositor", "patterns"].map(|mark| slowest_answer(&trace.part(mark)));
        let answer = answers[0].max(answers[1]);
        let measure = format!("fault to BLON off in a commit, {}, {converter}'s", soc.machine);
        row(&measure, "ms", answer, ("debounce", DEBOUNCE_MS), answer <= DEBOUNCE_MS + 1.0);
    }
}

fn slowest_answer(part: &Trace) -> f64 {
    let [faults, answers] = ["+status", "-blon"].map(|edge| part.all(edge).collect::<Vec<_>>());
    assert_eq!(faults.len(), answers.len(), "{}", part.edges());
    let count = |what, by| part.all(what).filter(|event| event.ms <= by).count();
    let meets_commit = |(fault, answer): (&&Event, &&Event)| {
        count("drm_begin", answer.ms) > count("drm_end", fault.ms)
    };
    assert!(faults.iter().zip(&answers).any(meets_commit), "no fault came during a commit");
    faults.iter().zip(answers).map(|(fault, answer)| answer.ms - fault.ms).fold(0.0, f64::max)
}
