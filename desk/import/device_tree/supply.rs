//! The regulators behind one of a panel's rails.

use super::ledger::{Ledger, wiring};
use crate::import::found::Found;
use crate::import::sequence::Delay;
use paneld_model::units::{Span, trimmed};
use paneld_tree::devicetree::Regulator;

/// Takes the rail's least time off, its voltage and its line, and returns the wait after it rises.
/// The regulators above the first switch are the board's.
pub fn rail<'a>(
    name: &str,
    chain: &[Regulator<'a>],
    ledger: &mut Ledger<'a>,
    found: &mut Found,
) -> Delay {
    let own = chain.iter().position(|it| it.is_switched() || it.always_on).map_or(1, |at| at + 1);
    let (own, above) = chain.split_at(own.min(chain.len()));
    let mut startup = Delay::default();
    for regulator in own {
        let settings = ledger.open(regulator.node);
        let stated = |span: Span, key: &str| match settings.number(key) {
            Some(1..) => Delay::new(span, key),
            _ => Delay::default(),
        };
        startup = startup.plus(&stated(regulator.startup, regulator.startup_property()));
        let off = stated(regulator.off_on, "off-on-delay-us");
        found.sequence.wait(&format!("{name} off"), &format!("{name} on"), off);
        if let Some(gpio) = regulator.gpio {
            ledger.gpio(regulator.node, if regulator.fixed { "" } else { "enable" });
            found.board.push(wiring(name, gpio, gpio.active_low));
        }
        let volts =
            ["min", "max"].map(|end| settings.number(&format!("regulator-{end}-microvolt")));
        if let [Some(min), Some(max)] = volts {
            let [min, max] = [min, max].map(|microvolts| trimmed(f64::from(microvolts) / 1e6, 3));
            let volts = if min == max { min } else { format!("{min} to {max}") };
            found
                .cautions
                .push(format!("The source's board gives {} {volts} V.", name.to_uppercase()));
        }
        for key in ["regulator-name", "regulator-*-on", "enable-active-*", "vin-supply"] {
            settings.understand(key);
        }
    }
    for Regulator { node, startup, off_on, .. } in above.iter().filter(|it| it.is_switched()) {
        if *startup + *off_on > Span::ZERO {
            found.warnings.push(format!(
                "{} feeds {name}, rises {startup} before it and stays off for {off_on}; if it is \
                 the panel's own rail, declare it under `signals`",
                node.path()
            ));
        }
    }
    startup
}
