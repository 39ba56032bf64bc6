use super::{PANEL, serve};
use crate::guest::Guest;
use crate::test_bus;
use crate::trace::{Trace, assert_kept, broken_rules};

fn survives(board: &str, kills: u32) {
    let guest = serve(
        PANEL,
        board,
        "",
        &format!(
            "panelctl brightness 40; panelctl pattern bars
        mark killed
        for _ in $(seq {kills}); do
            old=$(main_pid); kill -KILL $old; sleep 0.4; eventually replaced $old
        done
        [ $(systemctl show --value --property=NRestarts paneld.service) = {kills} ]
        mark aborted; old=$(main_pid); kill -ABRT $old; eventually replaced $old
        mark restarted; old=$(main_pid); systemctl restart paneld.service; replaced $old
        old=$(main_pid); kill -USR2 $old; eventually replaced $old
        mark hung; old=$(main_pid); hang $old; eventually replaced $old
        journalctl -u paneld.service | grep -q 'Watchdog timeout'
        panelctl status --json >status
        systemctl show --value --property=NFileDescriptorStore paneld.service >stored
        picture() {{ grep -m1 'fb=[1-9]' /sys/kernel/debug/dri/0/state; }}
        mark used; inherited=$(picture); panelctl pattern red
        [ \"$(picture)\" != \"$inherited\" ] || fail 'the pattern is not on the screen'
        panelctl off; panelctl on
        [ $(grep -c '^framebuffer' /sys/kernel/debug/dri/0/framebuffer) = 1 ]
        mark stopped; systemctl stop paneld.service
        exits 1 'is paneld running' panelctl status"
        ),
    );
    assert_kept(&guest, PANEL, board, &["T3", "T4", "T6", "Toff"]);
    let trace = Trace::read(&guest, "trace");
    for part in ["killed", "aborted", "restarted", "hung"] {
        // Not even a write of the same level. A line that fell on release would be written next.
        assert_eq!(trace.part(part).0.len(), 1, "{:?}", trace.part(part));
    }
    let status = guest.json("status");
    assert_eq!((&status["state"], &status["brightness"]), (&"on".into(), &40.0.into()));
    assert!(guest.read("stored").trim().parse::<u32>().unwrap() <= 9);
    assert!(trace.part("stopped").edges().ends_with("-lvds -sellvds -vcc -vbl"));
}

pub fn kills_an_abort_a_restart_and_the_watchdog_move_no_line() {
    survives("rig", 3);
    survives("rig-gpio", 3);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn fifty_kills_move_no_line_with_the_kernels_vcc() {
    survives("rig", 50);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn fifty_kills_move_no_line_with_our_own_vcc() {
    survives("rig-gpio", 50);
}

/// A `pwrite` comes before each edge, so a kill on the nth falls between any two in turn.
/// Every `stride`th is tried.
fn killed_at_each_step(board: &str, stride: usize) {
    let guest = serve(
        PANEL,
        board,
        "",
        &format!(
            "warm strace
        for command in on off; do
            for nth in $(seq 1 {stride} 30); do
                if [ $command = on ]; then panelctl off; sleep 0.6; else panelctl on; fi
                old=$(main_pid); thread=$(hardware_thread $old); mark $command-$nth
                strace -qq -o /dev/null -p $thread \\
                    -e trace=pwrite64 -e inject=pwrite64:signal=KILL:when=$nth & killer=$!
                eventually grep -q 'TracerPid:.[1-9]' /proc/$old/task/$thread/status
                sleep 0.1; panelctl $command || true
                # The first kill comes before the command is recorded, and its client is told so.
                [ $nth != 1 ] || panelctl $command
                sleep 1.5; eventually state_is $command
                kill $killer 2>/dev/null || true; wait $killer || true
                [ $(main_pid) != $old ] || break
                echo $command >>kills
            done
        done
        panelctl status --json >status
        journalctl -o cat PANELD_EVENT=miss >misses
        systemctl stop paneld.service"
        ),
    );
    // `off` with the kernel's VCC writes least, since the PWM is set from another thread.
    let fewest = 7_usize.div_ceil(stride);
    for command in ["on", "off"] {
        let kills = guest.read("kills").lines().filter(|&line| line == command).count();
        assert!(
            (fewest..30 / stride).contains(&kills),
            "{kills} kills did not cover `{command}` to its end"
        );
    }
    // A gap may spoil a maximum, and must then be owned up to. It can excuse nothing else.
    for rule in broken_rules(&guest, PANEL, board) {
        let symbol = match &*rule {
            "vcc_to_lvds" => "T2",
            "lvds_to_vcc_off" => "T3",
            _ => panic!("{rule} is broken"),
        };
        let misses = guest.read("misses");
        assert!(
            misses.lines().any(|miss| miss.contains(symbol) && miss.contains("not running")),
            "{misses}"
        );
    }
    let mut high = std::collections::BTreeSet::new();
    let trace = Trace::read(&guest, "trace");
    for edge in trace.edges().split(' ') {
        let _ = if edge.starts_with('+') {
            high.insert(edge[1..].to_owned())
        } else {
            high.remove(&edge[1..])
        };
        for (signal, supply) in [
            ("lvds", "vcc"),
            ("sellvds", "vcc"),
            ("wp", "vcc"),
            ("blon", "lvds"),
            ("blon", "pwm"),
            ("pwm", "vbl"),
        ] {
            assert!(!high.contains(signal) || high.contains(supply), "{signal} without {supply}");
        }
    }
}

pub fn a_kill_at_some_steps_leaves_no_rail_out_of_order() {
    killed_at_each_step("rig-gpio", 4);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn a_kill_at_any_step_leaves_no_rail_out_of_order_with_the_kernels_vcc() {
    killed_at_each_step("rig", 1);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn a_kill_at_any_step_leaves_no_rail_out_of_order_with_our_own_vcc() {
    killed_at_each_step("rig-gpio", 1);
}

pub fn a_start_that_cannot_proceed_powers_down_through_the_stored_descriptors() {
    for board in ["rig", "rig-gpio"] {
        let guest = serve(
            PANEL,
            board,
            "",
            &format!(
                "echo 'bogus: 1' >>/etc/paneld/paneld.yaml
                mark broken; kill -KILL $(main_pid); eventually systemctl is-failed paneld.service
                journalctl -u paneld.service | grep -q 'unknown key `bogus`'
                mark mended; configure {PANEL} {board}; systemctl start paneld.service
                printf 'extends: {board}\\nlines: {{ status: ~ }}' >/etc/paneld/board.yaml
                configure {PANEL} board.yaml
                mark rewired; systemctl restart paneld.service; state_is on
                rm /etc/paneld/paneld.yaml
                mark unconfigured; exits 1 failed systemctl restart paneld.service"
            ),
        );
        assert_kept(&guest, PANEL, board, &["T3", "T4", "T6", "Toff"]);
        let trace = Trace::read(&guest, "trace");
        assert!(trace.part("broken").edges().ends_with("-lvds -sellvds -vcc -vbl"));
        assert!(trace.part("unconfigured").edges().ends_with("-vcc -vbl"));
        assert!(trace.part("rewired").edges().contains("-vbl +vcc"));
    }
}

/// Kills the daemon at the mark `starved`. Its successor must fail under `limit`, and log `cause`.
fn kill_with_limit(limit: &str, cause: &str) -> Guest {
    let script = format!(
        "extra=/run/systemd/system/paneld.service.d; mkdir -p $extra
        printf '[Service]\\n{limit}' >$extra/few.conf; systemctl daemon-reload
        mark starved; kill -KILL $(main_pid); eventually systemctl is-failed paneld.service
        journalctl -u paneld.service | grep -q '{cause}'"
    );
    serve(PANEL, "rig-gpio", "", &script)
}

pub fn a_successor_that_cannot_have_its_threads_powers_down_in_order() {
    let guest = kill_with_limit("LimitNPROC=3", "cannot start: no thread");
    assert_kept(&guest, PANEL, "rig-gpio", &["T3", "T6", "Toff"]);
    let starved = Trace::read(&guest, "trace").part("starved");
    assert!(starved.edges().ends_with("-lvds -sellvds -vcc -vbl"), "{starved:?}");
}

pub fn devices_that_can_no_longer_be_opened_go_down_in_order_by_the_figures_last_loaded() {
    let guest = serve(
        PANEL,
        "rig-gpio",
        "",
        &format!(
            "printf 'extends: {PANEL}\\npower: {{ backlight_to_lvds_off: {{ min: 250 ms }} }}' \\
                >/etc/paneld/slow.yaml
            configure slow.yaml rig-gpio; systemctl reload paneld.service
            chmod 0 /dev/gpiochip0 /sys/class/pwm/pwmchip0/pwm0/duty_cycle
            mark closed; kill -KILL $(main_pid); eventually systemctl is-failed paneld.service
            journalctl -u paneld.service | grep -q 'going on without the PWM'
            chmod 660 /dev/gpiochip0"
        ),
    );
    let closed = Trace::read(&guest, "trace").part("closed");
    assert_eq!(closed.edges(), "-blon -wp -lvds -sellvds -vcc -vbl");
    assert!(closed.between("-blon", "-lvds") >= 250.0);
}

pub fn the_successor_of_a_daemon_killed_in_a_tuning_or_a_power_up_sets_vcom_right() {
    test_bus::guest(PANEL, "rig-gpio").systemd().run(
        "busybox insmod tcon_bus.ko; install_units
        mkdir -p /etc/paneld; cp paneld.yaml board.yaml /etc/paneld; systemctl start paneld.service
        ram=/sys/module/tcon_bus/parameters/vcom_ram; holds() { [ $(cat $ram) = $1 ]; }
        panelctl vcom tune --meter 'sleep 600' & eventually holds 448
        kill -KILL $(main_pid); eventually holds 512; is VCC 1

        panelctl vcom set 520; panelctl off; echo 512 >$ram; old=$(main_pid)
        panelctl on & eventually is VCC 1; sleep 0.1
        kill -STOP $old; holds 512; kill -KILL $old; eventually holds 520",
    );
}

pub fn a_successor_with_too_few_descriptors_powers_down_in_order() {
    let guest = kill_with_limit("LimitNOFILE=18", "Too many open files");
    assert_kept(&guest, PANEL, "rig-gpio", &["T6", "Toff"]);
    let edges = Trace::read(&guest, "trace").part("starved").edges();
    assert!(edges.starts_with("-blon") && edges.ends_with("-lvds -sellvds -vcc -vbl"), "{edges}");
}

pub fn a_kill_during_a_stop_leaves_the_rest_to_the_standby() {
    let guest = serve(
        PANEL,
        "rig-gpio",
        "",
        &format!(
            "printf 'extends: {PANEL}\\npower: {{ backlight_to_lvds_off: {{ min: 8 s }} }}' \\
                >/etc/paneld/slow.yaml
            configure slow.yaml rig-gpio; systemctl reload paneld.service
            old=$(main_pid); mark stop; systemctl stop paneld.service & stop=$!
            eventually is BLON 0; sleep 1; is VCC 1
            kill -KILL $old; wait $stop
            journalctl -u paneld.service | grep -q 'the daemon has died'"
        ),
    );
    assert_kept(&guest, PANEL, "rig-gpio", &["T6", "Toff"]);
    let edges = Trace::read(&guest, "trace").part("stop").edges();
    assert!(edges.ends_with("-vbl -lvds -sellvds -vcc"), "{edges}");
}

pub fn a_unit_with_no_store_has_a_standby_and_one_with_a_store_has_none() {
    let guest = serve(
        PANEL,
        "rig-gpio",
        "",
        r#"[ -z "$(standby_pid)" ] || fail 'a standby beside the store'
        systemctl stop paneld.service
        extra=/run/systemd/system/paneld.service.d; mkdir -p $extra
        printf '[Service]\nFileDescriptorStoreMax=0' >$extra/none.conf; systemctl daemon-reload
        systemctl start paneld.service; [ -n "$(standby_pid)" ] || fail 'no standby'
        mark killed; old=$(main_pid); kill -KILL $old; eventually replaced $old; state_is on
        mark restarted; systemctl restart paneld.service; state_is on"#,
    );
    assert_kept(&guest, PANEL, "rig-gpio", &["T3", "T4", "T6", "Toff"]);
    for part in ["killed", "restarted"] {
        let edges = Trace::read(&guest, "trace").part(part).edges();
        assert!(edges.starts_with("-blon") && edges.ends_with("+blon"), "{part}: {edges}");
        assert!(edges.contains("-lvds -sellvds -vcc -vbl"), "{part}: {edges}");
    }
}
