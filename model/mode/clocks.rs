//! The pixel clocks that a board's PLL really makes, worked out as its Linux driver does.
//!
//! Each driver takes any mode and then runs at the nearest clock it has, at most with a warning.

use super::link::Mode;
use crate::profile::{Pll, PllKind, Setup};
use crate::units::Frequency;

pub enum Reach {
    /// Any whole kilohertz.
    Any,
    /// Whatever an i.MX8M's video PLL can be set for.
    Imx8m,
    /// These, in hertz.
    Only(Vec<f64>),
}

impl Reach {
    /// What a new overlay can reach, the choice that disturbs the board least first.
    pub fn choices(setup: &Setup) -> Vec<Self> {
        if let Some(forced) = Self::forced(setup) {
            return vec![forced];
        }
        let Some(pll) = &setup.board.transmitter.pll else { return vec![Self::Any] };
        match pll.kind {
            PllKind::Imx8m => vec![Self::Imx8m],
            PllKind::Sevenfold => vec![Self::Any],
            PllKind::Rcar => vec![Self::Only(pll.inputs.iter().flat_map(rcar).collect())],
            PllKind::Divider => {
                let default = &pll.settings[..pll.settings.len().min(1)];
                vec![Self::Only(divided(pll, default)), Self::Only(divided(pll, &pll.settings))]
            }
        }
    }

    /// What is left once an overlay has set the PLL for `mode`; `None` if it sets none.
    pub fn under_overlay(setup: &Setup, mode: &Mode) -> Option<Self> {
        let pll = setup.board.transmitter.pll.as_ref()?;
        let setting = pll_setting(setup, mode);
        match pll.kind {
            PllKind::Rcar => None,
            PllKind::Sevenfold => Some(Self::Only(vec![mode.clock().hz()])),
            PllKind::Imx8m => {
                let highest = setting?.hz() / 7.0;
                let clocks = (1..=64).map(|divider| highest / f64::from(divider));
                Some(Self::Only(clocks.filter(|clock| clock % 1e3 == 0.0).collect()))
            }
            PllKind::Divider => {
                let setting = setting.or(Some(*pll.settings.first()?));
                Some(Self::Only(divided(pll, setting.as_slice())))
            }
        }
    }

    /// The clocks that a driver with a `forced_clock` leaves as they are.
    fn forced(setup: &Setup) -> Option<Self> {
        let (transmitter, links) = (&setup.board.transmitter, setup.panel.lvds.links);
        let one = transmitter.forced_clock?;
        let all = Frequency::from_hz(one.hz() * f64::from(links));
        let clocks = [one, all].into_iter().filter_map(|clock| transmitter.forced(clock, links));
        Some(Self::Only(clocks.map(Frequency::hz).collect()))
    }

    pub fn makes(&self, hz: f64) -> bool {
        match self {
            Self::Any => true,
            Self::Imx8m => imx8m_setting(hz as u64).is_some(),
            Self::Only(clocks) => clocks.iter().any(|&clock| whole_khz(clock) == hz),
        }
    }

    pub fn nearest(&self, hz: f64) -> Option<f64> {
        match self {
            Self::Only(clocks) => {
                clocks.iter().copied().min_by(|a, b| (a - hz).abs().total_cmp(&(b - hz).abs()))
            }
            _ => outward(hz, 1e3).take(200).find(|&clock| self.makes(clock)),
        }
    }
}

/// What to tell a user whose panel misses the board's `forced_clock`.
pub fn forcing(setup: &Setup) -> Option<String> {
    Some(format!(
        "the driver in Linux {} forces {} on each link; if yours has had that removed, write \
         `forced_clock: null` under the board file's `transmitter`",
        setup.linux(),
        setup.board.transmitter.forced_clock?
    ))
}

/// What a DRM mode calls this clock. Rockchip's driver expects it rounded down.
pub fn whole_khz(hz: f64) -> f64 {
    (hz / 1e3).floor() * 1e3
}

/// The multiples of `step`, in order of their distance from `hz`.
pub fn outward(hz: f64, step: f64) -> impl Iterator<Item = f64> {
    let nearest = (hz / step).round() * step;
    let step = if hz < nearest { -step } else { step };
    (1..).map(move |n: i32| nearest + step * f64::from(if n % 2 == 0 { n / 2 } else { -n / 2 }))
}

