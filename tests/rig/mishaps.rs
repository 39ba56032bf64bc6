//! What befalls a lit panel from the kernel's side: a line that sticks, and a sleep with no notice.

use crate::guest::Guest;
use crate::shared_boots::share_boots;
use crate::trace::Trace;

const PANEL: &str = "V315H3-L02";

#[test]
fn a_stuck_line_or_an_unannounced_sleep_is_answered_and_recorded() {
    share_boots!(
        a_fault_with_blon_stuck_puts_the_lamp_out_by_pwm_and_vbl,
        a_sleep_is_a_miss_only_if_the_panel_was_up,
    );
}

fn a_fault_with_blon_stuck_puts_the_lamp_out_by_pwm_and_vbl() {
    let guest = Guest::new(PANEL, "rig-gpio").module("stuck_line");
    guest.run(&format!(
        "start_paneld --panel {PANEL} --board rig-gpio; panelctl on; sleep 2
        pin=$(line STATUS)/pull; busybox insmod stuck_line.ko line=3
        mark fault; echo pull-up >$pin; sleep 10; is BLON 1
        panelctl status --json >status
        mark freed; busybox rmmod stuck_line; eventually is VCC 0; is BLON 0
        save_trace trace"
    ));
    let trace = Trace::read(&guest, "trace");
    let fault = trace.part("fault");
    // Nothing strikes it again, although the retries' delay passes.
    assert_eq!(fault.edges().replace("-wp ", ""), "-pwm -vbl");
    // The debounce is 20 ms, and each way is tried for 40 ms before the next.
    let [pwm, vbl] = ["-pwm", "-vbl"].map(|edge| fault.between("fault", edge));
    println!("fault to PWM off: {pwm:.3} ms; to VBL off: {vbl:.3} ms");
    assert!(pwm < 65.0 && vbl < 105.0, "{pwm} {vbl}");
    assert!(guest.json("status")["misses"].to_string().contains("BLON would not fall"));
    assert!(trace.part("freed").edges().starts_with("-blon"));
}

/// One kind of sleep only freezes the processes, and the other only stops the clocks.
fn a_sleep_is_a_miss_only_if_the_panel_was_up() {
    let guest = Guest::new(PANEL, "rig-gpio").module("short_sleep");
    guest.run(&format!(
        "echo freezer >/sys/power/pm_test; echo 0 >/sys/module/suspend/parameters/pm_test_delay
        freeze() {{ echo freeze >/sys/power/state; }}
        noticed() {{ sleep 2; [ $(grep -c 'the system slept.* with the panel on' paneld.log) = $1 ]; }}
        start_paneld --panel {PANEL} --board rig-gpio; panelctl on
        mark date; date -s '+1 hour'; kill -STOP $paneld; kill -CONT $paneld; noticed 0
        mark announced; panelctl suspend; freeze; panelctl resume; noticed 0
        panelctl off; freeze; panelctl on; noticed 0; panelctl status --json >clean
        mark frozen; freeze; noticed 1; state_is on
        mark stopped; busybox insmod short_sleep.ko seconds=300; sleep 2; noticed 2; state_is on
        grep -q 'slept for 30[01]' paneld.log
        before=$(wakeups $paneld); sleep 5; [ $(wakeups $paneld) = $before ] || fail 'it woke at rest'
        panelctl status --json >status; save_trace trace"
    ));
    assert_eq!(guest.json("clean")["misses"], serde_json::json!([]));
    let status = guest.json("status");
    let misses = status["misses"].as_array().unwrap().iter();
    let lit =
        misses.filter(|it| it["symbol"] == "T6" && it["cause"] == "the system slept unannounced");
    assert_eq!(lit.count(), 2, "{}", status["misses"]);
    let trace = Trace::read(&guest, "trace");
    assert_eq!(trace.part("date").edges(), "");
    for part in ["frozen", "stopped"] {
        // The T-CON may have had VCC and no link, so it gets a power cycle.
        let edges = trace.part(part).edges();
        assert!(edges.starts_with("-blon") && edges.contains("-vcc") && edges.ends_with("+blon"));
    }
    assert!(trace.part("frozen").between("frozen", "-blon") < 100.0);
}
