//! A setup's intervals as rules between edges.

use super::Signal::{Blon, Lvds, Mode3d, Pwm, Vbl, Vcc};
use super::{Change, Signal, Signals};
use crate::profile::{Interval, LiveSwitch, Power, Setup};
use crate::units::Span;

/// When `to` happens, `from` must be in force and have been for `min` to `max`. So a rule with no
/// figures still fixes an order.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The profile's key for it; for a bare order, a name of ours.
    pub key: &'static str,
    pub symbol: Option<String>,
    pub from: Change,
    pub to: Change,
    /// A rail's rise or fall time, which passes before the interval starts.
    pub settle: Span,
    pub min: Span,
    pub max: Option<Span>,
    pub assumed: bool,
    /// `to` is owed after each `from`, as LVDS is after VCC.
    pub paired: bool,
    /// The only phase in which it holds, if not in both.
    pub phase: Option<Phase>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Normal,
    /// A change between 2D and 3D with VCC left on.
    LiveSwitch,
}

impl Rule {
    fn new(key: &'static str, limits: &Interval, from: Change, to: Change) -> Self {
        Self {
            key,
            symbol: limits.symbol.clone(),
            from,
            to,
            settle: Span::ZERO,
            min: limits.min.unwrap_or_default(),
            max: limits.max,
            assumed: limits.assumed,
            paired: false,
            phase: None,
        }
    }

    fn order(key: &'static str, from: Change, to: Change) -> Self {
        Self::new(key, &Interval::default(), from, to)
    }

    fn after(self, settle: Span) -> Self {
        Self { settle, ..self }
    }

    fn paired(self) -> Self {
        Self { paired: true, ..self }
    }

    fn only(self, phase: Phase) -> Self {
        Self { phase: Some(phase), ..self }
    }

    pub fn holds_in(&self, phase: Phase) -> bool {
        self.phase.is_none_or(|only| only == phase)
    }

    /// Whether it fixes an order and no figure of the datasheet's.
    pub fn is_bare_order(&self) -> bool {
        self.symbol.is_none() && self.min == Span::ZERO && self.max.is_none()
    }

    /// Such as `T5 (LVDS on to BLON on)`.
    pub fn name(&self) -> String {
        match &self.symbol {
            Some(symbol) => format!("{symbol} ({})", self.joins()),
            None => self.joins(),
        }
    }

    pub fn joins(&self) -> String {
        format!("{} to {}", self.from, self.to)
    }

