use super::*;
use crate::daemon::eventually;

const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";

fn code(daemon: &Daemon) -> u16 {
    daemon.ctl(&["vcom", "get"]).ok().trim().parse().unwrap()
}

/// A meter on a panel whose best code is `optimum`, with a floor and a wobble of its own.
fn meter(optimum: u16) -> String {
    format!(
        "d=$((PANELD_VCOM - {optimum})); echo $((100 * ${{d#-}} + 150 + PANELD_VCOM * 37 % 60))"
    )
}

fn tune_with(daemon: &Daemon, meter: &str, more: &[&str]) -> Run {
    daemon.ctl(&[&["vcom", "tune", "--settle", "0ms", "--meter", meter], more].concat())
}

#[test]
fn a_set_code_outlasts_power_cycles_and_restarts_with_no_commit() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    daemon.ctl(&["vcom", "set", "577"]).exits(1, &["outside 448 to 576", "--force"]);
    daemon.ctl(&["vcom", "set", "1024", "--force"]).exits(1, &["0 to 1023"]);
    daemon.ctl(&["vcom", "set", "high"]).exits(2, &["whole number"]);
    daemon.ctl(&["vcom", "set", "0x208"]).exits(0, &["520", "factory: 512"]);
    daemon.ctl(&["off"]).ok();
    daemon.ctl(&["on"]).ok();
    assert_eq!(code(&daemon), 520);
    daemon.stop();

    let daemon = Daemon::simulate(&scratch, &PANEL);
    assert_eq!(code(&daemon), 520);
    daemon.ctl(&["vcom", "commit"]).exits(1, &["stores 512", "commits remaining: 15"]);
    daemon.ctl(&["vcom", "set", "factory"]).ok();
    assert_eq!(code(&daemon), 512);
}

#[test]
fn a_commit_asks_counts_and_skips_an_equal_code() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    daemon.ctl(&["vcom", "set", "500"]).ok();
    typed(&daemon, &["vcom", "commit"], "yes\n").exits(0, &["remaining: 15", "and verified"]);
    daemon.ctl(&["vcom", "commit", "--yes"]).exits(0, &["no commit used"]);
    daemon.ctl(&["vcom", "set", "501"]).ok();
    typed(&daemon, &["vcom", "commit"], "\n").exits(1, &["stores 500", "remaining: 14"]);
    daemon.ctl(&["vcom", "forget", "--yes"]).ok();
    assert_eq!(daemon.ctl(&["vcom", "get", "--json"]).json()["factory"], 500);
}

#[test]
fn arrow_keys_step_the_code_enter_keeps_it_and_escape_does_not() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    typed(&daemon, &["vcom", "tune"], &format!("{UP}{UP}{LEFT}\r")).exits(0, &["Vcom is 506"]);
    typed(&daemon, &["vcom", "tune"], &format!("{UP}\x1b")).exits(0, &["back at 506"]);
    assert_eq!(daemon.ctl(&["vcom", "get", "--json"]).json()["chosen"], 506);
    let to_the_edge = format!("{}\r", LEFT.repeat(12));
    typed(&daemon, &["vcom", "tune"], &to_the_edge).exits(0, &["Vcom is 448"]);
}

#[test]
fn a_tuning_shows_its_pattern_at_full_duty_and_a_dropped_connection_undoes_it_all() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    daemon.ctl(&["on"]).ok();
    daemon.ctl(&["brightness", "40"]).ok();
    daemon.ctl(&["pattern", "bars"]).ok();
    let screen = || {
        let status = daemon.status();
        (status["pattern"].as_str().unwrap().to_owned(), status["duty"].as_f64().unwrap())
    };
    let before = screen();
    let mut client = launch(&daemon, &["vcom", "tune", "--pattern", "flicker-column"]);
    press(&mut client, UP);
    eventually(|| code(&daemon) == 513);
    assert_eq!(screen(), ("flicker-column".to_owned(), 100.0));
    daemon.ctl(&["vcom", "set", "500"]).exits(1, &["has the bus"]);
    client.kill().unwrap();
    client.wait().unwrap();
    eventually(|| code(&daemon) == 512);
    assert_eq!(screen(), before);
}

#[test]
fn off_does_not_wait_for_a_tuning() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    let mut client = launch(&daemon, &["vcom", "tune"]);
    press(&mut client, UP);
    eventually(|| code(&daemon) == 513);
    daemon.ctl(&["off"]).ok();
    press(&mut client, "\r");
    finish(client).exits(1, &["no tuning is under way"]);
    daemon.ctl(&["on"]).ok();
    assert_eq!((code(&daemon), daemon.status()["pattern"].as_str()), (512, Some("black")));
}

#[test]
fn a_meter_finds_the_optimum_in_twelve_readings_and_plots_them() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    let result = tune_with(&daemon, &meter(537), &["--json"]).json();
    assert!(result["readings"].as_array().unwrap().len() <= 12);
    assert!(code(&daemon).abs_diff(537) <= 1 && result["code"] == code(&daemon));
    tune_with(&daemon, &meter(490), &[]).exits(0, &["|####", "<- best"]);
    assert!(code(&daemon).abs_diff(490) <= 1);
}

#[test]
fn light_samples_give_contrast_and_jeita_flicker() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    // 30 Hz, sampled eight times a period.
    let samples = "d=$((PANELD_VCOM - 505)); for _ in 1 2 3 4 5 6 7 8; do \
                   for s in 0 7 10 7 0 -7 -10 -7; do echo $((10000 + s * d)); done; done";
    tune_with(&daemon, samples, &["--sample-rate", "240"])
        .exits(0, &["contrast 14.20 %, JEITA -29.0 dB", "Vcom is 505"]);
}

#[test]
fn a_flat_curve_an_edge_or_a_broken_meter_leaves_the_old_code() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    for (meter, says) in [
        ("echo 3.2", "the curve is flat"),
        (&meter(600), "edge, code 576"),
        ("exit 3", "exit status: 3"),
        ("echo no probe", "no number"),
    ] {
        tune_with(&daemon, meter, &[]).exits(1, &[says, "back at 512"]);
        assert_eq!(code(&daemon), 512);
    }
    tune_with(&daemon, "exec sleep 600", &["--timeout", "50ms"])
        .exits(1, &["did not end in time", "back at 512"]);
}
