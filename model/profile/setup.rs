//! A panel, a board and a configuration that have been checked against each other.

use super::backlight::{ConverterOwner, OVERLAY_BACKLIGHT};
use super::files::NoFiles;
use super::{
    Backlight, Board, Config, DimmingSource, Error, File, Files, Findings, Interval, Line, Linux,
    Panel, Power, PwmChannel, VccOwner, Wire, table,
};
use crate::units::{Frequency, Span};

/// The board that stands in wherever none is named. Its file says what it is like.
const IDEAL_BOARD: &str = include_str!("ideal-board.yaml");

#[derive(Clone, Debug)]
pub struct Setup {
    pub panel: File<Panel>,
    pub board: File<Board>,
    pub config: File<Config>,
}

impl Setup {
    /// With no board, one is made up that suits the panel.
    pub fn new(
        panel: File<Panel>,
        board: Option<File<Board>>,
        config: Option<File<Config>>,
    ) -> Result<Self, Error> {
        let board = board.map_or_else(|| ideal_board(&panel), Ok)?;
        let config = config.map_or_else(|| File::parse("(defaults)", "version: 1"), Ok)?;
        let setup = Self { panel, board, config };
        let mut findings = Findings::default();
        table::check(&setup.panel, &setup.board, &mut findings);
        setup.check_link(&mut findings);
        setup.check_rails(&mut findings);
        setup.check_converter(&mut findings);
        setup.board.report(findings)?;
        setup.config.report(setup.check_config())?;
        Ok(setup)
    }

    /// Loads files by name or path. `panel` and `board` go before the configuration's own.
    pub fn load(
        panel: Option<&str>,
        board: Option<&str>,
        config: Option<&str>,
        files: &dyn Files,
    ) -> Result<Self, Error> {
        let config = config.map(|name| File::<Config>::load(name, files)).transpose()?;
        let panel = panel
            .map(|name| File::load(name, files))
            .or_else(|| config.as_ref()?.follow("panel", files));
        let panel = panel.ok_or_else(|| {
            let message = "no panel is named; set `panel` in the configuration, or name one on \
                           the command line (`panelctl list` shows those shipped)";
            Error::unreadable(message.to_owned(), None)
        })??;
        let board = board
            .map(|name| File::load(name, files))
            .or_else(|| config.as_ref()?.follow("board", files));
        Self::new(panel, board.transpose()?, config)
    }

    /// A shipped panel, on a shipped board or the ideal one.
    pub fn shipped(panel: &str, board: Option<&str>) -> Result<Self, Error> {
        Self::load(Some(panel), board, None, &NoFiles)
    }

    /// The board file's kernel, or else the usual one of the vendor whose driver it describes.
    pub fn linux(&self) -> Linux {
        self.board.linux.unwrap_or_else(|| self.board.transmitter.linux.usual())
    }

    /// The same under another kernel.
    pub fn on(&self, linux: Linux) -> Result<Self, Error> {
        Self::new(self.panel.clone(), Some(self.board.on(linux)?), Some(self.config.clone()))
    }

    /// Every value that is not a datasheet's own, as its path and what there is to say of it.
    pub fn assumptions(&self) -> Vec<(String, String)> {
        let converter = self.board.marked().into_iter().filter(|_| self.panel.backlight.is_none());
        let converter = converter.chain(self.board.assumed.clone());
        let converter = converter.map(|(path, figures)| (format!("board.{path}"), figures));
        self.panel.assumed.clone().into_iter().chain(self.panel.marked()).chain(converter).collect()
    }

    /// A sentence for each line whose rules the board file has waived.
    pub fn waived_rules(&self) -> Vec<String> {
        let power = self.power();
        let unkept = |line: Line, word: &str| {
            let rules = power.intervals().into_iter().filter(|(key, limits)| {
                key.contains(word)
                    && !key.ends_with("_rise")
                    && (needs_time(limits) || limits.max.is_some())
            });
            let rules: Vec<_> = rules.map(|(key, limits)| format!("{key} ({limits})")).collect();
            (self.board.lines.waived(line) && !rules.is_empty()).then(|| {
                let (model, rules) = (&self.panel.model, rules.join(", "));
                format!("{line} is always on, so this wiring cannot keep the {model}'s {rules}")
            })
        };
        unkept(Line::Vcc, "vcc").into_iter().chain(unkept(Line::Blon, "backlight")).collect()
    }

