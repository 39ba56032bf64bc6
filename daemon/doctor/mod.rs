//! Compares the running system with a setup, and changes nothing.
//!
//! No DRM card is opened, since the opener would become master if nobody is. No line is requested,
//! no channel exported and no byte sent.

pub mod delays;
mod devices;
mod display;
mod finding;
mod kernel;
pub mod sharing;
mod tree;
mod version;

pub use crate::hardware::linux::live_tree as live;
pub use finding::{Finding, Verdict};

use self::finding::{Outcome, fault, ok, unknown, warning};
use crate::hardware::linux::kms;
use paneld_model::mode::Link;
use paneld_model::profile::Setup;

/// `link` is the configured one.
pub fn examine(setup: &Setup, link: &Link) -> Vec<Finding> {
    let live = live::read_all(live::ROOT.as_ref()).ok();
    let mut findings = tree::examine(live.as_ref(), setup, link);
    if setup.kernel_converter() {
        findings.extend(delays::Loaded::live(setup).iter().flat_map(|tree| tree.examine(setup)));
    }
    let port = kms::find(setup);
    findings.extend(kernel_options(setup, port.is_ok()).map(|found| found.of("kernel options")));
    findings.extend(version::examine(live.as_ref(), setup, link));
    findings.extend(display::examine(port, setup));
    findings.extend(sharing::examine(setup));
    findings.extend(devices::examine(live.as_ref(), setup));
    findings
}

/// What the live tree shows with no setup to hold it against. `None` on a system with no tree.
pub fn examine_tree() -> Option<Vec<Finding>> {
    Some(tree::examine_alone(&live::read_all(live::ROOT.as_ref()).ok()?))
}

/// Beside a connector that works, a missing option is no fault: another driver may do its job.
fn kernel_options(setup: &Setup, has_connector: bool) -> Option<Outcome> {
    let needed = Some(kernel::needed(setup)).filter(|needed| !needed.is_empty())?;
    let Some(built) = kernel::BuildOptions::read() else {
        let message = "there is no /proc/config.gz, and no config of this release in /boot";
        return Some(unknown(message, format!("see that the kernel has {}", needed.join(", "))));
    };
    let missing = built.missing(&needed).join(", ");
    let message = format!("{} lacks {missing}", built.path);
    let remedy = format!("boot a kernel that is built with {missing}");
    Some(match (missing.is_empty(), has_connector) {
        (true, _) => ok(needed.join(", ")),
        (false, true) => warning(message, remedy),
        (false, false) => fault(message, remedy),
    })
}

/// Why the panel must not be lit under the live device tree: it has another bit mapping, link
/// count, owner of VCC or PLL setting. `link` is the configured one. A tree that describes no LVDS
/// panel contradicts nothing.
pub fn tree_conflict(setup: &Setup, link: &Link) -> Option<String> {
    let live = live::outline()?;
    let conflicts = tree::conflicts(&live, setup, link);
    let fault = conflicts.into_iter().find(|finding| finding.verdict == Verdict::Fault)?;
    Some(format!("{}; {}", fault.message, fault.remedy?))
}
