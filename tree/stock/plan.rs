//! What our own overlay leaves to the stock drivers, judged before it is written.

use std::fmt;

use super::arrange::{arrange, following, nesting};
use super::drivers::{BacklightDriver, Drivers};
use super::judge::judge;
use crate::quirks::{self, Quirk};
use paneld_model::profile::{Level, Setup};
use paneld_model::sequence::{Outcome, Rule, Rules, Signal, Signals, Verdict};
use paneld_model::units::{Percent, Span};

#[derive(Debug)]
pub struct Plan {
    pub drivers: Drivers,
    /// The kernel's lines that stay low, for which the overlay has hogs.
    pub low: Vec<Signal>,
    pub warnings: Vec<String>,
}

/// The profile asks for something that the stock drivers cannot do.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unkeepable {
    #[error("the kernel's drivers cannot keep the {model}'s {}; write {way_out} in the board file", listed(.misses))]
    Rules { model: String, misses: Vec<Miss>, way_out: &'static str },
    #[error(
        "the {model}'s lamp must strike at {duty} (backlight.strike_duty), and the kernel lights it \
         at the last brightness; write `converter: daemon` in the board file"
    )]
    Strike { model: String, duty: Percent },
    #[error(
        "the board {0} has no PWM and no BLON line for the kernel's backlight to drive; add one, or \
         name a `backlight_device`, or write `converter: daemon`"
    )]
    NothingToDrive(String),
    #[error("{0}")]
    RestlessPwm(String),
    #[error(
        "the transmitter takes {takes} to start (`transmitter.commit.plus`), and the {model}'s \
         vcc_to_lvds is {limits}; no owner of VCC can keep that"
    )]
    SlowStart { model: String, takes: Span, limits: String },
}

#[derive(Clone, Debug)]
pub struct Miss {
    rule: Rule,
    cause: Cause,
}

#[derive(Clone, Copy, Debug)]
enum Cause {
    Interval(Span),
    Order,
    /// One edge is the daemon's and the other is inside a modeset, where the daemon cannot see it.
    TwoOwners,
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rule = &self.rule;
        write!(f, "{}, {}, ", rule.id, rule.name())?;
        match self.cause {
            Cause::Interval(span) => write!(f, "which is {} and would be {span}", rule.limits()),
            Cause::Order => f.write_str("whose edges would not come in that order"),
            Cause::TwoOwners => f.write_str("which joins an edge of theirs to one of paneld's"),
        }
    }
}

fn listed(misses: &[Miss]) -> String {
    misses.iter().map(Miss::to_string).collect::<Vec<_>>().join("; nor ")
}

impl Plan {
    /// Not yet judged. `sellvds` is the level that the link needs there.
    pub fn draft(setup: &Setup, sellvds: Option<Level>) -> Self {
        let rules = Rules::new(setup);
        let named_device = setup.board.backlight_device.is_some();
        let kernels = rules.signals.iter().filter(|&signal| {
            let ours = signal.line().is_none_or(|line| setup.owns(line));
            !(ours || named_device && signal.is_converter())
        });
        let (raised, low): (Vec<_>, Vec<_>) = kernels.partition(|&signal| match signal {
            Signal::Sellvds => sellvds == Some(Level::High),
            Signal::Declared(name) => setup.panel.signals[&name].moves(),
            _ => true,
        });
        let drivers = arrange(setup, &rules, &raised.into_iter().collect());
        Self { drivers, low, warnings: quirks::cautions(setup, setup.linux()) }
    }
}

pub fn plan(setup: &Setup, sellvds: Option<Level>) -> Result<Plan, Unkeepable> {
    let (mut plan, rules) = (Plan::draft(setup, sellvds), Rules::new(setup));
    let model = setup.panel.model.clone();
    if let Some(BacklightDriver::Gpio { enable: None, .. }) = plan.drivers.backlight {
        return Err(Unkeepable::NothingToDrive(setup.board.name.clone()));
    }
    let strike = setup.backlight().and_then(|backlight| backlight.strike_duty);
    if let Some(duty) =
        strike.filter(|_| setup.kernel_converter() && setup.backlight_device().is_some())
    {
        return Err(Unkeepable::Strike { model, duty });
    }
    if !setup.kernel_vcc() {
        return Ok(plan);
    }
    let judgement = judge(&plan.drivers, &rules);
    let mut misses: Vec<Miss> = judgement.report.outcomes.iter().filter_map(miss).collect();
    misses.extend(shared_rules(&rules, &plan));
    if let Some(Miss { rule, .. }) = misses.iter().find(|it| plan.drivers.link.outlasts(&it.rule)) {
        let (takes, limits) = (plan.drivers.link.delay, rule.limits().to_string());
        return Err(Unkeepable::SlowStart { model, takes, limits });
    }
    if !misses.is_empty() {
        let of_lamp = |miss: &Miss| {
            miss.rule.from.signal.is_converter() || miss.rule.to.signal.is_converter()
        };
        let way_out = match (setup.kernel_converter(), misses.iter().all(of_lamp)) {
            (true, true) => "`converter: daemon`",
            (true, false) => "`vcc: daemon` and `converter: daemon`",
            (false, _) => "`vcc: daemon`",
        };
        return Err(Unkeepable::Rules { model, misses, way_out });
    }
    let advised = |doubt| {
        format!("the {model}'s {doubt}; measure it, or write `vcc: daemon` in the board file")
    };
    plan.warnings.extend(judgement.doubts.iter().map(advised));
    plan.warnings.extend(judgement.late_phys.iter().map(|it| format!("the {model}'s {it}")));
    plan.warnings.extend(lamp_warnings(setup));
    Ok(plan)
}

