//! From brightness to duty, with fades.

use crate::profile::Curve;
use crate::units::{Percent, Span, Time};

/// Finer than the eye follows, and longer than a PWM period.
const FADE_STEP: Span = Span::from_ms(16);

#[derive(Clone, Debug)]
pub struct Dimmer {
    from: Percent,
    to: Percent,
    start: Time,
    end: Time,
}

impl Dimmer {
    pub fn new(brightness: Percent) -> Self {
        let brightness = Percent(brightness.0.clamp(0.0, 100.0));
        Self { from: brightness, to: brightness, start: Time::ZERO, end: Time::ZERO }
    }

    /// Where the last request ends.
    pub fn target(&self) -> Percent {
        self.to
    }

    /// A fade that is under way bends from where it is.
    pub fn fade_to(&mut self, brightness: Percent, length: Span, now: Time) {
        *self = Self { from: self.at(now), start: now, end: now + length, ..Self::new(brightness) };
    }

    pub fn at(&self, now: Time) -> Percent {
        if now >= self.end {
            return self.to;
        }
        let done = (now - self.start).as_secs() / (self.end - self.start).as_secs();
        Percent(self.from.0 + (self.to.0 - self.from.0) * done)
    }

    pub fn next_step(&self, now: Time) -> Option<Time> {
        (now < self.end).then(|| self.end.min(now + FADE_STEP))
    }
}

/// 0 % brightness is `lowest`, not dark: under it a lamp flickers or goes out.
pub fn duty(brightness: Percent, curve: Curve, lowest: Percent) -> Percent {
    let light = match curve {
        Curve::Linear => brightness.0 / 100.0,
        // CIE 1976 lightness, inverted.
        Curve::Perceptual if brightness.0 > 8.0 => ((brightness.0 + 16.0) / 116.0).powi(3),
        Curve::Perceptual => brightness.0 * 27.0 / 24389.0,
    };
    Percent(lowest.0 + (100.0 - lowest.0) * light)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_rises_from_the_lowest_duty_to_full() {
        let at = |brightness| duty(Percent(brightness), Curve::Perceptual, Percent(20.0)).0;
        assert_eq!((at(0.0), at(100.0)), (20.0, 100.0));
        // Half the lightness is 18.4 % of the light.
        assert!((at(50.0) - (20.0 + 80.0 * 0.184)).abs() < 0.05);
        assert!((0..1000).all(|step| at(f64::from(step) / 10.0) < at(f64::from(step + 1) / 10.0)));
    }

    #[test]
    fn a_new_fade_starts_where_the_old_one_stands() {
        let at = |ms| Time::ZERO + Span::from_ms(ms);
        let mut dimmer = Dimmer::new(Percent(100.0));
        dimmer.fade_to(Percent(0.0), Span::from_ms(1000), at(0));
        dimmer.fade_to(Percent(150.0), Span::from_ms(100), at(500));
        assert_eq!([500, 550, 600].map(|ms| dimmer.at(at(ms)).0), [50.0, 75.0, 100.0]);
        assert_eq!(dimmer.next_step(at(600)), None);
    }
}
