//! The PWM, the lines' polarity, and whatever would keep a driver from starting at all.

use super::finding::Finding;
use super::subject::Subject;
use crate::devicetree::{Backlight, Levels, Node, PanelNode, PwmBacklight};
use crate::stock::{PanelKind, Reading, Remedy};
use paneld_model::profile::DimmingSource;
use paneld_model::units::{Frequency, Percent, trimmed};

/// A period is a whole number of nanoseconds, and a level a whole number too.
const ROUNDING: f64 = 1e-4;

pub fn findings(panel: PanelNode, subject: &Subject, reading: &Reading) -> Vec<Finding> {
    let backlight = panel.backlight();
    let mut findings = match &backlight {
        Some(Backlight::Pwm(lamp)) => pwm(Some(lamp), subject),
        Some(Backlight::Gpio { .. }) => Vec::new(),
        Some(Backlight::Other(_)) | None => pwm(None, subject),
    };
    findings.extend(
        reading
            .inverted
            .iter()
            .map(|(signal, remedy)| upside_down(&signal.to_string(), remedy.clone())),
    );
    let faults = probe_faults(panel, reading.drivers.panel.kind, backlight.as_ref());
    findings.extend(faults.into_iter().map(|remedy| Finding {
        fault: Some((
            format!("the panel's driver cannot start, for want of `{}`", remedy.property),
            remedy,
        )),
        ..Finding::new("probe", "Driver", Some("starts".to_owned()), Some("fails".to_owned()))
    }));
    findings
}

fn upside_down(signal: &str, remedy: Remedy) -> Finding {
    let (wanted, found) = ("as the board is wired".to_owned(), "inverted".to_owned());
    Finding::new("polarity", &format!("{signal} polarity"), Some(wanted), Some(found))
        .unless(Some(remedy))
}

fn pwm(lamp: Option<&PwmBacklight>, subject: &Subject) -> Vec<Finding> {
    // An analogue input has a filter ahead of it, which takes any frequency and duty.
    let direct = subject.setup.config.brightness.source == DimmingSource::Pwm;
    let converter = subject.setup.backlight().filter(|_| subject.knows_converter() && direct);
    let node = lamp.map_or(String::new(), |lamp| lamp.node.path());
    let channel = lamp.and_then(|lamp| lamp.pwm);

    let limits = converter.map(|known| &known.pwm).filter(|pwm| pwm.min.or(pwm.max).is_some());
    let frequency = channel.and_then(|channel| channel.frequency());
    let remedy = limits.zip(frequency).and_then(|(limits, frequency)| {
        let near =
            [1.0 - ROUNDING, 1.0 + ROUNDING].map(|by| Frequency::from_hz(frequency.hz() * by));
        let period = limits.usual()?.period().as_ns();
        let advice = format!("make the period in `pwms` {period}");
        (!near.iter().any(|&near| limits.contains(near)))
            .then(|| Remedy::advise(&node, "pwms", advice))
    });
    let (wanted, found) = (limits.map(|l| l.to_string()), frequency.map(|f| f.to_string()));
    let mut findings =
        vec![Finding::new("pwm_frequency", "PWM frequency", wanted, found).unless(remedy)];

    // The driver's own table starts a hair above 0 %.
    let lowest = lamp.map(|lamp| 100.0 * lamp.levels.as_ref().map_or(0.0, Levels::lowest_duty));
    let least = converter.map(|known| known.lowest_duty);
    let remedy = lowest
        .zip(least)
        .filter(|(lowest, least)| lowest * (1.0 + ROUNDING) < least.0)
        .map(|(_, least)| {
            let advice = format!(
                "let `brightness-levels` go from 0 straight to {least} of its highest level"
            );
            Remedy::advise(&node, "brightness-levels", advice)
        });
    let wanted = least.map(|least: Percent| format!("at least {least}"));
    let found = lowest.map(|lowest| format!("{} %", trimmed(lowest, 1)));
    findings.push(Finding::new("pwm_duty", "Lowest PWM duty", wanted, found).unless(remedy));

    let wired = subject.board().and(subject.setup.dimmer()).map(|(wiring, _)| wiring.inverted);
    if let Some((_, inverted)) =
        channel.zip(wired).filter(|(pwm, inverted)| pwm.inverted != *inverted)
    {
        let advice = format!("make the flags in `pwms` {}", u8::from(inverted));
        findings.push(upside_down("PWM", Remedy::advise(&node, "pwms", advice)));
    }
    findings
}

/// A panel's driver waits for ever for a backlight or a regulator that does not start.
fn probe_faults(panel: PanelNode, kind: PanelKind, backlight: Option<&Backlight>) -> Vec<Remedy> {
    let mut required: Vec<(Node, &'static str)> = Vec::new();
    let mut providers: Vec<Node> = panel.supply().iter().map(|regulator| regulator.node).collect();
    providers.extend(backlight.map(Backlight::node));
    if kind == PanelKind::Lvds {
        required.extend(["width-mm", "height-mm", "data-mapping"].map(|name| (panel.node, name)));
    }
    if let Some(Backlight::Pwm(lamp)) = backlight {
        required.push((lamp.node, "pwms"));
        required.extend(lamp.levels.as_ref().map(|_| (lamp.node, "default-brightness-level")));
        providers.extend(lamp.supply.iter().map(|regulator| regulator.node));
        providers.extend(lamp.pwm.map(|pwm| pwm.controller));
    }
    // The tree under an overlay may have what the overlay lacks.
    required.retain(|(node, name)| !node.has(name) && !node.is_external());
    let mut faults: Vec<Remedy> = required
        .into_iter()
        .map(|(node, name)| Remedy::advise(&node.path(), name, format!("add `{name}`")))
        .collect();
    if kind == PanelKind::Lvds && panel.timing().is_none() && !panel.node.is_external() {
        let advice = "give `panel-timing` its clock, and each axis its size, porches and sync";
        faults.push(Remedy::advise(&panel.node.path(), "panel-timing", advice));
    }
    let disabled = providers.into_iter().filter(|node| !node.enabled() && panel.node.enabled());
    faults.extend(
        disabled.map(|node| Remedy::advise(&node.path(), "status", "write `status = \"okay\"`")),
    );
    faults
}
