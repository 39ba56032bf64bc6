//! What to change in a tree, and which property that is for a broken rule.

use std::fmt;

use serde::Serialize;

use super::drivers::{BacklightDriver, Control, Drivers};
use super::waits::{Timeline, Wait};
use crate::circuit::PwmRest;
use crate::devicetree::{Edit, Node};
use paneld_model::sequence::{Measurement, Rule, Signal};
use paneld_model::units::Span;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Remedy {
    pub node: String,
    pub property: String,
    /// The number to write there, where that is all it takes.
    pub value: Option<i64>,
    /// What to do, as a clause.
    pub advice: String,
    /// The edits that do it. There are none where it takes the schematic or a choice.
    pub edits: Vec<Edit>,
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
    pub fn advise(node: &str, property: &str, advice: impl Into<String>) -> Self {
        let (node, property, advice) = (node.to_owned(), property.to_owned(), advice.into());
        Self { node, property, value: None, advice, edits: Vec::new(), bound: Bound::Least }
    }

    /// `value` is source, and empty for a flag.
    pub fn set(node: Node, property: &str, value: impl Into<String>) -> Self {
        Self::of(&node.path(), property, Some(value.into()))
    }

    /// `advice` serves where the value is not known.
    pub fn set_or(node: Node, property: &str, value: Option<String>, advice: &str) -> Self {
        match value {
            Some(value) => Self::set(node, property, value),
            None => Self::advise(&node.path(), property, advice),
        }
    }

    pub fn number(node: &str, property: &str, value: i64) -> Self {
        Self::of(node, property, Some(format!("<{value}>")))
    }

    pub fn remove(node: Node, property: &str) -> Self {
        Self::of(&node.path(), property, None)
    }

    fn of(node: &str, property: &str, value: Option<String>) -> Self {
        let advice = match value.as_deref() {
            None => format!("remove `{property}`"),
            Some("") => format!("add `{property}`"),
            Some(value) => format!("write `{property} = {value}`"),
        };
        let number =
            value.as_ref().and_then(|it| it.strip_prefix('<')?.strip_suffix('>')?.parse().ok());
        Self { value: number, ..Self::advise(node, property, advice) }
            .editing(node, property, value)
    }

    /// Adds an edit that the advice already covers.
    pub fn editing(mut self, node: &str, property: &str, value: Option<String>) -> Self {
        self.edits.push(Edit { node: node.to_owned(), property: property.to_owned(), value });
        self
    }

    pub fn and(mut self, other: Self) -> Self {
        let goes_on =
            other.advice.strip_prefix("write ").filter(|_| self.advice.starts_with("write "));
        self.advice += &match other.node == self.node {
            true => format!(", {}", goes_on.unwrap_or(&other.advice)),
            false => format!(", and {other}"),
        };
        self.edits.extend(other.edits);
        Self { value: None, ..self }
    }

    /// An i.MX LDB channel's own spelling of a `data-mapping`.
    pub fn channel_mapping(channel: Node, mapping: &str) -> Self {
        let name = if mapping == "jeida-24" { "\"jeida\"" } else { "\"spwg\"" };
        let width = if mapping == "jeida-18" { "<18>" } else { "<24>" };
        Self::set(channel, "fsl,data-mapping", name).and(Self::set(
            channel,
            "fsl,data-width",
            width,
        ))
    }

    /// For a backlight whose PWM does not stop.
    pub fn for_rest(backlight: &str, rest: PwmRest) -> Option<Self> {
        let (property, advice) = match rest {
            PwmRest::Off => return None,
            PwmRest::Full => {
                ("pwms", "wire the PWM without the inverter, and make the flags in `pwms` 0")
            }
            PwmRest::Running => ("enable-gpios", "add BLON as `enable-gpios`, or a `power-supply`"),
        };
        Some(Self::advise(backlight, property, advice))
    }

    /// One delay may lie inside several intervals. This gives the value that mends them all.
    pub fn agreeing_with(&self, all: &[Option<Self>]) -> Self {
        let kind = |remedy: &Self| (remedy.property.clone(), remedy.bound, remedy.value.is_some());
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
        let joins_pwm = [rule.from.signal, rule.to.signal].contains(&Signal::Pwm);
        if let Some(BacklightDriver::Pwm { node, .. }) =
            drivers.backlight.as_ref().filter(|_| joins_pwm)
            && let Some(remedy) = Self::for_rest(node, drivers.pwm_rest)
            && (breach.incomplete || breach.shortest < Span::ZERO)
        {
            return remedy;
        }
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
        Self::number(node, property, (length.as_ns() + unit - 1) / unit)
    }
}

/// A wait's node and property and its present length, if a property sets it.
fn setting(wait: Wait<'_>) -> Option<(&str, &'static str, Span)> {
    match wait {
        Wait::Startup(regulator) => {
            Some((&regulator.node, regulator.startup_property, regulator.startup))
        }
        Wait::Property(node, property, length) => Some((node, property, length)),
        Wait::OffOn(_) | Wait::Simple(_) | Wait::Phys | Wait::Unknown => None,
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
        _ if link.outlasts(rule) => {
            let takes = link.delay + link.start_delay;
            let mut advice =
                format!("no switch can keep it: the transmitter takes {takes} to start");
            if link.start_delay > Span::ZERO {
                advice +=
                    &format!(", of which {} is its enable line's `gpio-delay`", link.start_delay);
            }
            Remedy::advise(&panel.node, "power-supply", advice)
        }
        _ => {
            let is_vcc = panel.enable == Some(Signal::Vcc);
            let misplaced = if rule.to.high { link.starts_early } else { link.stops_late };
            // A regulator would not help a line that has to go anyway.
            let must_go = is_vcc && joins(Signal::Vcc) && (link.starts_early || link.stops_late);
            let needs_delay = rule.to.high && (is_vcc || panel.enable == Some(rule.from.signal));
            let reason = if must_go || misplaced && joins(Signal::Lvds) {
                "this transmitter's driver runs LVDS outside the panel's supply"
            } else if needs_delay {
                let advice = "move the line of `enable-gpios` to a `regulator-fixed` as its \
                              `power-supply`, which has `startup-delay-us` and `off-on-delay-us`";
                return Remedy::advise(&panel.node, "enable-gpios", advice);
            } else {
                "no stock driver waits between these edges, or changes their order"
            };
            let is_line = is_vcc || panel.supply.is_empty();
            let property = if is_line { "enable-gpios" } else { "power-supply" };
            let advice = format!("remove `{property}` and let paneld switch the panel: {reason}");
            Remedy::advise(&panel.node, property, advice)
        }
    }
}
