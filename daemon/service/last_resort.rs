//! The power-down for when the control loop cannot run, or has given up.
//!
//! It follows the planner's order and waits, tries each step once, and goes on whatever comes of
//! it. It needs no thread, and for the lines no new descriptor.

use std::thread::sleep;

use crate::hardware::linux::{Monotonic, Store, gpio, kms, open_dimmer};
use crate::hardware::{Clock, Dimmer, Error, Lines, Mastership, Modesetting, Result};
use paneld_model::profile::Setup;
use paneld_model::sequence::{Goal, Plan, Planner, Rules, Signal, Switch};
use paneld_model::text::one_line;
use paneld_model::units::Span;

/// Our guess at how long systemd takes to close the card, and the kernel then to stop the link.
const CARD_CLOSES: Span = Span::from_ms(40);

pub fn drive_low(setup: &Setup, store: &Store) {
    let rules = Rules::for_daemon(setup);
    let mut devices = Devices { setup, store, lines: gpio::Requests::stored(setup, store) };
    let mut planner = Planner::new(&rules);
    for signal in rules.signals.iter() {
        // What cannot be read counts as high, so that it is tried before what it depends on.
        let high = devices.is_high(signal).unwrap_or(true);
        planner.apply(signal.to(high).at(Monotonic.now()));
    }
    planner.abandon();
    let (down, mut steps) = (Goal::default(), Vec::new());
    while let Plan::Step { change, due } = planner.plan(&down, Monotonic.now(), &|_| false) {
        sleep((due - Monotonic.now()).max(Span::ZERO).to_duration());
        let before = Monotonic.now();
        steps.push((change, devices.lower(change.signal)));
        planner.apply(change.between(before, Monotonic.now()));
    }
    for (change, outcome) in steps {
        match outcome {
            Ok(()) => tracing::warn!("as a last resort: {change}"),
            Err(error) => {
                tracing::error!(
                    "as a last resort: {change} failed: {}",
                    one_line(&error.to_string())
                )
            }
        }
    }
}

/// The PWM and the card are opened for one call at a time, in case descriptors are short.
struct Devices<'a> {
    setup: &'a Setup,
    store: &'a Store,
    lines: gpio::Requests,
}

impl Devices<'_> {
    fn is_high(&mut self, signal: Signal) -> Result<bool> {
        match signal.switch() {
            Switch::Line(line) => self.lines.get(line),
            Switch::Display => self.display()?.link_up(),
            Switch::Dimmer => self.dimmer()?.is_running(),
        }
    }

    fn lower(&mut self, signal: Signal) -> Result {
        match signal.switch() {
            Switch::Line(line) => self.lines.set(line, false),
            Switch::Display => self.stop_link(),
            Switch::Dimmer => self.dimmer()?.stop(),
        }
    }

    /// Failing a commit, the kernel stops the link itself when our picture goes with the card.
    fn stop_link(&self) -> Result {
        let commit = self.display().and_then(|mut display| {
            display.claim()?;
            display.disable()
        });
        commit.inspect_err(|_| {
            self.store.forget_where(|name| name.starts_with("drm-"));
            sleep(CARD_CLOSES.to_duration());
        })
    }

    fn display(&self) -> Result<kms::Kms> {
        kms::Kms::open(kms::find(self.setup)?, self.setup, self.store.clone())
    }

    fn dimmer(&self) -> Result<Dimmer> {
        open_dimmer(self.setup)?.ok_or_else(|| Error::failed("no PWM"))
    }
}
