//! The PWM and the lines' polarity, against the converter's limits and the board file.

use paneld_model::profile::DimmingSource;
use paneld_model::units::{Frequency, Percent, trimmed};

use super::subject::Subject;
use crate::circuit::{Circuit, Driver, Evidence};
use crate::devicetree::{Backlight, Levels, PwmBacklight};
use crate::judge::{Fault, Finding, Gravity};
use crate::stock::{Model, Remedy};

/// A period is a whole number of nanoseconds, and a level a whole number too.
const ROUNDING: f64 = 1e-4;

pub fn findings(circuit: &Circuit, subject: &Subject, model: &Model) -> Vec<Finding> {
    let mut findings = match &circuit.backlight {
        Some(Backlight::Pwm(lamp)) => pwm(Some(lamp), subject),
        Some(Backlight::Gpio { .. }) => Vec::new(),
        Some(Backlight::Other(_)) | None => pwm(None, subject),
    };
    let inverted = model.inverted.iter();
    findings
        .extend(inverted.map(|(signal, remedy)| upside_down(&signal.to_string(), remedy.clone())));
    findings.extend(unnamed(circuit, subject));
    findings
}

fn upside_down(signal: &str, remedy: Remedy) -> Finding {
    let (wanted, found) = ("as the board is wired".to_owned(), "inverted".to_owned());
    Finding::new("polarity", &format!("{signal} polarity"), Some(wanted), Some(found))
        .unless(Some(remedy))
}

/// A backlight that has a phandle waits for its panel to light it. `dtc -@` gives every node with a
/// label one.
fn unnamed(circuit: &Circuit, subject: &Subject) -> Option<Finding> {
    let lamp =
        circuit.backlight.as_ref().filter(|_| circuit.backlight_by == Evidence::Alone)?.node();
    let daemon_lights_it = subject.real_board && !subject.setup.kernel_converter();
    if lamp.phandle().is_none() || daemon_lights_it {
        return None;
    }
    let sentence = format!(
        "{} has a phandle and no panel names it, so it stays off unless the bootloader or a \
         program lights it",
        lamp.path()
    );
    let mut fault = match circuit.driver {
        Driver::Channel => Fault::new(Gravity::Caution, sentence, None),
        _ => Fault::new(
            Gravity::Dark,
            sentence,
            Some(Remedy::set(circuit.panel, "backlight", lamp.specifier(&[]))),
        ),
    };
    fault.nodes.push(lamp.path());
    let (wanted, found) = ("named by the panel".to_owned(), "not named".to_owned());
    Some(Finding::new("backlight", "Backlight", Some(wanted), Some(found)).with(fault))
}

fn pwm(lamp: Option<&PwmBacklight>, subject: &Subject) -> Vec<Finding> {
    // An analogue input has a filter ahead of it, which takes any frequency and duty.
    let direct = subject.setup.config.brightness.source == DimmingSource::Pwm;
    let converter = subject.setup.backlight().filter(|_| subject.knows_converter() && direct);
    let channel = lamp.and_then(|lamp| lamp.pwm);

    let limits = converter.map(|known| &known.pwm).filter(|pwm| pwm.min.or(pwm.max).is_some());
    let frequency = channel.and_then(|channel| channel.frequency());
    let remedy = limits.zip(frequency).zip(lamp).and_then(|((limits, frequency), lamp)| {
        let near =
            [1.0 - ROUNDING, 1.0 + ROUNDING].map(|by| Frequency::from_hz(frequency.hz() * by));
        let period = limits.usual()?.period().as_ns() as u32;
        let is_within = near.iter().any(|&near| limits.contains(near));
        (!is_within)
            .then(|| with_argument(lamp, 1, period, &format!("make the period in `pwms` {period}")))
    });
    let (wanted, found) = (limits.map(|l| l.to_string()), frequency.map(|f| f.to_string()));
    let mut findings =
        vec![Finding::new("pwm_frequency", "PWM frequency", wanted, found).unless(remedy)];

    // The driver's own table starts a hair above 0 %.
    let lowest = lamp.map(|lamp| 100.0 * lamp.levels.as_ref().map_or(0.0, Levels::lowest_duty));
    let least = converter.map(|known| known.lowest_duty);
    let too_dim =
        least.filter(|least| lowest.is_some_and(|lowest| lowest * (1.0 + ROUNDING) < least.0));
    let remedy = lamp.zip(too_dim).map(|(lamp, least)| raise_levels(lamp, least));
    let wanted = least.map(|least: Percent| format!("at least {least}"));
    let found = lowest.map(|lowest| format!("{} %", trimmed(lowest, 1)));
    findings.push(Finding::new("pwm_duty", "Lowest PWM duty", wanted, found).unless(remedy));

    let wired = subject.board().and(subject.setup.dimmer()).map(|(wiring, _)| wiring.inverted);
    if let (Some(lamp), Some(pwm), Some(inverted)) = (lamp, channel, wired)
        && pwm.inverted != inverted
    {
        let advice = format!("make the flags in `pwms` {}", u8::from(inverted));
        findings.push(upside_down("PWM", with_argument(lamp, 2, inverted.into(), &advice)));
    }
    findings
}

/// `pwms` with one argument changed, if it has that one.
fn with_argument(lamp: &PwmBacklight, index: usize, value: u32, advice: &str) -> Remedy {
    let source = lamp.pwm.and_then(|pwm| {
        let mut cells = lamp.node.cells("pwms").split_off(1);
        *cells.get_mut(index)? = value;
        Some(pwm.controller.specifier(&cells))
    });
    Remedy::set_or(lamp.node, "pwms", source, advice)
}

/// Each level keeps its number, so that what programs have stored keeps its meaning.
fn raise_levels(lamp: &PwmBacklight, least: Percent) -> Remedy {
    let (node, mut table) = (lamp.node, lamp.node.cells("brightness-levels"));
    let (Some(&highest), true) = (table.last(), table.is_sorted()) else {
        let advice =
            format!("let `brightness-levels` go from 0 straight to {least} of its highest level");
        let lowest = least.0.ceil();
        let levels = Remedy::set(node, "brightness-levels", format!("<{lowest} 100>"))
            .and(Remedy::set(node, "num-interpolated-steps", "<100>"))
            .and(Remedy::set(node, "default-brightness-level", "<50>"));
        return if table.is_empty() {
            levels
        } else {
            Remedy::advise(&node.path(), "brightness-levels", advice)
        };
    };
    let lowest = (f64::from(highest) * least.0 / 100.0).ceil() as u32;
    // Brightness 0 is off whatever the table says, and the steps after it start from its entry.
    let keeps_zero = node.cell("num-interpolated-steps") <= Some(1);
    table.iter_mut().skip(keeps_zero.into()).for_each(|level| *level = lowest.max(*level));
    let cells: Vec<String> = table.iter().map(u32::to_string).collect();
    let advice = format!("raise each of `brightness-levels` that is lit to {lowest} or more");
    Remedy::advise(&node.path(), "brightness-levels", advice).editing(
        &node.path(),
        "brightness-levels",
        Some(format!("<{}>", cells.join(" "))),
    )
}
