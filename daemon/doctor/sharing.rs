//! What else on an ordinary distribution drives the screen: the console, a splash, a compositor.

use std::path::Path;

use super::finding::{Finding, fault, warning};
use super::kernel::BuildOptions;
use crate::hardware::linux::kms::{self, Port};
use crate::hardware::linux::sysfs;
use crate::service::status::Status;
use paneld_model::profile::Setup;
use paneld_model::sequence::RuleId;

const IGNORES_MASTER: &str = "CONFIG_DRM_IGNORE_IOTCL_PERMIT";
const PLYMOUTH: &str = "plymouthd";
const UNPLUG: &str = "switch the board off before you unplug the panel, or add \
                      drm_kms_helper.fbdev_emulation=0 to the kernel's command line";

pub fn examine(setup: &Setup) -> Vec<Finding> {
    let port = kms::find(setup).ok();
    let console = console_after_stop(setup);
    let splash = (!setup.kernel_vcc() && has_plymouth(port.as_ref())).then(|| {
        fault(
            "Plymouth starts the link at boot, and with `vcc: daemon` the panel is unpowered then",
            "add plymouth.enable=0 to the kernel's command line, or write `vcc: kernel`",
        )
        .of("boot splash")
    });
    let is_lax = BuildOptions::read().is_some_and(|built| built.has(IGNORES_MASTER));
    console.into_iter().chain(splash).chain(is_lax.then(master_is_ignored)).collect()
}

/// Adds what only a running daemon can have seen.
pub fn add_daemons(findings: &mut Vec<Finding>, status: &Status, setup: &Setup) {
    let t6 = RuleId::BacklightToLvdsOff.to_string();
    if setup.kernel_vcc()
        && !setup.kernel_converter()
        && let Some(miss) = status.misses.iter().rfind(|miss| miss.rule == t6)
    {
        findings.push(blanked_by(&miss.cause));
    }
    let lax = master_is_ignored();
    let is_news = findings.iter().all(|finding| finding.check != lax.check);
    if is_news && status.warnings.iter().any(|warning| warning.contains(IGNORES_MASTER)) {
        findings.push(lax);
    }
}

fn master_is_ignored() -> Finding {
    warning(
        "this kernel lets every program switch the link, master or not",
        format!(
            "build it without {IGNORES_MASTER}; until then paneld can only answer what they do"
        ),
    )
    .of("permissions")
}

/// The kernel's console takes the screen back when the last program closes the card.
pub fn console_after_stop(setup: &Setup) -> Option<Finding> {
    let port = kms::find(setup).ok().filter(|_| setup.kernel_vcc())?;
    port.has_console().then_some(())?;
    let message = "once paneld stops, the console powers the panel again, though it may look dark";
    Some(warning(message, UNPLUG).of("console"))
}

/// `cause` is from the daemon's record of a link that stopped under a lit lamp.
fn blanked_by(cause: &str) -> Finding {
    warning(
        format!("the link has stopped under a lit lamp: {cause}"),
        "write `converter: kernel` in the board file and load its overlay, so that the kernel \
         puts the lamp out first",
    )
    .of("blanking")
}

fn has_plymouth(port: Option<&Port>) -> bool {
    let clients = port.and_then(|port| kms::clients(&port.card)).unwrap_or_default();
    let installed = ["/usr/sbin", "/sbin"].iter().any(|bin| Path::new(bin).join(PLYMOUTH).exists());
    clients.iter().any(|client| client.command == PLYMOUTH)
        || installed && asks_for_splash(&sysfs::read("/proc/cmdline").unwrap_or_default())
}

fn asks_for_splash(command_line: &str) -> bool {
    let has = |words: &[&str]| command_line.split(' ').any(|word| words.contains(&word));
    has(&["splash", "splash=silent", "rhgb"]) && !has(&["plymouth.enable=0"])
}

#[test]
fn a_splash_is_asked_for_by_a_whole_word_and_can_be_overruled() {
    assert!(asks_for_splash("quiet splash root=/dev/mmcblk0p2"));
    assert!(!asks_for_splash("quiet nosplash"));
    assert!(!asks_for_splash("splash plymouth.enable=0"));
}
