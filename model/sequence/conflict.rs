//! Finds a set of rules that no schedule can keep, before any line has moved.

use std::fmt;

use super::network::{self, Contradiction, Pace};
use super::order::{self, LATENESS};
use super::rule::{Phase, Rule};
use super::rules::Rules;
use super::signal::Signal::{self, Lvds, Mode3d};
use super::{declared, signal::Change};
use crate::profile::{self, Findings, Setup};
use crate::units::{Span, Time};

#[derive(Clone, Debug)]
pub struct Conflict {
    cause: Cause,
    rules: Vec<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    /// The rules contradict each other.
    Contradiction,
    /// They do so once the lamp has to go out first and without waiting.
    LampFirst,
    /// They leave no room for a commit of this length, or for a late edge.
    TooTight {
        commit: Option<Span>,
    },
    /// They leave room for a usual commit, and not for one of this length.
    Doubtful {
        commit: Span,
    },
    /// A maximum runs from a start to a stop, or from a stop to a start.
    Endless,
    DelaysDark,
    Auxiliary,
    /// A fall waits for the rise of a pin that may never rise.
    MayNeverRise,
    LiveSwitch,
}

/// Refuses a profile whose own rules cannot be kept on this board, at the line of one of them.
pub fn validate(setup: &Setup) -> Result<(), profile::Error> {
    match Conflict::find(setup) {
        Some(conflict) if conflict.is_fatal() => Err(conflict.in_profile(setup)),
        _ => Ok(()),
    }
}

/// A warning for each of the profile's own rules that a hard-wired signal breaks.
pub fn unbound(setup: &Setup) -> Vec<String> {
    let is_tied = |signal: Signal| {
        let tied = signal.line().and_then(|line| setup.board.lines.tied(line));
        tied.is_some() && !declared::may_stay_low(setup, signal)
    };
    let warning = |rule: Rule| {
        // What is always on has always been on for long enough, and has never been off.
        let ends = [(rule.to, rule.to.high), (rule.from, !rule.from.high || rule.max.is_some())];
        let (tied, _) = ends.into_iter().find(|&(end, breaks)| breaks && is_tied(end.signal))?;
        Some(format!("this board ties {} on, so nothing keeps {}", tied.signal, Stated(&rule)))
    };
    declared::as_written(setup).filter_map(warning).collect()
}

impl Conflict {
    pub fn find(setup: &Setup) -> Option<Self> {
        let (whole, ours) = (Rules::new(setup), Rules::for_daemon(setup));
        let misfit = whole.list.iter().filter(|rule| rule.is_declared()).find_map(|rule| {
            Some(Self { cause: misfit(rule, &whole, setup)?, rules: vec![rule.clone()] })
        });
        let ideal = |rules: &Rules| contradiction(rules, &order::paces(rules)[1]);
        misfit.or_else(|| ideal(&whole)).or_else(|| ideal(&ours)).or_else(|| {
            let longest = order::paces(&ours)[0];
            let usual = Pace { commit: setup.usual_commit_time(), ..longest };
            let Some(Self { rules, .. }) = contradiction(&ours, &usual) else {
                let cause = Cause::Doubtful { commit: longest.commit };
                return Some(Self { cause, ..contradiction(&ours, &longest)? });
            };
            let joins_link = rules.iter().any(|r| r.from.signal == Lvds || r.to.signal == Lvds);
            Some(Self {
                cause: Cause::TooTight { commit: joins_link.then_some(ours.commit) },
                rules,
            })
        })
    }

    /// Whether it is only a slow commit that would break a rule. `check` then merely warns.
    pub fn is_doubtful(&self) -> bool {
        matches!(self.cause, Cause::Doubtful { .. })
    }

    /// Whether the daemon refuses to run. Otherwise only a maximum is in doubt: the daemon keeps
    /// the order and every minimum, and reports each miss.
    pub fn is_fatal(&self) -> bool {
        !matches!(self.cause, Cause::TooTight { .. } | Cause::Doubtful { .. })
            && self.rules.iter().any(Rule::is_declared)
    }

    /// As an error that points at a rule in the profile.
    pub fn in_profile(&self, setup: &Setup) -> profile::Error {
        let blamed = self.rules.iter().max_by_key(|rule| (rule.is_declared(), rule.max.is_some()));
        let path = blamed.map_or("power".to_owned(), |rule| {
            if rule.is_declared() { rule.id.to_string() } else { format!("power.{}", rule.id) }
        });
        let mut findings = Findings::default();
        findings.add(path, self.to_string());
        setup.panel.report(findings).expect_err("there is a finding")
    }
}

