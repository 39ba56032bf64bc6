//! `panelctl wiring`

use serde::Serialize;

use super::output::{self, say};
use super::target::Target;
use super::{Context, Result};
use paneld_model::profile::{
    Connector, DimmingSource, Line, Mapping, Parity, Pin, PinRole, PwmChannel, Setup, SignalKind,
    Wire,
};
use paneld_model::text::one_line;

/// Print a panel's connectors pin by pin, with what each joins on the board
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
}

#[derive(Serialize)]
struct Sheet {
    panel: String,
    board: Option<String>,
    connectors: Vec<Table>,
    cautions: Vec<String>,
}

#[derive(Serialize)]
struct Table {
    /// Absent for the signals that are on none of the profile's connectors.
    name: Option<String>,
    part: Option<String>,
    pins: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    numbers: Vec<u16>,
    name: String,
    function: String,
    joins: Option<String>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let setup = args.target.setup()?;
    let has_board = args.target.board.is_some() || setup.config.board.is_some();
    let wiring = Wiring { setup: &setup, has_board };
    let mut connectors: Vec<_> = setup.panel.connectors.iter().map(|c| wiring.table(c)).collect();
    connectors.extend(wiring.unplaced());
    let sheet = Sheet {
        panel: setup.panel.model.clone(),
        board: has_board.then(|| setup.board.name.clone()),
        connectors,
        cautions: setup.panel.cautions.clone(),
    };
    if context.json { output::json(&sheet) } else { print(&sheet) }
}

fn print(sheet: &Sheet) -> Result {
    let board = sheet.board.as_ref().map(|board| format!(" on {board}"));
    say!("{}{}", sheet.panel, board.unwrap_or_default());
    for table in &sheet.connectors {
        let name = table.name.as_deref().unwrap_or("Signals whose pins the profile does not give");
        let part = table.part.as_ref().map(|part| format!(" ({part})"));
        say!("\n{}", one_line(&format!("{name}{}", part.unwrap_or_default())));
        let joins = if sheet.board.is_some() { "Joins" } else { "" };
        let mut rows = vec![["Pin", "Name", "Function", joins].map(str::to_owned)];
        rows.extend(table.pins.iter().map(|row| {
            let numbers = match row.numbers[..] {
                [] => "?".to_owned(),
                [only] => only.to_string(),
                [first, .., last] => format!("{first}-{last}"),
            };
            [numbers, row.name.clone(), row.function.clone(), row.joins.clone().unwrap_or_default()]
        }));
        output::table(&rows)?;
    }
    if !sheet.cautions.is_empty() {
        say!("\nCautions");
    }
    for caution in &sheet.cautions {
        say!("- {}", one_line(caution.trim()));
    }
    Ok(())
}

struct Wiring<'a> {
    setup: &'a Setup,
    has_board: bool,
}

