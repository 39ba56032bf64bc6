//! A board file: the wiring between a board and whatever panel it drives.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::backlight::{BacklightDevice, ConverterOwner};
use super::lines::{Line, Lines, Rails};
use super::linux::{KernelName, Linux};
use super::{Backlight, Findings, Format, I2cBus, Kind, Overlay, Power, Transmitter};
use crate::units::Frequency;

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Board {
    /// The format's version: 1.
    pub version: u32,
    pub name: String,
    pub description: Option<String>,
    /// The kernel that the board runs, such as `6.1`, `nxp-6.6` or `rockchip-5.10`. Default: 6.12,
    /// or the vendor's whose signs the tree has.
    #[schemars(with = "Option<KernelName>")]
    pub linux: Option<Linux>,
    /// Who switches VCC and SELLVDS.
    #[serde(default)]
    pub vcc: VccOwner,
    /// Who runs the backlight's converter: VBL, the PWM and BLON.
    #[serde(default)]
    pub converter: ConverterOwner,
    /// A backlight that the board's tree already has, which dims in place of `pwm`.
    pub backlight_device: Option<BacklightDevice>,
    pub transmitter: Transmitter,
    #[serde(default)]
    pub display: DisplayPort,
    #[serde(default)]
    pub rails: Rails,
    pub lines: Lines,
    /// The channel on the converter's dimming input. Without one the input is tied to full.
    pub pwm: Option<PwmChannel>,
    /// The channel that feeds the converter's analogue input through a filter.
    pub analogue: Option<PwmChannel>,
    pub i2c: Option<I2cBus>,
    /// The user's own converter, used with a panel that has none.
    pub backlight: Option<Backlight>,
    /// That converter's intervals.
    #[serde(default)]
    pub power: Power,
    /// What `panelctl overlay` needs to know of the board's device tree.
    pub overlay: Option<Overlay>,
    /// Values that are a guess: the dotted path of each, and the reason.
    #[serde(default)]
    pub assumed: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum VccOwner {
    /// A regulator on the overlay's panel node, switched inside each modeset.
    #[default]
    Kernel,
    /// Our own GPIO line.
    Daemon,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct DisplayPort {
    /// The DRM driver's name, the device's name, or a path. Default: whichever has the connector.
    pub device: Option<String>,
    /// Such as `LVDS-1`. Default: that of the panel's node in the device tree.
    pub connector: Option<String>,
    /// Use the legacy calls even where the driver has atomic ones.
    pub legacy: bool,
    /// Pads the rows of our pictures to a multiple of this many bytes, to match the next program.
    /// Default: 64 on the i.MX drivers when the screen is handed over.
    pub pitch_multiple: Option<std::num::NonZeroU16>,
    /// How far the panel is turned anticlockwise: 0, 90, 180 or 270 degrees.
    pub rotation: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PwmChannel {
    /// The controller's device name, such as `30660000.pwm`, or its path in sysfs.
    pub chip: String,
    #[serde(default)]
    pub channel: u32,
    /// The board inverts the signal on its way.
    #[serde(default)]
    pub inverted: bool,
    /// Default: the converter's typical frequency.
    pub frequency: Option<Frequency>,
    /// Stop at zero duty without disabling, for a controller whose pin idles high when disabled.
    #[serde(default)]
    pub keep_enabled: bool,
}

impl Format for Board {
    const KIND: Kind = Kind::Board;

    fn check(&self, findings: &mut Findings) {
        if self.name.trim().is_empty() || self.name.contains(char::is_control) {
            findings.add("name", "`name` must be one line of plain text");
        }
        self.transmitter.check(findings);
        if self.transmitter.stops_late && self.vcc == VccOwner::Kernel {
            let message = "this transmitter's driver stops LVDS after the kernel has cut VCC, \
                           which overstresses the panel; write `vcc: daemon`";
            findings.add("vcc", message);
        }
        if self.transmitter.starts_early
            && !self.transmitter.stops_late
            && self.vcc == VccOwner::Kernel
        {
            let message = "this transmitter's driver starts LVDS before the kernel has switched \
                           VCC on, which overstresses the panel; write `vcc: daemon`";
            findings.add("vcc", message);
        }
        let by_regulator = self.lines.switches(Line::Vcc) && self.lines.gpio(Line::Vcc).is_none();
        if by_regulator && self.vcc == VccOwner::Daemon {
            let message = "only the kernel can switch a regulator; write `vcc: kernel`, or name \
                           the regulator's GPIO line here";
            findings.add("lines.vcc.regulator", message);
        }
        if self.display.rotation.is_some_and(|degrees| ![0, 90, 180, 270].contains(&degrees)) {
            findings.add("display.rotation", "`rotation` is 0, 90, 180 or 270");
        }
        if self.converter == ConverterOwner::Kernel && self.vcc != VccOwner::Kernel {
            let message = "`converter: kernel` lights the lamp in every modeset, so it needs \
                           `vcc: kernel`; write that, or `converter: daemon`";
            findings.add("converter", message);
        }
        if let Some(device) = &self.backlight_device {
            device.check(self.converter, findings);
        }
        if let Some(overlay) = &self.overlay {
            overlay.check(findings);
        }
        self.lines.check(findings);
        self.check_enable_line(findings);
        if self.lines.get(Line::Vcc).is_none() {
            let message = "`vcc` is missing; name the line that switches it, or `{ tied: high }`";
            findings.add("lines", message);
        }
        self.rails.check(findings);
        if self.analogue.as_ref().is_some_and(|channel| channel.frequency.is_none()) {
            findings.add("analogue", "`frequency` is missing; give one that the filter smooths");
        }
        if let Some(backlight) = &self.backlight {
            backlight.check(findings);
        }
        self.power.check(findings);
        for (key, limits) in self.power.intervals() {
            if (key.contains("vcc") || key.contains("lvds")) && limits.usual().is_some() {
                let message = format!("{key} is the panel's own; it belongs in the panel profile");
                findings.add(format!("power.{key}"), message);
            }
        }
    }
}

impl Board {
    /// The line under `lines` that is the same GPIO as `overlay.enable`.
    pub(super) fn line_on_enable(&self) -> Option<Line> {
        let enable = self.overlay.as_ref()?.enable.as_ref()?;
        let mut lines = self.lines.iter().map(|(line, _)| line);
        lines.find(|&line| self.lines.gpio(line).is_some_and(|wire| wire.same_line(enable)))
    }

    /// Only a signal that some panels lack can share it, since then each panel uses one of the two.
    fn check_enable_line(&self, findings: &mut Findings) {
        let Some(line) = self.line_on_enable() else { return };
        let optional = self.lines.get(line).is_some_and(|wire| wire.optional);
        if !(optional && matches!(line, Line::Declared(_))) {
            let message = format!(
                "`overlay.enable` is on the line of {line} (`lines.{}`), and only one driver can \
                 have a line; remove one of the two",
                line.key()
            );
            findings.add("overlay.enable", message);
        }
    }
}