/// The rate that the overlay must give the board's PLL for `mode`, if any.
pub fn pll_setting(setup: &Setup, mode: &Mode) -> Option<Frequency> {
    pll_rate(setup.board.transmitter.pll.as_ref()?, mode.clock())
}

/// The pixel clock nearest to `clock` that a `divider` makes while its PLL runs at `rate`.
pub fn nearest_clock(pll: &Pll, rate: Frequency, clock: Frequency) -> Option<Frequency> {
    Reach::Only(divided(pll, &[rate])).nearest(clock.hz()).map(Frequency::from_hz)
}

/// The rate that `pll` needs for a pixel clock. `None` if its default is best, or none will do.
pub fn pll_rate(pll: &Pll, clock: Frequency) -> Option<Frequency> {
    let hz = clock.hz();
    match pll.kind {
        PllKind::Rcar => None,
        PllKind::Sevenfold => Some(Frequency::from_hz(7.0 * hz)),
        PllKind::Imx8m => imx8m_setting(hz as u64).map(|rate| Frequency::from_hz(rate as f64)),
        PllKind::Divider => {
            let miss = |setting: &Frequency| {
                let nearest = Reach::Only(divided(pll, &[*setting])).nearest(hz);
                nearest.map_or(u64::MAX, |clock| (whole_khz(clock) - hz).abs() as u64)
            };
            let best = pll.settings.iter().copied().min_by_key(miss);
            best.filter(|best| *best != pll.settings[0])
        }
    }
}

fn divided(pll: &Pll, settings: &[Frequency]) -> Vec<f64> {
    let inputs = pll.inputs.iter().chain(settings);
    let step = usize::from(pll.step.unwrap_or(1));
    let dividers = || (step..=256).step_by(step);
    inputs.flat_map(|input| dividers().map(|divider| input.hz() / divider as f64)).collect()
}

/// The bit clock is 7 or 3.5 times the pixel clock and both are whole divisions of the PLL, so it
/// runs at a multiple of 7 times. It must hit that to the hertz: otherwise the display controller
/// retunes it for the pixel clock alone, and the bit clock is lost. The highest multiple leaves
/// room for a 3D mode at twice the clock.
fn imx8m_setting(pixel_hz: u64) -> Option<u64> {
    const HIGHEST: u64 = 1_190_000_000;
    let multiples = 1..=HIGHEST.checked_div(7 * pixel_hz)?.min(64);
    let rates = multiples.rev().map(|multiple| 7 * pixel_hz * multiple);
    rates.take_while(|&rate| rate > HIGHEST / 2).find(|&rate| imx8m_hits(rate))
}

/// The output is 24 MHz x (m + k / 65536) / (p x 2^s), rounded down to a hertz.
fn imx8m_hits(rate: u64) -> bool {
    const INPUT: u64 = 24_000_000;
    let hits = |divider: u64| {
        let steps = (rate * divider * 65536 + INPUT / 2) / INPUT;
        let m = (steps + 32768) / 65536;
        (64..=1023).contains(&m) && steps * INPUT / (divider * 65536) == rate
    };
    // The PLL starts at 1039.5 MHz (m = 173 over 4), and near that the driver changes only k.
    match rate {
        1_035_000_000..1_041_000_000 => hits(4),
        _ => (1..=63).any(|p| (0..=6).any(|s| hits(p << s))),
    }
}

/// Input / m x n / e / 7 / divider, within the ranges of the phase detector and the oscillator.
fn rcar(input: &Frequency) -> Vec<f64> {
    let mut clocks = Vec::new();
    let compared = (1..=8).map(|m| input.hz() / f64::from(m));
    for compared in compared.filter(|hz| (12e6..=24e6).contains(hz)) {
        let oscillator = (60..120).map(|n| compared * f64::from(n));
        for oscillator in oscillator.filter(|hz| (900e6..=1800e6 - compared).contains(hz)) {
            // A further halving by e gives the same clocks as the divider.
            let output = if oscillator > 1039.5e6 { oscillator / 2.0 } else { oscillator };
            clocks.extend((1..=32).map(|divider| output / 7.0 / f64::from(divider)));
        }
    }
    clocks
}
