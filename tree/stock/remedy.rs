//! The property to change for a broken rule.

use std::fmt;

use serde::Serialize;

use super::drivers::{BacklightDriver, Control, Drivers};
use super::timeline::{Timeline, Wait};
use paneld_model::sequence::{Measurement, Rule, Signal};
use paneld_model::units::Span;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Remedy {
    pub node: String,
    pub property: &'static str,
    /// The number to write there, where that is all it takes.
    pub value: Option<i64>,
    /// What to do, as a clause.
    pub advice: String,
    /// Whether `value` is the least that will do, or the most.
    #[serde(skip)]
    bound: Bound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Bound {
    Least,
    Most,
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in {}, {}", self.node, self.advice)
    }
}

impl Remedy {
    pub fn advise(node: &str, property: &'static str, advice: impl Into<String>) -> Self {
        let (node, advice) = (node.to_owned(), advice.into());
        Self { node, property, value: None, advice, bound: Bound::Least }
    }

    /// One delay may lie inside several intervals. This gives the value that mends them all.
    pub fn agreeing_with(&self, all: &[Option<Self>]) -> Self {
        let kind = |remedy: &Self| (remedy.property, remedy.bound, remedy.value.is_some());
        let alike = all.iter().flatten().filter(|r| r.node == self.node && kind(r) == kind(self));
        let strictest = match self.bound {
            Bound::Least => alike.max_by_key(|remedy| remedy.value),
            Bound::Most => alike.min_by_key(|remedy| remedy.value),
        };
        strictest.filter(|_| self.value.is_some()).unwrap_or(self).clone()
    }

    pub(super) fn new(
        drivers: &Drivers,
        timeline: &Timeline,
        rule: &Rule,
        breach: Measurement,
    ) -> Self {
        let waits = timeline.between(breach.start - rule.settle, breach.end);
        let delay = match rule.max.filter(|&max| breach.longest > max) {
            Some(max) => shorten(drivers, &waits, breach.longest - max),
            None => lengthen(rule, &waits, rule.min - breach.shortest),
        };
        let held = held_on(drivers, rule).filter(|_| delay.is_none() || breach.incomplete);
        held.or(delay).unwrap_or_else(|| rearrange(drivers, rule))
    }

    /// A property whose name ends in `-ms` counts milliseconds, and the others microseconds.
    fn delay(node: &str, property: &'static str, length: Span) -> Self {
        let unit = if property.ends_with("-ms") { 1_000_000 } else { 1_000 };
        let value = (length.as_ns() + unit - 1) / unit;
        let advice = format!("write `{property} = <{value}>`");
        Self { value: Some(value), ..Self::advise(node, property, advice) }
    }
}

/// A wait's node and property and its present length, if a property sets it.
fn setting(wait: Wait<'_>) -> Option<(&str, &'static str, Span)> {
    match wait {
        Wait::Startup(regulator) => {
            Some((&regulator.node, regulator.startup_property, regulator.startup))
        }
        Wait::Backlight(node, property, length) => Some((node, property, length)),
        Wait::OffOn(_) | Wait::Simple(_) | Wait::Unknown => None,
    }
}

/// A regulator's own delays are the least likely to lie inside another rule's interval as well.
fn lengthen(rule: &Rule, waits: &[Wait], by: Span) -> Option<Remedy> {
    let longer = |wait: &Wait| {
        setting(*wait).map(|(node, property, length)| Remedy::delay(node, property, length + by))
    };
    let own = waits.iter().find_map(|wait| match wait {
        Wait::OffOn(regulator) if regulator.signal == Some(rule.to.signal) && !rule.from.high => {
            Some(Remedy::delay(&regulator.node, "off-on-delay-us", rule.settle + rule.min))
        }
        Wait::Startup(regulator) if regulator.signal == Some(rule.from.signal) => longer(wait),
        _ => None,
    });
    own.or_else(|| waits.iter().rev().find_map(longer))
}