/// What is wrong with one of the profile's own rules, whatever the others say.
fn misfit(rule: &Rule, rules: &Rules, setup: &Setup) -> Option<Cause> {
    let Rule { from, to, max, .. } = *rule;
    let auxiliary_fits = match (from.signal.is_auxiliary(), to.signal.is_auxiliary()) {
        (false, false) => true,
        (false, true) => from.high && to.high && max.is_none(),
        (true, false) => !from.high && !to.high && max.is_none(),
        (true, true) => from.signal == to.signal && to.high,
    };
    let live = setup.config.stereo.live_switch;
    [
        (Cause::Endless, max.is_some() && from.high != to.high),
        (Cause::DelaysDark, Some(to) == rules.dark()),
        (Cause::Auxiliary, !auxiliary_fits),
        (Cause::MayNeverRise, rule.optional && !to.high),
        (Cause::LiveSwitch, live && rules.spoils_live_switch(rule)),
    ]
    .into_iter()
    .find_map(|(cause, applies)| applies.then_some(cause))
}

impl Rules {
    /// The first of the profile's own rules that a change between 2D and 3D with VCC left on
    /// would break. That change moves the light, the link and the 2D/3D pin, and nothing else.
    pub fn against_live_switch(&self) -> Option<&Rule> {
        self.list.iter().find(|rule| self.spoils_live_switch(rule))
    }

    fn spoils_live_switch(&self, rule: &Rule) -> bool {
        let moves = |end: Change| end.signal == Lvds || Some(end.signal) == self.light;
        let Rule { from, to, max, .. } = *rule;
        let awaits_another = moves(to) && !(from.high && to.high);
        let names_pin = from.signal == Mode3d || to.signal == Mode3d;
        let is_bounded = max.is_some() && (moves(from) || moves(to));
        let holds = rule.is_declared() && rule.holds_in(Phase::LiveSwitch);
        holds && (awaits_another || names_pin || is_bounded)
    }
}

fn contradiction(rules: &Rules, pace: &Pace) -> Option<Conflict> {
    let required = order::required(rules);
    let plain: Vec<_> = required.iter().copied().filter(|wait| wait.is_one_way()).collect();
    let trials =
        [(Cause::Contradiction, plain), (Cause::LampFirst, order::worst_case(rules, &required))];
    trials.into_iter().find_map(|(cause, waits)| {
        let mut times = vec![Time::ZERO; 2 * rules.signals.iter().count()];
        let Contradiction(members) = network::settle(&waits, pace, &mut times).err()?;
        let mut members: Vec<usize> = members.iter().filter_map(|&wait| waits[wait].rule).collect();
        members.sort_unstable();
        members.dedup();
        Some(Conflict { cause, rules: members.iter().map(|&i| rules.list[i].clone()).collect() })
    })
}

/// A rule with its limits and its place in the profile.
struct Stated<'a>(&'a Rule);

impl fmt::Display for Stated<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(rule) = self;
        write!(f, "{} [{}", rule.name(), rule.id)?;
        if rule.min > Span::ZERO || rule.max.is_some() {
            write!(f, ", {}", rule.limits())?;
        }
        if rule.settle > Span::ZERO {
            write!(f, ", after the rail's {}", rule.settle)?;
        }
        f.write_str("]")
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules: Vec<String> = self.rules.iter().map(|rule| Stated(rule).to_string()).collect();
        let rules = rules.join("; ");
        match self.cause {
            Cause::Contradiction => write!(f, "these rules contradict each other: {rules}"),
            Cause::LampFirst => write!(
                f,
                "a stop may come at any moment and begins by putting the lamp out, and then these \
                 rules contradict each other: {rules}"
            ),
            Cause::TooTight { commit: Some(commit) } => write!(
                f,
                "starting or stopping the link takes this transmitter up to {commit}, which does \
                 not fit in {rules}"
            ),
            Cause::Doubtful { commit } => write!(
                f,
                "starting or stopping the link may take this transmitter {commit}, which would not \
                 fit in {rules}; measure it with `panelctl verify`"
            ),
            Cause::TooTight { commit: None } => {
                write!(f, "an edge may come {LATENESS} late, which does not fit in {rules}")
            }
            Cause::Endless => write!(
                f,
                "{rules} lasts for as long as the panel stays on or off; remove its `max`"
            ),
            Cause::DelaysDark => write!(
                f,
                "{rules} would keep the lamp burning after a fault; the lamp goes out first, so \
                 count the wait from that edge"
            ),
            Cause::Auxiliary => write!(
                f,
                "{rules} cannot be kept: WP, I2C_EN and AGING_EN move whenever a command needs \
                 them, so a rule may only delay such a pin's rise, or a fall that follows its own"
            ),
            Cause::MayNeverRise => {
                write!(f, "{rules} would keep a signal up for ever when that pin stays low")
            }
            Cause::LiveSwitch => write!(
                f,
                "a change between 2D and 3D with VCC left on would break {rules}; remove \
                 `stereo.live_switch` from the configuration"
            ),
        }
    }
}
