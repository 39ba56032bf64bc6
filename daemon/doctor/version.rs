//! The running kernel's version, against what the setup needs of it.

use paneld_model::mode::Link;
use paneld_model::profile::{Linux, Setup};
use paneld_tree::devicetree::Tree;
use paneld_tree::kernel::Kernel;
use paneld_tree::{quirks, stock};

use super::finding::{Finding, Outcome, fault, ok, warning};
use crate::hardware::linux::sysfs;

pub fn examine(tree: Option<&Tree>, setup: &Setup, link: &Link) -> Vec<Finding> {
    let Some(release) = sysfs::read("/proc/sys/kernel/osrelease") else { return Vec::new() };
    let running = Kernel::running(tree.unwrap_or(&Tree::default()), &release).linux;
    outcomes(running, setup, link).into_iter().map(|outcome| outcome.of("kernel")).collect()
}

fn outcomes(running: Linux, setup: &Setup, link: &Link) -> Vec<Outcome> {
    let name = running.vendor.at(running.version);
    let restate = format!("write `linux: {name}` in the board file, and make the overlay again");
    let mut found = Vec::new();
    if let Some(Err(unkept)) = setup.on(running).ok().map(|it| stock::check(&it, link.sellvds)) {
        found.push(fault(format!("on Linux {running} {unkept}"), restate.clone()));
    } else if let Some(stated) = setup.board.linux.filter(|it| it.version != running.version) {
        found.push(warning(
            format!("Linux {running} runs, and the board file says {stated}"),
            restate,
        ));
    }
    let cautions = quirks::lasting(setup, running).into_iter();
    found
        .extend(cautions.map(|caution| {
            warning(caution, "boot a version that docs/install.md lists as tested")
        }));
    if found.is_empty() {
        found.push(ok(format!("Linux {running}")));
    }
    found
}

#[cfg(test)]
mod tests {
    use paneld_model::mode;

    use super::super::Verdict;
    use super::*;

    #[test]
    fn a_setup_is_held_against_the_kernel_that_runs() {
        let setup = Setup::shipped("V315H3-L02", Some("imx6q-sabresd")).unwrap();
        let link = mode::solve(&setup, None).unwrap();
        let first = |setup: &Setup, name: &str| {
            outcomes(name.parse().unwrap(), setup, &link).remove(0).of("kernel").verdict
        };
        let found = ["6.1.0", "5.10.9", "5.4.0"].map(|name| first(&setup, name));
        assert_eq!(found, [Verdict::Ok, Verdict::Warning, Verdict::Fault]);
        assert_eq!(first(&setup.on("6.12".parse().unwrap()).unwrap(), "6.1.0"), Verdict::Warning);
    }
}
