//! Whether a board's PWM comes to rest, as far as its file shows. Given the tree, the judge finds
//! this from the PWM's own node.

use paneld_model::profile::Setup;

use super::drivers::{BacklightDriver, Drivers};
use crate::circuit::{PwmChip, PwmRest};

/// Why the PWM would run on while the lamp is meant to be out, and what to write instead.
pub fn restless_pwm(setup: &Setup, drivers: &Drivers) -> Option<String> {
    let (channel, _) = setup.dimmer()?;
    // Any other chip's name is that of a device on a bus.
    let is_socs = channel.chip.ends_with(".pwm") || channel.chip.contains("/pwm@");
    let options = &setup.board.transmitter.kernel_for_pwm;
    let chip = options.iter().find_map(|option| PwmChip::built_by(option)).filter(|_| is_socs)?;
    let Some(BacklightDriver::Pwm { enable, supply, .. }) = &drivers.backlight else {
        let stops_at_zero = channel.keep_enabled && !channel.inverted && !setup.kernel_converter();
        return (chip == PwmChip::Rcar && stops_at_zero).then(|| {
            "an R-Car's PWM refuses a duty of 0, and stops only when it is disabled; remove \
             `pwm.keep_enabled`"
                .to_owned()
        });
    };
    let has_switch = enable.is_some() || !supply.is_empty();
    let fault = match chip.rest(channel.inverted, has_switch, setup.linux()) {
        PwmRest::Off => return None,
        PwmRest::Full => {
            "the PWM is inverted, and an i.MX's rests at 100 % once the kernel disables it"
        }
        PwmRest::Running => {
            "an R-Car's PWM refuses a duty of 0, so with no BLON line the kernel never puts the lamp out"
        }
    };
    Some(format!("{fault}; write `converter: daemon` in the board file"))
}
