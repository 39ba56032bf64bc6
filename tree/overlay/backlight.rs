//! The backlight's node, where the kernel runs the converter.

use super::pins::Pin;
use super::refusal::Refusal;
use super::source::Source;
use crate::stock::{BacklightDriver, Drivers, restless_pwm};
use paneld_model::profile::{OVERLAY_BACKLIGHT, Overlay, PwmChannel, Setup};
use paneld_model::units::{Frequency, Percent, Span};

/// The level that stands for full duty.
const FULL: f64 = 10_000.0;
const LEVELS_IN_A_ROW: usize = 10;

pub struct Lamp<'a> {
    setup: &'a Setup,
    enable: Option<Pin<'a>>,
    dimming: Option<Dimming>,
}

struct Dimming {
    specifier: String,
    on_delay: Span,
    off_delay: Span,
}

impl<'a> Lamp<'a> {
    pub fn new(
        setup: &'a Setup,
        board: &'a Overlay,
        drivers: &Drivers,
        has_tree: bool,
    ) -> Result<Option<Self>, Refusal> {
        let (enable, delays) = match drivers.backlight {
            None => return Ok(None),
            Some(BacklightDriver::Unknown) => (None, None),
            Some(BacklightDriver::Gpio { enable, .. }) => (enable, None),
            Some(BacklightDriver::Pwm { enable, on_delay, off_delay, .. }) => {
                (enable, Some((on_delay, off_delay)))
            }
        };
        if let Some(fault) = restless_pwm(setup, drivers).filter(|_| !has_tree) {
            return Err(Refusal(fault));
        }
        let enable =
            enable.and_then(|signal| signal.line()).map(|line| Pin::find(setup, board, line));
        let dimming =
            delays.zip(setup.dimmer()).map(|((on_delay, off_delay), (channel, frequency))| {
                let specifier = specifier(setup, board, channel, frequency)?;
                Ok(Dimming { specifier, on_delay, off_delay })
            });
        Ok(Some(Self { setup, enable: enable.transpose()?, dimming: dimming.transpose()? }))
    }

    pub fn label(&self) -> &str {
        let named = self.setup.board.backlight_device.as_ref();
        named.and_then(|device| device.label.as_deref()).unwrap_or("panel_lamp")
    }

    /// Writes nothing for a device that the tree already has.
    pub fn write(&self, out: &mut Source, write_supply: impl FnOnce(&mut Source)) {
        if self.setup.board.backlight_device.is_some() {
            return;
        }
        out.node(&format!("{}: {OVERLAY_BACKLIGHT}", self.label()), |out| {
            let Some(dimming) = &self.dimming else {
                out.string("compatible", "gpio-backlight");
                return self.enable.iter().for_each(|pin| out.cells("gpios", pin.reference()));
            };
            out.string("compatible", "pwm-backlight");
            out.cells("pwms", &dimming.specifier);
            write_supply(out);
            if let Some(pin) = &self.enable {
                out.cells("enable-gpios", pin.reference());
                out.comment(&[
                    "From the link and the PWM to BLON, and from BLON's fall to theirs.",
                ]);
                out.cells("post-pwm-on-delay-ms", milliseconds(dimming.on_delay));
                out.cells("pwm-off-delay-ms", milliseconds(dimming.off_delay));
            }
            self.write_levels(out);
        });
    }

    /// Level 0 is off, and level N + 1 is N % brightness, as `panelctl brightness` counts.
    fn write_levels(&self, out: &mut Source) {
        let brightness = &self.setup.config.brightness;
        let lowest = self.setup.backlight().map(|lamp| lamp.lowest_duty).unwrap_or_default();
        let level = |percent: u8| {
            let duty = brightness.curve.duty(Percent(percent.into()), lowest);
            (duty.0 * (FULL / 100.0)).ceil().clamp(1.0, FULL).to_string()
        };
        let percents: Vec<u8> = (0..=100).collect();
        let rows = percents.chunks(LEVELS_IN_A_ROW).map(|row| {
            let levels: Vec<String> = row.iter().map(|&percent| level(percent)).collect();
            (levels.join(" "), format!("{} %", row[0]))
        });
        let off = ("0".to_owned(), "off".to_owned());
        out.rows("brightness-levels", &[off].into_iter().chain(rows).collect::<Vec<_>>());
        out.cells("default-brightness-level", 1.0 + brightness.default.0.clamp(0.0, 100.0).round());
    }
}

fn specifier(
    setup: &Setup,
    board: &Overlay,
    channel: &PwmChannel,
    frequency: Frequency,
) -> Result<String, Refusal> {
    let on_labelled_chip = setup.board.pwm.as_ref().is_none_or(|pwm| pwm.chip == channel.chip);
    let specifier = board.pwm_specifier(
        channel.channel,
        frequency.period().as_ns().unsigned_abs(),
        channel.inverted,
    );
    specifier.filter(|_| on_labelled_chip).ok_or_else(|| {
        Refusal(format!(
            "with `converter: kernel` the overlay must refer to the PWM {}{}, and the board {} \
             does not say how; give its controller's label as `overlay.pwm.label`, or give `--base`",
            channel.chip,
            if channel.inverted { " and invert it" } else { "" },
            setup.board.name
        ))
    })
}

fn milliseconds(span: Span) -> u64 {
    span.as_ns().unsigned_abs().div_ceil(1_000_000)
}
