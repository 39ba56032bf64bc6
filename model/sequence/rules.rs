//! A setup's table of signals and rules. The profile's `power` keys are its built-in rows.

use super::declared;
use super::rule::{Phase, Rule};
use super::rule_id::RuleId;
use super::signal::Signal::{Blon, Lvds, Mode3d, Pwm, Vbl, Vcc};
use super::signal::{Change, Signal, Signals, Switch};
use crate::profile::{LiveSwitch, Power, Setup};
use crate::units::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Rules {
    pub list: Vec<Rule>,
    /// The signals that switch on this board.
    pub signals: Signals,
    /// The signal that lights the lamp: BLON, or the last one before it that is not hard-wired.
    pub light: Option<Signal>,
    /// The signals that are low at the panel while they are on.
    pub active_low: Signals,
    /// The signals that may be low while the panel runs: options, auxiliary pins and low straps.
    pub(super) optional: Signals,
    /// The rails that the profile declares.
    pub(super) rails: Signals,
    /// The rise time of each rail that has one.
    pub(super) rises: Vec<(Signal, Span)>,
    /// The longest that starting or stopping the link may take.
    pub(super) commit: Span,
}

impl Rules {
    /// Every rule among the signals that this board switches, whoever switches them.
    pub fn new(setup: &Setup) -> Self {
        let lines = setup.lines().filter(|&line| setup.wired(line)).filter_map(Signal::on);
        // A backlight device that we switch stands where the PWM would.
        let has_device = setup.backlight_device().is_some() && !setup.kernel_converter();
        let pwm = (setup.dimmer().is_some() || has_device).then_some(Pwm);
        Self::among(setup, lines.chain([Lvds]).chain(pwm).collect())
    }

    /// The rules that hold where only `signals` switch.
    pub fn among(setup: &Setup, signals: Signals) -> Self {
        let light = Signal::CONVERTER.into_iter().rfind(|&signal| signals.contains(signal));
        let (power, lamp) = (setup.power(), light.unwrap_or(Blon));

        let mut list = panel_rules(setup, &power, lamp);
        list.extend(converter_rules(setup, &power, &signals, lamp));
        if let Some(switch) = setup.panel.stereo.as_ref().and_then(|s| s.live_switch.as_ref()) {
            list.extend(live_switch_rules(switch, lamp));
        }
        declared::extend(&mut list, setup, &signals, lamp);
        let rise = |signal: Signal| (signal, declared::settling(setup, signal.up()));
        let is_low = |signal: &Signal| signal.line().is_some_and(|line| setup.is_active_low(line));
        Self {
            active_low: signals.iter().filter(is_low).collect(),
            optional: signals.iter().filter(|&s| declared::may_stay_low(setup, s)).collect(),
            rails: signals.iter().filter(|&s| declared::is_rail(setup, s)).collect(),
            rises: signals.iter().map(rise).filter(|&(_, rise)| rise > Span::ZERO).collect(),
            commit: setup.commit_time(),
            list,
            signals,
            light,
        }
    }

    /// The rules as the daemon sees them. The kernel's VCC, and with it every declared signal,
    /// switches inside our modesets. We see none of those edges, so the link's own stand in.
    pub fn for_daemon(setup: &Setup) -> Self {
        let mut rules = Self::new(setup);
        let is_kernels = |signal: Signal| match signal.switch() {
            Switch::Line(line) => !setup.owns(line),
            Switch::Dimmer => setup.kernel_converter(),
            Switch::Display => false,
        };
        let seen = |end: Change| if is_kernels(end.signal) { Lvds.to(end.high) } else { end };
        let mut stand_ins = Vec::new();
        for rule in &mut rules.list {
            let (from, to) = (seen(rule.from), seen(rule.to));
            if rule.id == RuleId::VccOff {
                (rule.from, rule.to) = (from, to);
            } else if rule.is_declared()
                && (from, to) != (rule.from, rule.to)
                && from.signal != to.signal
            {
                stand_ins.push(Rule { from, to, max: None, paired: false, ..rule.clone() });
            }
        }
        rules.list.extend(stand_ins);
        rules.signals = rules.signals.iter().filter(|&signal| !is_kernels(signal)).collect();
        rules.light = rules.light.filter(|&light| !is_kernels(light));
        rules
    }