/// For a setup whose overlay may not be ours. One that gives the kernel no more than VCC is left to
/// that overlay's own delays, unless the transmitter has sleeps that no overlay can shorten.
pub fn check(setup: &Setup, sellvds: Option<Level>) -> Result<Vec<String>, Unkeepable> {
    if let Some(fault) = super::restless_pwm(setup, &Plan::draft(setup, sellvds).drivers) {
        return Err(Unkeepable::RestlessPwm(fault));
    }
    let panel = &setup.panel;
    let has_own_rules = !panel.signals.is_empty() || !panel.rules.is_empty();
    let transmitter = &setup.board.transmitter;
    let starts_slowly = transmitter.commit.each_link > Span::ZERO || transmitter.dsi.is_some();
    let changes_vcc =
        [Quirk::NoOffOnDelay, Quirk::PreparesAroundCrtc].iter().any(|it| it.is_in(setup.linux()));
    if setup.kernel_converter() || has_own_rules || starts_slowly || changes_vcc {
        return plan(setup, sellvds).map(|plan| plan.warnings);
    }
    Ok(quirks::cautions(setup, setup.linux()))
}

fn miss(outcome: &Outcome) -> Option<Miss> {
    let worst = outcome.worst.filter(|_| outcome.verdict() == Verdict::Broken)?;
    let in_order = !worst.incomplete && worst.shortest >= Span::ZERO;
    let cause = if in_order { Cause::Interval(worst.value(&outcome.rule)) } else { Cause::Order };
    Some(Miss { rule: outcome.rule.clone(), cause })
}

/// The daemon keeps a rule between one of its own edges and one of the kernel's by counting from
/// the modeset. That holds no maximum, and cannot put the kernel's edge after the link.
fn shared_rules(rules: &Rules, plan: &Plan) -> Vec<Miss> {
    let (modelled, after_link): (Signals, _) =
        (plan.drivers.signals(), following(&[Signal::Lvds], rules));
    let kernels = |signal: Signal| signal != Signal::Lvds && modelled.contains(signal);
    let others = |signal: Signal| !modelled.contains(signal) && !plan.low.contains(&signal);
    let unkept = rules.list.iter().filter(|rule| {
        let (from, to) = (rule.from.signal, rule.to.signal);
        let shared = kernels(from) && others(to) || others(from) && kernels(to);
        let too_late =
            nesting(rule).is_some_and(|(outer, _)| others(outer) && after_link.contains(outer));
        rule.is_declared() && shared && (rule.max.is_some() || too_late)
    });
    unkept.map(|rule| Miss { rule: rule.clone(), cause: Cause::TwoOwners }).collect()
}

fn lamp_warnings(setup: &Setup) -> Option<String> {
    if !setup.kernel_converter() {
        return None;
    }
    let Some(device) = &setup.board.backlight_device else {
        return setup.dimmer().filter(|(channel, _)| channel.keep_enabled).map(|_| {
            "pwm-backlight disables the PWM while the lamp is out, whatever `keep_enabled` says; \
             check that the pin then rests low"
                .to_owned()
        });
    };
    let power = setup.power();
    Some(format!(
        "the backlight's rules are not checked, among them lvds_to_backlight ({}) and \
         backlight_to_lvds_off ({}): the kernel switches {} straight after the link starts and \
         straight before it stops, so only its own driver can wait. Run `panelctl audit` on the \
         whole tree or measure it, or write `converter: daemon`",
        power.lvds_to_backlight, power.backlight_to_lvds_off, device.name
    ))
}