fn shorten(drivers: &Drivers, waits: &[Wait], by: Span) -> Option<Remedy> {
    let longest = waits.iter().filter_map(|&wait| setting(wait)).max_by_key(|setting| setting.2);
    if let Some((node, property, length)) = longest.filter(|setting| setting.2 >= by) {
        // A whole millisecond less, so that rounding up stays inside the limit.
        let length = (length - by - Span::from_ms(1)).max(Span::ZERO);
        let remedy = Remedy::delay(node, property, length);
        return Some(Remedy { advice: remedy.advice + " or less", bound: Bound::Most, ..remedy });
    }
    let built_in = waits.iter().filter_map(|wait| match wait {
        Wait::Simple(length) if *length >= by => Some(*length),
        _ => None,
    });
    built_in.max().map(|length| {
        let advice = format!(
            "make `compatible` \"panel-lvds\" and state the timing, since panel-simple waits \
             {length} here"
        );
        Remedy::advise(&drivers.panel.node, "compatible", advice)
    })
}

/// One of the rule's signals is on from boot.
fn held_on(drivers: &Drivers, rule: &Rule) -> Option<Remedy> {
    let joined = |signal: Signal| [rule.from.signal, rule.to.signal].contains(&signal);
    let hog = drivers.hogged.iter().find(|(signal, _)| joined(*signal)).map(|(signal, node)| {
        let advice = format!("remove the hog, and make {signal} the panel's `enable-gpios`");
        Remedy::advise(node, "gpio-hog", advice)
    });
    hog.or_else(|| {
        drivers.regulators().find_map(|regulator| {
            let signal = regulator.signal.filter(|&signal| joined(signal))?;
            let (node, property) = match &regulator.control {
                Control::Held { node, property } => (node, *property),
                Control::BootOn => (&regulator.node, "regulator-boot-on"),
                _ => return None,
            };
            let advice = match property {
                "gpio" => format!("add the `gpio` that switches {signal}, which is on from boot"),
                _ => format!("remove `{property}`, which has {signal} on from boot"),
            };
            Some(Remedy::advise(node, property, advice))
        })
    })
}

/// No delay lies between the two edges, or they come in the wrong order.
fn rearrange(drivers: &Drivers, rule: &Rule) -> Remedy {
    let joins = |signal| [rule.from.signal, rule.to.signal].contains(&signal);
    let (panel, link) = (&drivers.panel, drivers.link);
    let lamp = joins(Signal::Blon) || joins(Signal::Pwm);
    let feeds_backlight = drivers.backlight_supply().iter().any(|r| r.signal == Some(Signal::Vbl));
    match &drivers.backlight {
        Some(BacklightDriver::Pwm { node, .. }) if feeds_backlight && joins(Signal::Vbl) => {
            let advice = "remove `power-supply`, and make that regulator the `vin-supply` of \
                          VCC's: pwm-backlight runs its PWM before and after its own supply";
            Remedy::advise(node, "power-supply", advice)
        }
        Some(BacklightDriver::Pwm { node, enable: None, .. }) if lamp => {
            let advice = "add BLON as `enable-gpios`: with no enable line, neither \
                          `post-pwm-on-delay-ms` nor `pwm-off-delay-ms` holds the light back";
            Remedy::advise(node, "enable-gpios", advice)
        }
        Some(BacklightDriver::Gpio { node, .. }) if lamp => {
            let advice = "make `compatible` \"pwm-backlight\", with `post-pwm-on-delay-ms` and \
                          `pwm-off-delay-ms`: gpio-backlight has no delays";
            Remedy::advise(node, "compatible", advice)
        }
        Some(BacklightDriver::Pwm { .. }) if lamp => {
            let advice = "remove `backlight` and let paneld run the converter: no stock driver \
                          waits between these edges, or changes their order";
            Remedy::advise(&panel.node, "backlight", advice)
        }
        _ => {
            let misplaced = if rule.to.high { link.starts_early } else { link.stops_late };
            let leads = rule.to.high && panel.enable == Some(rule.from.signal);
            let reason = match misplaced && joins(Signal::Lvds) {
                true => "this transmitter's driver runs LVDS outside the panel's supply",
                false if leads || panel.enable == Some(Signal::Vcc) && rule.to.high => {
                    let advice = "move the line of `enable-gpios` to a `regulator-fixed` as its \
                                  `power-supply`, which has `startup-delay-us` and `off-on-delay-us`";
                    return Remedy::advise(&panel.node, "enable-gpios", advice);
                }
                false => "no stock driver waits between these edges, or changes their order",
            };
            let advice = format!("remove `power-supply` and let paneld switch the panel: {reason}");
            Remedy::advise(&panel.node, "power-supply", advice)
        }
    }
}