    /// The edge that puts the lamp out, which nothing may delay.
    pub fn dark(&self) -> Option<Change> {
        let pwm_first = |rule: &Rule| (rule.from, rule.to) == (Pwm.down(), Blon.down());
        if self.signals.contains(Pwm) && self.list.iter().any(pwm_first) {
            Some(Pwm.down())
        } else {
            self.light.map(Signal::down)
        }
    }
}

fn panel_rules(setup: &Setup, power: &Power, light: Signal) -> Vec<Rule> {
    use Phase::Normal;
    let rail = setup.board.rails.vcc;
    let mut rules = vec![
        Rule::new(RuleId::VccToLvds, &power.vcc_to_lvds, Vcc.up(), Lvds.up())
            .after(rail.rise)
            .paired()
            .only(Normal),
        Rule::new(RuleId::LvdsToVccOff, &power.lvds_to_vcc_off, Lvds.down(), Vcc.down())
            .paired()
            .only(Normal),
        Rule::new(RuleId::VccOff, &power.vcc_off, Vcc.down(), Vcc.up()).after(rail.fall),
        Rule::new(RuleId::LvdsToBacklight, &power.lvds_to_backlight, Lvds.up(), light.up())
            .only(Normal),
        Rule::new(
            RuleId::BacklightToLvdsOff,
            &power.backlight_to_lvds_off,
            light.down(),
            Lvds.down(),
        )
        .only(Normal),
    ];
    for pin in Signal::OPTIONS {
        rules.extend([
            Rule::new(RuleId::VccToOptions, &power.vcc_to_options, Vcc.up(), pin.up())
                .after(rail.rise)
                .only(Normal),
            Rule::new(RuleId::OptionsToVccOff, &power.options_to_vcc_off, pin.down(), Vcc.down())
                .only(Normal),
            Rule::order(RuleId::OptionsBeforeLvds, Lvds.down(), pin.up()).only(Normal),
            Rule::order(RuleId::OptionsAfterLvds, Lvds.down(), pin.down()).only(Normal),
        ]);
    }
    // An input that is high while VCC is off feeds the T-CON through its protection diodes.
    for pin in Signal::AUXILIARY {
        rules.push(Rule::order(RuleId::InputsAfterVcc, Vcc.up(), pin.up()).after(rail.rise));
        rules.push(Rule::order(RuleId::InputsBeforeVccOff, pin.down(), Vcc.down()));
    }
    rules
}

fn converter_rules(setup: &Setup, power: &Power, signals: &Signals, light: Signal) -> Vec<Rule> {
    let rise = setup.board.rails.vbl.rise;
    let mut rules = vec![
        Rule::new(RuleId::VblToPwm, &power.vbl_to_pwm, Vbl.up(), Pwm.up()).after(rise),
        Rule::new(RuleId::PwmToBacklight, &power.pwm_to_backlight, Pwm.up(), Blon.up()),
        Rule::new(RuleId::BacklightOff, &power.backlight_off, light.down(), light.up()),
        Rule::order(RuleId::BacklightBeforePwmOff, Blon.down(), Pwm.down()),
        Rule::order(RuleId::PwmBeforeVblOff, Pwm.down(), Vbl.down()),
    ];
    if light != Vbl {
        let limits = &power.backlight_to_vbl_off;
        rules.push(Rule::new(RuleId::BacklightToVblOff, limits, light.down(), Vbl.down()));
    }
    // A dimming input that is tied high comes up with VBL, and BLON owes it both waits.
    if !signals.contains(Pwm) {
        let min = rules[0].min + rules[1].min;
        rules.push(Rule {
            min,
            ..Rule::order(RuleId::VblToBacklight, Vbl.up(), Blon.up()).after(rise)
        });
    }
    rules
}

fn live_switch_rules(switch: &LiveSwitch, light: Signal) -> Vec<Rule> {
    let dark = &switch.backlight_to_lvds_off;
    let mut rules = vec![
        Rule::new(RuleId::SwitchBacklightToLvdsOff, dark, light.down(), Lvds.down()),
        Rule::new(RuleId::SwitchLvdsToBacklight, &switch.lvds_to_backlight, Lvds.up(), light.up()),
    ];
    for select in [Mode3d.up(), Mode3d.down()] {
        rules.extend([
            Rule::new(
                RuleId::SwitchLvdsOffToSelect,
                &switch.lvds_off_to_select,
                Lvds.down(),
                select,
            ),
            Rule::new(RuleId::SwitchSelectToLvds, &switch.select_to_lvds, select, Lvds.up()),
        ]);
    }
    rules.into_iter().map(|rule| rule.only(Phase::LiveSwitch)).collect()
}