    /// The paths of those that bear on driving the panel.
    pub fn assumed_in_use(&self) -> Vec<String> {
        let paths = self.assumptions().into_iter().map(|(path, _)| path);
        paths.filter(|path| !["label", "optical"].iter().any(|key| path.starts_with(key))).collect()
    }

    /// The converter: the panel's own, or else the one that the board file describes.
    pub fn backlight(&self) -> Option<&Backlight> {
        self.panel.backlight.as_ref().or(self.board.backlight.as_ref())
    }

    /// The panel's intervals, and those of the board's converter where that is in use.
    pub fn power(&self) -> Power {
        match self.panel.backlight {
            Some(_) => self.panel.power.clone(),
            None => self.panel.power.or(&self.board.power),
        }
    }

    /// The channel that dims and its frequency, whoever drives it.
    pub fn dimmer(&self) -> Option<(&PwmChannel, Frequency)> {
        let usual =
            self.backlight()?.pwm.usual().filter(|_| self.board.backlight_device.is_none())?;
        let channel = match self.config.brightness.source {
            DimmingSource::Pwm => self.board.pwm.as_ref()?,
            DimmingSource::Analogue => self.board.analogue.as_ref()?,
        };
        Some((channel, channel.frequency.unwrap_or(usual)))
    }

    /// The built-in lines and the panel's own, wired or not.
    pub fn lines(&self) -> impl Iterator<Item = Line> {
        Line::ALL.iter().copied().chain(self.panel.signals.keys().map(|&name| Line::Declared(name)))
    }

    /// Whether the panel has this pin and the board takes it to a GPIO or a regulator.
    pub fn wired(&self, line: Line) -> bool {
        let has_pin = match line {
            Line::Vbl | Line::Blon => self.backlight().is_some(),
            Line::Status => self.backlight().is_some_and(|backlight| backlight.status.is_some()),
            _ => self.panel.may_have(line),
        };
        has_pin && self.board.lines.switches(line)
    }

    /// Whether the signal on this line is low at the panel while it is on.
    pub fn is_active_low(&self, line: Line) -> bool {
        let Line::Declared(name) = line else { return false };
        self.panel.signals.get(&name).is_some_and(|signal| signal.is_active_low())
    }

    /// A wired line's GPIO. It is `inverted` if it goes low to switch the signal on.
    pub fn wire(&self, line: Line) -> Option<Wire> {
        let wire = self.board.lines.gpio(line).filter(|_| self.wired(line))?;
        Some(Wire { inverted: wire.inverted != self.is_active_low(line), ..wire.clone() })
    }

    /// `overlay.enable`, unless the panel declares a signal of its own for that line.
    pub fn enable_line(&self) -> Option<&Wire> {
        let declared = self.board.line_on_enable().is_some_and(|line| self.wired(line));
        if declared { None } else { self.board.overlay.as_ref()?.enable.as_ref() }
    }

    /// Whether the daemon requests this line, as it does every wired one that is not the kernel's.
    pub fn owns(&self, line: Line) -> bool {
        let kernels = match line {
            Line::Vcc | Line::Sellvds | Line::Declared(_) => self.kernel_vcc(),
            Line::Vbl | Line::Blon => self.kernel_converter(),
            _ => false,
        };
        self.wired(line) && !kernels
    }

    /// Whether a kernel driver runs the converter, inside each modeset.
    pub fn kernel_converter(&self) -> bool {
        self.board.converter == ConverterOwner::Kernel
            && (self.backlight().is_some() || self.board.backlight_device.is_some())
    }

    /// The device under `/sys/class/backlight` that dims, if one does.
    pub fn backlight_device(&self) -> Option<&str> {
        let named = self.board.backlight_device.as_ref().map(|device| device.name.as_str());
        named.or(self.kernel_converter().then_some(OVERLAY_BACKLIGHT))
    }

