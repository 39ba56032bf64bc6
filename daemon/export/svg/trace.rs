//! One signal's waveform.

use super::canvas::{Canvas, FAINT, Font, INK};
use crate::sequence::Signal;

pub const HEIGHT: f64 = 24.0;
const PULSE_PITCH: f64 = 8.0;

/// A time for which a signal is on, as places: where it starts to rise, is up, starts to fall and
/// is down.
pub type Pulse = [f64; 4];

/// Draws between `left` and `right`. A pulse that reaches either has no edge there.
pub fn draw(
    canvas: &mut Canvas,
    signal: Signal,
    pulses: &[Pulse],
    top: f64,
    left: f64,
    right: f64,
) {
    let (middle, bottom) = (top + HEIGHT / 2.0, top + HEIGHT);
    let stroke = format!("stroke=\"{INK}\" stroke-width=\"1.5\" stroke-linejoin=\"round\"");
    let rest = if signal == Signal::Lvds { middle } else { bottom };
    let mut outline = vec![(left, rest)];
    for &[start, up, stop, down] in pulses {
        let shape = match signal {
            Signal::Lvds => band(start, stop, middle, top),
            Signal::Pwm => burst(start, stop, bottom, top),
            _ => vec![(start, bottom), (up, top), (stop, top), (down, bottom)],
        };
        canvas.path(&shape, &format!("fill=\"{}\"", tint(signal)));
        outline.extend(shape);
        if signal == Signal::Lvds {
            let lower = band(start, stop, middle, bottom);
            canvas.path(&lower, &format!("fill=\"{}\" {stroke}", tint(signal)));
            let (text, font) = ("valid data", Font::plain(11.0, FAINT));
            if stop - start > font.width(text) + 12.0 {
                canvas.centred((start + stop) / 2.0, middle + 4.0, text, font);
            }
        }
    }
    outline.push((right, rest));
    if signal != Signal::Lvds {
        let first = if pulses.first().is_some_and(|pulse| pulse[1] <= left) { 2 } else { 0 };
        let spare = if pulses.last().is_some_and(|pulse| pulse[2] >= right) { 2 } else { 0 };
        outline = outline[first..outline.len() - spare].to_vec();
    }
    canvas.path(&outline, &stroke);
}

fn tint(signal: Signal) -> &'static str {
    match signal {
        Signal::Lvds => "#dcebfa",
        Signal::Blon => "#fff3c4",
        _ => "#eef1f4",
    }
}

/// One half of a differential pair's eye.
fn band(start: f64, stop: f64, middle: f64, side: f64) -> Vec<(f64, f64)> {
    let bevel = ((stop - start) / 2.0).min(4.0);
    vec![(start, middle), (start + bevel, side), (stop - bevel, side), (stop, middle)]
}

/// Pulses that stand for a running PWM, and not for its real cycles.
fn burst(start: f64, stop: f64, bottom: f64, top: f64) -> Vec<(f64, f64)> {
    let count = ((stop - start) / PULSE_PITCH).round().max(1.0);
    let half = (stop - start) / (2.0 * count - 1.0);
    let pulse = |index: u32| {
        let x = start + 2.0 * half * f64::from(index);
        [(x, bottom), (x, top), (x + half, top), (x + half, bottom)]
    };
    (0..count as u32).flat_map(pulse).collect()
}
