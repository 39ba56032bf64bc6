//! `converter: kernel` on the three SoCs' own drivers, with no daemon.

use super::converter::EVERY_RULE;
use super::desktop::{DOWN, UP};
use super::model::assert_same_edges;
use super::{PANEL, audit, compile, edited, keys};
use crate::boards::trees::upstream;
use crate::socs::guest::SocGuest;
use crate::socs::soc::{IMX6Q, IMX8MP, RK3288, Soc};
use crate::support::{Scratch, panelctl};

/// `kms` stands for a compositor that blanks, wakes, exits, starts again and is killed.
/// `after_exit` runs each time that it has gone.
fn blanks_within_every_rule(soc: &'static Soc, after_exit: &str) {
    let guest = SocGuest::new(soc, PANEL).board_with("converter: kernel");
    guest.run(&format!(
        "mark start; kms show 32 0 sleep 1 mark blank blank mark wake unblank sleep 1 mark exit
        {after_exit} eventually is VBL 0
        mark restart; kms show 32 0 sleep 999 & eventually is BLON 1
        mark killed; kill -KILL $!; wait $! || true; {after_exit} eventually is VBL 0
        save_trace trace",
    ));
    let trace = guest.trace("trace");
    let parts = ["start", "blank", "wake", "exit", "restart", "killed"];
    assert_eq!(parts.map(|mark| trace.part(mark).edges()), [UP, DOWN, UP, DOWN, UP, DOWN]);
    guest.assert_kept("trace", &EVERY_RULE);
}

#[test]
fn the_imx8mp_blanks_within_every_rule() {
    blanks_within_every_rule(&IMX8MP, "");
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn the_imx6q_blanks_within_every_rule() {
    blanks_within_every_rule(&IMX6Q, "");
}

/// Its driver can run with no picture, so the panel stays lit when a program goes.
#[test]
#[ignore = "a long sweep: tests/run --all"]
fn the_rk3288_blanks_within_every_rule() {
    blanks_within_every_rule(&RK3288, "sleep 1; is BLON 1; kms off;");
}

/// With VBL as the backlight's own supply, which the two kernels raise on either side of the PWM.
fn follows_the_model_of(linux: &str, broken: &[&str]) {
    let guest = SocGuest::new(&IMX6Q, PANEL).board_with("converter: kernel");
    let board = guest.path("board.yaml");
    let ours = panelctl(&["overlay", PANEL, "--board", &board]).ok();
    let moved =
        [("vin-supply = <&panel_vbl>;", ""), ("pwms =", "power-supply = <&panel_vbl>; pwms =")];
    let overlay = edited(&ours, &moved) + "&panel_vbl { startup-delay-us = <200000>; };";
    let guest = guest.overlay(&overlay).setting("SOC_LINUX", linux);
    guest.run(&format!(
        "uname -r | grep '^{linux}\\.'; lamp=/sys/class/backlight/panel-backlight/brightness
        mark day; kms show 32 0 sleep 2 blank unblank sleep 6 blank & eventually is BLON 1
        eventually is BLON 0; eventually is BLON 1; sleep 2; level=$(cat $lamp)
        echo 0 >$lamp; echo $level >$lamp; wait $!; sleep 1; save_trace trace"
    ));

    let scratch = Scratch::new();
    let (overlay, base) = (compile(&scratch, "panel.dtbo", &overlay), upstream(IMX6Q.tree));
    let model = audit(&[PANEL, &overlay, "--base", &base, "--board", &board, "--linux", linux]);
    let seen = guest.verify("trace");
    let seen = serde_json::from_str(&seen.stdout).expect(&seen.stderr);
    assert_eq!([keys(&model, "broken"), keys(&seen, "broken")], [broken, broken]);
    assert_same_edges(linux, &model, &guest.trace("trace").part("day"), 50.0);
}

#[test]
fn linux_6_1_gives_the_edges_of_its_model() {
    follows_the_model_of("6.1", &[]);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn linux_6_12_gives_the_edges_of_its_model() {
    follows_the_model_of("6.12", &["vbl_to_pwm", "pwm_before_vbl_off"]);
}