    pub fn kernel_vcc(&self) -> bool {
        self.board.vcc == VccOwner::Kernel
    }

    /// Whether DRM master is given up after lighting.
    pub fn hands_over(&self) -> bool {
        self.kernel_vcc() && self.config.handover.unwrap_or(true)
    }

    /// Whether the two drive the same panel through the same devices, so that one can take over
    /// from the other while it is lit.
    pub fn same_wiring(&self, other: &Self) -> bool {
        let wire = |setup: &Self, line| setup.wire(line).filter(|_| setup.owns(line));
        self.lines().chain(other.lines()).all(|line| wire(self, line) == wire(other, line))
            && self.dimmer() == other.dimmer()
            && self.backlight_device() == other.backlight_device()
            && self.kernel_converter() == other.kernel_converter()
            && (self.board.vcc, &self.board.display) == (other.board.vcc, &other.board.display)
            && (&self.panel.model, self.panel.pixels) == (&other.panel.model, other.panel.pixels)
    }

    /// All three files, with nothing left to look up, for `from_json`.
    pub fn to_json(&self) -> serde_json::Value {
        let Self { panel, board, config } = self;
        serde_json::json!({ "panel": panel.to_json(), "board": board.to_json(), "config": config.to_json() })
    }

    pub fn from_json(files: &serde_json::Value) -> Result<Self, Error> {
        let text = |key: &str| files[key].to_string();
        Self::new(
            File::parse("panel", &text("panel"))?,
            Some(File::parse("board", &text("board"))?),
            Some(File::parse("config", &text("config"))?),
        )
    }

    fn check_link(&self, findings: &mut Findings) {
        let (model, lvds) = (&self.panel.model, &self.panel.lvds);
        let transmitter = &self.board.transmitter;
        if lvds.links > transmitter.links {
            let message = format!("the {model} needs two LVDS links, and this board has one");
            findings.add("transmitter.links", message);
        }
        if let (Some(used), Some(limit)) = (transmitter.spread_spectrum, lvds.spread_spectrum)
            && (used.depth.0.abs() > limit.depth.0 || used.rate > limit.rate)
        {
            let message = format!(
                "the clock is spread by {} at {}; the {model} takes at most {} and {}",
                used.depth, used.rate, limit.depth, limit.rate
            );
            findings.add("transmitter.spread_spectrum", message);
        }
    }

    fn check_rails(&self, findings: &mut Findings) {
        let (model, power, rails) = (&self.panel.model, self.power(), &self.board.rails);
        for (path, line, slope, limits) in [
            ("rails.vcc.rise", Line::Vcc, rails.vcc.rise, &power.vcc_rise),
            ("rails.vbl.rise", Line::Vbl, rails.vbl.rise, &power.vbl_rise),
            ("rails.vbl.fall", Line::Vbl, rails.vbl.fall, &power.vbl_fall),
        ] {
            if self.wired(line) && !limits.contains(slope) {
                let symbol = limits.symbol.as_ref().map_or(String::new(), |s| format!(" ({s})"));
                findings
                    .add(path, format!("{path} is {slope}; the {model} needs {limits}{symbol}"));
            }
        }
        let bounded = power.vcc_to_lvds.max.or(power.lvds_to_vcc_off.max);
        if let Some(max) =
            bounded.filter(|_| !self.wired(Line::Vcc) && !self.board.lines.waived(Line::Vcc))
        {
            let message = format!(
                "the {model} may be powered without LVDS for {max} at most, so VCC cannot be \
                 hard-wired; switch it from a GPIO line"
            );
            findings.add("lines.vcc", message);
        }
        // The kernel's panel driver waits only for the regulator, which can hold T2 and T4.
        let unkept = [
            ("lvds_to_vcc_off", &power.lvds_to_vcc_off),
            ("options_to_vcc_off", &power.options_to_vcc_off),
        ];
        for (key, limits) in unkept {
            if self.kernel_vcc() && needs_time(limits) && !self.board.lines.waived(Line::Vcc) {
                let message = format!(
                    "the kernel cuts VCC straight after LVDS, and the {model}'s {key} is \
                     {limits}; write `vcc: daemon`"
                );
                findings.add("vcc", message);
            }
        }
        if self.wired(Line::Vbl) {
            power.check_nesting(rails.vbl.rise, findings);
        }
    }

