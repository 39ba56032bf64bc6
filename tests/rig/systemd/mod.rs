//! The shipped units under real systemd, judged from the kernel's side.

mod backlight;
mod crashes;
mod service;
mod sharing;
mod upgrade;

use crate::guest::Guest;
use crate::shared_boots::share_boots;

const PANEL: &str = "V315H3-L02";

#[test]
fn crashes_and_the_service() {
    share_boots!(
        service::it_runs_with_few_rights_logs_fields_and_obeys_only_its_group,
        service::a_bad_reload_leaves_the_picture_up_and_a_good_one_is_taken,
        crashes::kills_an_abort_a_restart_and_the_watchdog_move_no_line,
        crashes::a_start_that_cannot_proceed_powers_down_through_the_stored_descriptors,
        crashes::a_kill_at_some_steps_leaves_no_rail_out_of_order,
        crashes::a_kill_during_a_stop_leaves_the_rest_to_the_standby,
        crashes::a_unit_with_no_store_has_a_standby_and_one_with_a_store_has_none,
        service::a_restart_ends_the_wait_for_the_hardware,
        crashes::a_successor_that_cannot_have_its_threads_powers_down_in_order,
        crashes::a_successor_with_too_few_descriptors_powers_down_in_order,
        service::a_converter_fault_is_answered_retried_and_latched,
        service::heat_on_a_real_hwmon_device_dims_and_powers_down_and_its_loss_is_reported,
        service::rules_for_this_board_alone_are_enough_to_light_it,
        service::a_full_or_read_only_disk_never_keeps_the_panel_dark,
        crashes::devices_that_can_no_longer_be_opened_go_down_in_order_by_the_figures_last_loaded,
        crashes::the_successor_of_a_daemon_killed_in_a_tuning_or_a_power_up_sets_vcom_right,
    );
}

#[test]
fn sharing_the_screen_and_sleep() {
    share_boots!(
        sharing::a_lessee_that_switches_the_link_is_resequenced_and_never_drives_an_unpowered_panel_for_long,
        sharing::kmssink_plays_on_a_lease_and_neither_its_crash_nor_ours_drops_the_link,
        sharing::a_lessee_that_sets_an_illegal_mode_over_our_own_vcc_loses_its_lease,
        sharing::weston_takes_over_and_our_picture_returns_when_it_exits,
        service::the_unit_keeps_trying_after_its_wait_has_run_out,
        service::the_panel_is_down_before_the_kernel_sleeps_and_back_after,
    );
}

/// Boots, installs, configures and starts the service, and then runs `script`.
fn serve(panel: &str, board: &str, config: &str, script: &str) -> Guest {
    let guest = Guest::new(panel, board).systemd();
    let healthy = if panel == "V370H4-LE2" { "up" } else { "down" };
    guest.run(&format!(
        "pull STATUS {healthy}; install_units; configure {panel} {board} '{config}'
        systemctl start paneld.service; state_is on
        {script}
        save_trace trace"
    ));
    guest
}
