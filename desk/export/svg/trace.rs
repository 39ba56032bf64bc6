//! One signal's waveform.

use super::canvas::{Canvas, FAINT, Font, INK};
use paneld_model::sequence::Signal;
use paneld_model::units::Percent;

const PULSE_PITCH: f64 = 10.0;
const GREY: &str = "#eef1f4";

type Shape = Vec<(f64, f64)>;

/// A time for which a signal is on, as places: where it starts to rise, is up, starts to fall and
/// is down.
pub type Pulse = [f64; 4];

/// Where a waveform is drawn. A pulse that reaches `left` or `right` has no edge there.
pub struct Strip {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub height: f64,
    /// The signal is drawn low while it is on.
    pub active_low: bool,
}

/// `duties` are the places at which the PWM takes each duty.
pub fn draw(
    canvas: &mut Canvas,
    signal: Signal,
    pulses: &[Pulse],
    duties: &[(f64, Percent)],
    strip: &Strip,
) {
    let (top, bottom) = (strip.top, strip.top + strip.height);
    let middle = top + strip.height / 2.0;
    match signal {
        Signal::Lvds => {
            for side in [top, bottom] {
                let half_eye = |&[start, _, stop, _]: &Pulse| {
                    let bevel = ((stop - start) / 2.0).min(4.0);
                    let rise = if start > strip.left { bevel } else { 0.0 };
                    let fall = if stop < strip.right { bevel } else { 0.0 };
                    vec![(start, middle), (start + rise, side), (stop - fall, side), (stop, middle)]
                };
                outline(canvas, pulses.iter().map(half_eye), middle, "#dcebfa", strip);
            }
            for &[start, _, stop, _] in pulses {
                caption(canvas, "valid data", start, stop, middle, false);
            }
        }
        Signal::Pwm => {
            let bursts = pulses.iter().map(|pulse| burst(pulse[0], pulse[2], duties, bottom, top));
            outline(canvas, bursts, bottom, GREY, strip);
            for &[start, _, stop, _] in pulses {
                for (index, &(from, duty)) in duties.iter().enumerate() {
                    let to = duties.get(index + 1).map_or(stop, |next| next.0.min(stop));
                    caption(canvas, &format!("{duty:.0}"), from.max(start), to, middle, true);
                }
            }
        }
        _ => {
            let (top, bottom) = if strip.active_low { (bottom, top) } else { (top, bottom) };
            let level = |&[start, up, stop, down]: &Pulse| {
                vec![(start, bottom), (up, top), (stop, top), (down, bottom)]
            };
            let tint = if signal == Signal::Blon { "#fff3c4" } else { GREY };
            outline(canvas, pulses.iter().map(level), bottom, tint, strip);
        }
    }
}

/// Fills each shape, and draws one line through them all that otherwise lies at `rest`.
fn outline(
    canvas: &mut Canvas,
    shapes: impl Iterator<Item = Shape>,
    rest: f64,
    tint: &str,
    strip: &Strip,
) {
    let mut line = vec![(strip.left, rest)];
    for shape in shapes {
        canvas.path(&shape, &format!("fill=\"{tint}\""));
        line.extend(shape);
    }
    line.push((strip.right, rest));
    let first = line.iter().rposition(|point| point.0 <= strip.left).unwrap_or(0);
    let last = line.iter().position(|point| point.0 >= strip.right).unwrap_or(line.len() - 1);
    let stroke = format!("stroke=\"{INK}\" stroke-width=\"1.5\" stroke-linejoin=\"round\"");
    canvas.path(&line[first..=last], &stroke);
}

/// Only where it fits.
fn caption(canvas: &mut Canvas, text: &str, left: f64, right: f64, y: f64, on_white: bool) {
    let (font, x) = (Font::plain(11.0, FAINT), (left + right) / 2.0);
    let half = font.width(text) / 2.0 + 3.0;
    if right - left > 2.0 * half + 6.0 {
        if on_white {
            canvas.blank(x - half, y - 7.0, x + half, y + 7.0);
        }
        canvas.centred(x, y + 4.0, text, font);
    }
}

/// Pulses that stand for a running PWM, and not for its real cycles.
fn burst(start: f64, stop: f64, duties: &[(f64, Percent)], bottom: f64, top: f64) -> Shape {
    let count = ((stop - start) / PULSE_PITCH).round().max(1.0);
    let pitch = (stop - start) / (count - 0.5);
    let mut shape = Shape::new();
    for index in 0..count as u32 {
        let rise = start + pitch * f64::from(index);
        let duty = duties.iter().rfind(|(from, _)| *from <= rise).map_or(50.0, |(_, duty)| duty.0);
        let is_last = f64::from(index + 1) == count;
        let fall = if is_last { stop } else { rise + pitch * duty / 100.0 };
        match shape.last() {
            // At full duty the pulses join.
            Some(last) if rise - last.0 < 0.01 => shape.truncate(shape.len() - 2),
            _ => shape.extend([(rise, bottom), (rise, top)]),
        }
        shape.extend([(fall, top), (fall, bottom)]);
    }
    shape
}