    fn check_converter(&self, findings: &mut Findings) {
        let Some(backlight) = self.backlight() else { return };
        let power = self.power();
        if let Some(pwm) = self.board.pwm.as_ref().and_then(|channel| channel.frequency)
            && !backlight.pwm.contains(pwm)
        {
            let message = format!("the PWM runs at {pwm}; the converter takes {}", backlight.pwm);
            findings.add("pwm.frequency", message);
        }
        // Without BLON the lamp lights with the last signal that we do switch, so none of the
        // converter's waits can come after that one. They bind nothing if there is no such pin.
        let tied = self.board.lines.tied(Line::Blon).is_some();
        let unkept = match (self.wired(Line::Blon), self.dimmer(), self.wired(Line::Vbl)) {
            (true, ..) => false,
            (false, Some(_), _) => tied && needs_time(&power.pwm_to_backlight),
            (false, None, true) => {
                tied && (needs_time(&power.pwm_to_backlight) || needs_time(&power.vbl_to_pwm))
            }
            (false, None, false) => {
                needs_time(&power.lvds_to_backlight) || needs_time(&power.backlight_to_lvds_off)
            }
        };
        if unkept && !self.board.lines.waived(Line::Blon) && self.board.backlight_device.is_none() {
            let message = format!(
                "the {}'s backlight must wait for its turn, so BLON needs a GPIO line",
                self.panel.model
            );
            findings.add("lines.blon", message);
        }
    }

    fn check_config(&self) -> Findings {
        let mut findings = Findings::default();
        let (config, model) = (&self.config, &self.panel.model);
        if config.handover == Some(true) && !self.kernel_vcc() {
            let message = "with `vcc: daemon` another DRM master could drive an unpowered panel; \
                           remove `handover` and use `panelctl lease`";
            findings.add("handover", message);
        }
        if config.brightness.source == DimmingSource::Analogue {
            if !self.backlight().is_some_and(|backlight| backlight.analogue) {
                let message = format!("the {model} has no analogue dimming input; write `pwm`");
                findings.add("brightness.source", message);
            } else if self.board.analogue.is_none() {
                let message =
                    "the board file has no `analogue` channel; add the filtered PWM there";
                findings.add("brightness.source", message);
            }
        }
        if config.temperature.is_some() && self.panel.ambient.max.is_none() {
            let message = format!("the {model}'s profile has no `ambient: {{ max }}` to keep");
            findings.add("temperature", message);
        }
        let live = self.panel.stereo.as_ref().is_some_and(|stereo| stereo.live_switch.is_some());
        if config.stereo.live_switch && !live {
            let message = format!("the {model}'s profile has no `stereo.live_switch`");
            findings.add("stereo.live_switch", message);
        }
        findings
    }
}

fn needs_time(limits: &Interval) -> bool {
    limits.min > Some(Span::ZERO)
}

fn ideal_board(panel: &Panel) -> Result<File<Board>, Error> {
    let slope = |limits: &Interval, usual_ms: i64| {
        let slope = Span::from_ms(usual_ms).max(limits.min.unwrap_or_default());
        limits.max.map_or(slope, |max| slope.min(max))
    };
    let power = &panel.power;
    let rails = format!(
        "rails: {{ vcc: {{ rise: {}, fall: 10 ms }}, vbl: {{ rise: {}, fall: {} }} }}",
        slope(&power.vcc_rise, 10),
        slope(&power.vbl_rise, 30),
        slope(&power.vbl_fall, 30),
    );
    let line = |name| format!("  \"{name}\": {{ name: \"declared {name}\" }}\n");
    let lines: String = panel.signals.keys().map(line).collect();
    File::parse("(ideal board)", &format!("{IDEAL_BOARD}{lines}{rails}\n"))
}
