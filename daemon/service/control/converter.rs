//! Who runs the converter, and all that follows from it.

use paneld_model::profile::{Line, Setup};
use paneld_model::sequence::Signal;
use paneld_model::units::Time;

use super::messages::Setting;
use super::state::Core;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Converter {
    /// VBL, the PWM and BLON are rows of our table. The planner moves them, and `cutoff` guards them.
    Daemon,
    /// The kernel switches them inside each modeset. All that we have is its backlight device, and
    /// if that fails, the stop of the link that follows any failure.
    Kernel,
}

impl Converter {
    pub fn of(setup: &Setup) -> Self {
        if setup.kernel_converter() { Self::Kernel } else { Self::Daemon }
    }

    /// When the lamp was lit, while it is.
    pub fn lit_since(self, core: &Core) -> Option<Time> {
        let Core { power, dimmer, .. } = core;
        match self {
            _ if dimmer.is_extinguished() => None,
            Self::Daemon => our_inputs(core)
                .try_fold(None, |last, input| Some(last.max(Some(power.high_since(input)?))))?,
            Self::Kernel if dimmer.is_running() && !power.is_moving(Signal::Lvds) => {
                Some(power.high_since(Signal::Lvds)?.max(dimmer.switched_at()))
            }
            Self::Kernel => None,
        }
    }

    /// Whether a new process finds the lamp lit, or has no lamp to light. A bootloader's PWM may
    /// not show in sysfs.
    pub fn is_found_lit(self, core: &Core) -> bool {
        match self {
            Self::Daemon => core.power.rules().light.is_none_or(|light| core.power.is_high(light)),
            Self::Kernel => self.lit_since(core).is_some(),
        }
    }

    /// Whether its start is over.
    pub fn is_up(self, core: &Core) -> bool {
        match self {
            Self::Daemon => our_inputs(core).all(|input| core.power.is_steadily_high(input)),
            Self::Kernel => core.dimmer.is_running() || core.dimmer.is_extinguished(),
        }
    }

    /// Since when it has been without its supply, or as near to that as we can bring it.
    pub fn stopped_at(self, core: &Core) -> Option<Time> {
        let power = &core.power;
        match self {
            Self::Daemon if self.can_rest(core) && core.setup.owns(Line::Vbl) => {
                power.low_since(Signal::Vbl)
            }
            Self::Daemon => power.rules().light.map_or(Some(Time::ZERO), |it| power.low_since(it)),
            Self::Kernel => {
                (core.dimmer.applied() == Some(Setting::Lock)).then(|| core.dimmer.switched_at())
            }
        }
    }

    /// False where VBL can fall only after the link, and another program keeps that running.
    pub fn can_rest(self, core: &Core) -> bool {
        let is_held_up = match self {
            Self::Daemon => {
                let has_done_all = core.screen.is_surely_shut_out() && core.is_settled();
                has_done_all && core.power.is_high(Signal::Vbl)
            }
            Self::Kernel => core.setup.wired(Line::Vbl) && !is_free_to_commit(core),
        };
        !is_held_up
    }

    /// Whether every way to put the lamp out has failed, as far as we can tell.
    pub fn is_stuck_on(self, core: &Core) -> bool {
        let may_burn = match self {
            Self::Daemon => core.power.rules().light.is_some() && self.lit_since(core).is_some(),
            Self::Kernel => core.power.is_high(Signal::Lvds) && !self.is_settled(core),
        };
        core.must_be_dark() && may_burn && core.is_stuck()
    }

    /// Whether only a power cycle would take VBL away, and we are free to make one. Our overlay has
    /// the kernel switch VBL with the panel's supply, and not with the backlight device.
    pub fn resets_by_power_cycle(self, core: &Core) -> bool {
        self == Self::Kernel && core.setup.wired(Line::Vbl) && is_free_to_commit(core)
    }

    /// Whether a duty that is set now will reach the lamp.
    pub fn takes_duty(self, core: &Core) -> bool {
        match self {
            Self::Daemon => core.power.is_high(Signal::Pwm),
            Self::Kernel => core.link_is_steady(),
        }
    }

    /// Whether it is as it should be, apart from the planner's own edges.
    pub fn is_settled(self, core: &Core) -> bool {
        match self {
            Self::Daemon => true,
            Self::Kernel => self.setting(core).is_none_or(|it| core.dimmer.applied() == Some(it)),
        }
    }

    /// What the dimmer should be doing, apart from the planner's own edges. None leaves it be.
    pub fn setting(self, core: &Core) -> Option<Setting> {
        match self {
            Self::Daemon => our_setting(core),
            Self::Kernel => kernels_setting(core),
        }
    }

    /// The lamp's hours, as the next process is to count on from them.
    pub fn hours_to_record(self, core: &Core, now: Time) -> f64 {
        match self {
            // The record has the edge that lit it.
            Self::Daemon => core.lamp.hours_at(core.lamp.lit_at().unwrap_or(now)),
            Self::Kernel => core.lamp.hours_at(now),
        }
    }
}

fn is_free_to_commit(Core { screen, .. }: &Core) -> bool {
    !screen.has_lessee() && (screen.is_master() || !screen.view().others_open)
}

/// The converter's inputs that we switch.
fn our_inputs(core: &Core) -> impl Iterator<Item = Signal> {
    Signal::CONVERTER.into_iter().filter(|&input| core.power.rules().signals.contains(input))
}

/// The duty holds still from the PWM's start until the lamp has struck. A lamp that is about to go
/// out for another link keeps the duty of this one.
fn our_setting(core: &Core) -> Option<Setting> {
    let is_free = match core.lamp.lit_at() {
        Some(_) => core.has_struck() && core.link_is_steady(),
        None => core.dimmer.may_change_in_the_dark(),
    };
    let is_running = core.power.is_high(Signal::Pwm) && !core.must_be_dark();
    let is_ours = !core.dimmer.is_extinguished();
    (is_running && is_free && is_ours).then(|| Setting::Run(core.intensity_now()))
}

fn kernels_setting(core: &Core) -> Option<Setting> {
    let Core { power, dimmer, .. } = core;
    let target = core.steady_intensity(dimmer.fade().target());
    let is_unsafe = core.lamp.supervisor().latched().is_some()
        || core.is_retrying()
        || core.thermal.is_overheated();
    // At our exit the level goes back, so that the backlight works with no daemon.
    let others_may_commit = core.screen.is_shut_out() || !core.screen.view().master_is_enforced;
    let others_may_light = others_may_commit && !core.demand.is_stopping();
    let our_commit_will_light = power.is_moving(Signal::Lvds) && !power.is_high(Signal::Lvds);
    // An I2C job can hold up the stop of a stale link, and the lamp must be watched meanwhile.
    let burns_on = power.is_steadily_high(Signal::Lvds)
        && matches!(dimmer.applied(), None | Some(Setting::Run(_)));
    match core.kept_down() {
        _ if is_unsafe => Some(Setting::Lock),
        Some(_) if others_may_light || our_commit_will_light => Some(Setting::Lock),
        Some(_) => Some(Setting::Stop(target)),
        None if dimmer.is_extinguished() => None,
        // Before the first modeset of a boot, switching the device on would light it.
        None if !core.link_is_steady() && !burns_on => Some(Setting::Preset(target)),
        None if core.has_struck() => Some(Setting::Run(core.intensity_now())),
        None => Some(Setting::Run(dimmer.level().unwrap_or(target))),
    }
}