impl Wiring<'_> {
    /// A pin that bears the name of a declared signal carries it.
    fn role(&self, pin: &Pin) -> Option<PinRole> {
        let declared =
            pin.name.parse().ok().filter(|name| self.setup.panel.signals.contains_key(name));
        pin.role.or(declared.map(|name| PinRole::Line(Line::Declared(name))))
    }

    fn table(&self, connector: &Connector) -> Table {
        let mut pairs = 0;
        let pins = connector.pins.0.iter().map(|pin| {
            let second_link = pairs >= 2 * (usize::from(self.setup.panel.lvds.lanes) + 1);
            pairs += usize::from(matches!(pin.role, Some(PinRole::Lvds { .. })));
            self.row(pin.numbers.clone().collect(), &pin.name, self.role(pin), second_link)
        });
        let (name, part) = (Some(connector.name.clone()), connector.part.clone());
        Table { name, part, pins: pins.collect() }
    }

    /// What must be wired and is on no connector, such as a converter's inputs.
    fn unplaced(&self) -> Option<Table> {
        let (setup, panel) = (self.setup, &self.setup.panel);
        let pins = panel.connectors.iter().flat_map(|connector| &connector.pins.0);
        let placed: Vec<PinRole> = pins.filter_map(|pin| self.role(pin)).collect();
        let converter = panel.backlight.is_some() || self.has_board && setup.backlight().is_some();
        let of_converter = |line: &Line| matches!(line, Line::Vbl | Line::Blon | Line::Status);
        let lines = setup.lines().filter(|l| setup.wired(*l) && (converter || !of_converter(l)));
        let roles = lines.map(|line| (line.to_string(), PinRole::Line(line)));
        let roles = roles.chain(converter.then(|| ("PWM".to_owned(), PinRole::Pwm)));
        let roles = roles.filter(|(_, role)| !placed.contains(role));
        let pins: Vec<Row> =
            roles.map(|(name, role)| self.row(Vec::new(), &name, Some(role), false)).collect();
        (!pins.is_empty()).then_some(Table { name: None, part: None, pins })
    }

    fn row(&self, numbers: Vec<u16>, name: &str, role: Option<PinRole>, second_link: bool) -> Row {
        let parity = self.setup.panel.lvds.first_pins.map(|first| match (first, second_link) {
            (Parity::Odd, false) | (Parity::Even, true) => Parity::Odd,
            _ => Parity::Even,
        });
        let parity = parity.filter(|_| self.setup.panel.lvds.links == 2);
        Row {
            numbers,
            name: name.to_owned(),
            function: role.map_or("not used by paneld".to_owned(), |r| self.function(r, parity)),
            joins: role.filter(|_| self.has_board).and_then(|r| self.joins(r, parity, second_link)),
        }
    }

    fn function(&self, role: PinRole, parity: Option<Parity>) -> String {
        match role {
            PinRole::Line(line) => self.line_function(line),
            PinRole::Lvds { lane, positive } => {
                let pixels = match parity {
                    Some(Parity::Odd) => ", odd pixels",
                    Some(Parity::Even) => ", even pixels",
                    None => "",
                };
                format!("LVDS {}{pixels}", half_pair(lane, positive))
            }
            PinRole::Pwm => match self.setup.backlight() {
                Some(backlight) => format!("dimming, {}", backlight.pwm),
                None => "dimming".to_owned(),
            },
            PinRole::Analogue => "analogue dimming".to_owned(),
            PinRole::Scl => "T-CON I2C clock".to_owned(),
            PinRole::Sda => "T-CON I2C data".to_owned(),
            PinRole::Ground => "ground".to_owned(),
            PinRole::Reserved => "leave open".to_owned(),
        }
    }

    fn line_function(&self, line: Line) -> String {
        let panel = &self.setup.panel;
        let stereo = panel.stereo.as_ref();
        let status = self.setup.backlight().and_then(|backlight| backlight.status);
        let (what, level, meaning) = match line {
            Line::Vcc => ("panel supply", None, ""),
            Line::Vbl => ("converter supply", None, ""),
            Line::Blon => ("backlight on", None, ""),
            Line::Sellvds => {
                ("bit mapping", panel.lvds.sellvds.map(|pin| pin.level(Mapping::Vesa)), "is VESA")
            }
            Line::Status => ("converter status", status.map(|pin| pin.fault), "is a fault"),
            Line::Wp => ("EEPROM write protection", panel.pins.wp, "protects"),
            Line::Mode3d => ("2D or 3D", stereo.map(|stereo| stereo.select), "is 3D"),
            Line::Lr => ("eye", stereo.map(|stereo| stereo.left_eye), "is left"),
            Line::I2cEnable => ("I2C bus switch", panel.pins.i2c_enable, "connects"),
            Line::Aging => ("aging mode", panel.pins.aging, "starts it"),
            Line::Declared(name) => {
                let signal = panel.signals[&name];
                match signal.kind {
                    SignalKind::Rail => ("further supply", signal.active, "switches it on"),
                    SignalKind::Pin => ("control input", Some(signal.running_level()), "is on"),
                    SignalKind::Strap => ("option", signal.level, "while the panel runs"),
                }
            }
        };
        let assumed = panel.assumed.contains_key(&format!("pins.{}", line.key()));
        let assumed = if assumed { " (assumed)" } else { "" };
        level.map_or(what.to_owned(), |level| format!("{what}; {level} {meaning}{assumed}"))
    }

    fn joins(&self, role: PinRole, parity: Option<Parity>, second_link: bool) -> Option<String> {
        let board = &self.setup.board;
        let source = self.setup.config.brightness.source;
        let joined = match role {
            PinRole::Line(line) => board.lines.get(line).map(|wire| self.line_joins(line, wire)),
            PinRole::Lvds { lane: Some(4..), .. } => Some("no lane; bias the pair".to_owned()),
            PinRole::Lvds { lane, positive } => {
                let link = self.link(parity, second_link);
                Some(format!("LVDS link {link}, {}", half_pair(lane, positive)))
            }
            PinRole::Pwm if source == DimmingSource::Pwm => {
                Some(board.pwm.as_ref().map_or("tied high, for full duty".to_owned(), channel))
            }
            PinRole::Analogue if source == DimmingSource::Analogue => {
                board.analogue.as_ref().map(|pwm| format!("{}, through a filter", channel(pwm)))
            }
            PinRole::Pwm | PinRole::Analogue => Some("not the dimming source in use".to_owned()),
            PinRole::Scl | PinRole::Sda => board.i2c.as_ref().map(|bus| bus.adapter.clone()),
            PinRole::Ground => Some("ground".to_owned()),
            PinRole::Reserved => return None,
        };
        Some(joined.unwrap_or_else(|| "not connected".to_owned()))
    }

    /// The transmitter's link, from 0. The overlay swaps the links where the driver can, which
    /// keeps the cable straight; elsewhere link 0 has the odd pixels.
    fn link(&self, parity: Option<Parity>, second_link: bool) -> u8 {
        let parity = parity.filter(|_| !self.setup.board.transmitter.swaps_links);
        u8::from(parity.map_or(second_link, |parity| parity == Parity::Even))
    }

    fn line_joins(&self, line: Line, wire: &Wire) -> String {
        if let Some(level) = wire.tied {
            return format!("tied {level}");
        }
        let number = wire.chip.as_ref().zip(wire.offset);
        let number = number.map(|(chip, offset)| format!("{offset} of {chip}"));
        let gpio = match (&wire.name, number) {
            (Some(name), Some(number)) => format!("GPIO {name} ({number})"),
            (name, number) => format!("GPIO {}", name.clone().or(number).unwrap_or_default()),
        };
        let is_rail = match line {
            Line::Declared(name) => self.setup.panel.signals[&name].kind == SignalKind::Rail,
            _ => matches!(line, Line::Vcc | Line::Vbl),
        };
        let switch = if is_rail { "a power switch on " } else { "" };
        let inverted = if wire.inverted { ", inverted" } else { "" };
        let kernels = self.setup.wired(line) && !self.setup.owns(line);
        format!("{switch}{gpio}{inverted}{}", if kernels { ", driven by the kernel" } else { "" })
    }
}

fn half_pair(lane: Option<u8>, positive: bool) -> String {
    let pair = lane.map_or("clock".to_owned(), |lane| format!("lane {lane}"));
    format!("{pair} {}", if positive { '+' } else { '-' })
}

fn channel(pwm: &PwmChannel) -> String {
    let inverted = if pwm.inverted { ", inverted" } else { "" };
    format!("PWM {} of {}{inverted}", pwm.channel, pwm.chip)
}
