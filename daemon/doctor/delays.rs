//! Whether the waits in the loaded overlay keep the profile's rules.
//!
//! The kernel takes its waits from the device tree at boot, so an edit of the profile does not
//! reach them. The start, a reload and `doctor` all ask here.

use nix::sys::utsname::uname;

use super::finding::{Finding, fault, ok, unknown};
use super::live;
use paneld_model::mode;
use paneld_model::profile::Setup;
use paneld_model::sequence::{Rule, Rules, Signal};
use paneld_tree::circuit::Circuit;
use paneld_tree::kernel::Kernel;
use paneld_tree::stock::{self, Drivers, Plan};

const CHECK: &str = "delays";

/// The kernel's drivers, with the waits that they were given.
pub struct Loaded(Drivers);

impl Loaded {
    /// None if there is no device tree, or it has no panel; other checks say so.
    pub fn live(setup: &Setup) -> Option<Self> {
        let tree = live::read_all(live::ROOT.as_ref()).ok()?;
        let linux = Kernel::running(&tree, uname().ok()?.release().to_str()?).linux;
        let (circuit, _) =
            Circuit::find(&tree, linux, None, Some(setup.panel.pixels.width)).ok()?;
        let is_switch = |signal: &Signal| signal.line().is_some() && !signal.is_auxiliary();
        let lines: Vec<Signal> = Rules::new(setup).signals.iter().filter(is_switch).collect();
        Some(Self(stock::model(&circuit, &lines, Some(&setup.board)).drivers))
    }

    /// As on a simulated board, which has the overlay of the setup that it started with.
    pub fn own(setup: &Setup) -> Self {
        let sellvds = mode::solve(setup, None).ok().and_then(|link| link.sellvds);
        Self(Plan::draft(setup, sellvds).drivers)
    }

    /// A fault for each rule that these drivers break.
    pub fn unkept(&self, setup: &Setup) -> Vec<Finding> {
        let judged = stock::judge(&self.0, &Rules::new(setup));
        let outcomes = judged.report.outcomes.iter().zip(&judged.remedies);
        let faults = outcomes.filter_map(|(outcome, remedy)| {
            let (rule, remedy) = (&outcome.rule, remedy.as_ref()?.agreeing_with(&judged.remedies));
            let message = format!(
                "the loaded device tree does not keep {}: {}",
                rule.id,
                outcome.worst?.describe(rule)
            );
            let remedy =
                format!("{remedy}, or make the overlay again with `panelctl overlay`; then reboot");
            (!daemon_waits(rule)).then(|| fault(message, remedy).of(CHECK))
        });
        faults.collect()
    }

    /// For a converter that the kernel runs: the faults, or else why there are none.
    pub fn examine(&self, setup: &Setup) -> Vec<Finding> {
        let faults = self.unkept(setup);
        if !faults.is_empty() {
            return faults;
        }
        let is_modelled = Rules::new(setup).light.is_none_or(|it| self.0.signals().contains(it));
        let outcome = if is_modelled {
            ok("the backlight's delays keep the profile's rules")
        } else {
            unknown(
                "the backlight's delays in the loaded device tree are not checked, since its \
                 drivers are not modelled",
                "measure them, or write `converter: daemon` in the board file",
            )
        };
        vec![outcome.of(CHECK)]
    }
}

/// The daemon itself rests a rail, such as VCC for T4, before it asks for the next modeset.
fn daemon_waits(rule: &Rule) -> bool {
    !rule.from.high && rule.to.high && !rule.to.signal.is_converter()
}