    pub fn limits(&self) -> Interval {
        Interval { min: Some(self.min), max: self.max, ..Interval::default() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rules {
    pub list: Vec<Rule>,
    /// The signals that switch on this board.
    pub signals: Signals,
    /// The signal that lights the lamp: BLON, or the last one before it that is not hard-wired.
    pub light: Option<Signal>,
}

impl Rules {
    /// Every rule among the signals that this board switches, whoever switches them.
    pub fn new(setup: &Setup) -> Self {
        let switched = |signal: &Signal| match signal.line() {
            Some(line) => setup.wired(line),
            None => *signal == Lvds || setup.dimmer().is_some(),
        };
        let signals: Signals = Signal::ALL.into_iter().filter(switched).collect();
        let light = Signal::CONVERTER.into_iter().rfind(|&signal| signals.contains(signal));
        let power = setup.power();

        let mut list = panel_rules(setup, &power, light.unwrap_or(Blon));
        list.extend(converter_rules(setup, &power, signals, light.unwrap_or(Blon)));
        if let Some(switch) = setup.panel.stereo.as_ref().and_then(|s| s.live_switch.as_ref()) {
            list.extend(live_switch_rules(switch, light.unwrap_or(Blon)));
        }
        list.retain(|rule| signals.contains(rule.from.signal) && signals.contains(rule.to.signal));
        Self { list, signals, light }
    }

    /// The rules as the daemon sees them. The kernel's VCC switches inside our modesets, so we
    /// see none of its edges and wait out T4 between the link's own.
    pub fn for_daemon(setup: &Setup) -> Self {
        let mut rules = Self::new(setup);
        if setup.kernel_vcc() {
            rules.signals.set(Vcc, false);
            rules.signals.set(Signal::Sellvds, false);
            for rule in rules.list.iter_mut().filter(|rule| rule.key == "vcc_off") {
                (rule.from, rule.to) = (Lvds.down(), Lvds.up());
            }
        }
        rules
    }
}

fn panel_rules(setup: &Setup, power: &Power, light: Signal) -> Vec<Rule> {
    use Phase::Normal;
    let rail = setup.board.rails.vcc;
    let mut rules = vec![
        Rule::new("vcc_to_lvds", &power.vcc_to_lvds, Vcc.up(), Lvds.up())
            .after(rail.rise)
            .paired()
            .only(Normal),
        Rule::new("lvds_to_vcc_off", &power.lvds_to_vcc_off, Lvds.down(), Vcc.down())
            .paired()
            .only(Normal),
        Rule::new("vcc_off", &power.vcc_off, Vcc.down(), Vcc.up()).after(rail.fall),
        Rule::new("lvds_to_backlight", &power.lvds_to_backlight, Lvds.up(), light.up())
            .only(Normal),
        Rule::new("backlight_to_lvds_off", &power.backlight_to_lvds_off, light.down(), Lvds.down())
            .only(Normal),
    ];
    for pin in Signal::OPTIONS {
        rules.extend([
            Rule::new("vcc_to_options", &power.vcc_to_options, Vcc.up(), pin.up())
                .after(rail.rise)
                .only(Normal),
            Rule::new("options_to_vcc_off", &power.options_to_vcc_off, pin.down(), Vcc.down())
                .only(Normal),
            Rule::order("options_before_lvds", Lvds.down(), pin.up()).only(Normal),
            Rule::order("options_after_lvds", Lvds.down(), pin.down()).only(Normal),
        ]);
    }
    // An input that is high while VCC is off feeds the T-CON through its protection diodes.
    for pin in Signal::AUXILIARY {
        rules.push(Rule::order("inputs_after_vcc", Vcc.up(), pin.up()).after(rail.rise));
        rules.push(Rule::order("inputs_before_vcc_off", pin.down(), Vcc.down()));
    }
    rules
}

fn converter_rules(setup: &Setup, power: &Power, signals: Signals, light: Signal) -> Vec<Rule> {
    let rise = setup.board.rails.vbl.rise;
    let mut rules = vec![
        Rule::new("vbl_to_pwm", &power.vbl_to_pwm, Vbl.up(), Pwm.up()).after(rise),
        Rule::new("pwm_to_backlight", &power.pwm_to_backlight, Pwm.up(), Blon.up()),
        Rule::new("backlight_off", &power.backlight_off, light.down(), light.up()),
        Rule::order("backlight_before_pwm_off", Blon.down(), Pwm.down()),
        Rule::order("pwm_before_vbl_off", Pwm.down(), Vbl.down()),
    ];
    if light != Vbl {
        let limits = &power.backlight_to_vbl_off;
        rules.push(Rule::new("backlight_to_vbl_off", limits, light.down(), Vbl.down()));
    }
    // A dimming input that is tied high comes up with VBL, and BLON owes it both waits.
    if !signals.contains(Pwm) {
        let min = rules[0].min + rules[1].min;
        rules
            .push(Rule { min, ..Rule::order("vbl_to_backlight", Vbl.up(), Blon.up()).after(rise) });
    }
    rules
}

fn live_switch_rules(switch: &LiveSwitch, light: Signal) -> Vec<Rule> {
    let dark = &switch.backlight_to_lvds_off;
    let mut rules = vec![
        Rule::new("switch_backlight_to_lvds_off", dark, light.down(), Lvds.down()),
        Rule::new("switch_lvds_to_backlight", &switch.lvds_to_backlight, Lvds.up(), light.up()),
    ];
    for select in [Mode3d.up(), Mode3d.down()] {
        rules.extend([
            Rule::new("switch_lvds_off_to_select", &switch.lvds_off_to_select, Lvds.down(), select),
            Rule::new("switch_select_to_lvds", &switch.select_to_lvds, select, Lvds.up()),
        ]);
    }
    rules.into_iter().map(|rule| rule.only(Phase::LiveSwitch)).collect()
}
