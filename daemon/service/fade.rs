//! The brightness, and its fades.

use paneld_model::units::{Percent, Span, Time};

/// Finer than the eye follows, and longer than a PWM period.
pub const FADE_STEP: Span = Span::from_ms(16);

#[derive(Clone, Debug)]
pub struct Fade {
    from: Percent,
    to: Percent,
    start: Time,
    end: Time,
}

impl Fade {
    pub fn new(brightness: Percent) -> Self {
        let brightness = Percent(brightness.0.clamp(0.0, 100.0));
        Self { from: brightness, to: brightness, start: Time::ZERO, end: Time::ZERO }
    }

    /// Where the last request ends.
    pub fn target(&self) -> Percent {
        self.to
    }

    /// A fade that is under way bends from where it is.
    pub fn aim(&mut self, brightness: Percent, length: Span, now: Time) {
        *self = Self { from: self.at(now), start: now, end: now + length, ..Self::new(brightness) };
    }

    pub fn at(&self, now: Time) -> Percent {
        if now >= self.end {
            return self.to;
        }
        let done = (now - self.start).as_secs() / (self.end - self.start).as_secs();
        Percent(self.from.0 + (self.to.0 - self.from.0) * done)
    }

    pub fn is_running(&self, now: Time) -> bool {
        now < self.end
    }

    pub fn ends_at(&self) -> Time {
        self.end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_fade_starts_where_the_old_one_stands() {
        let at = |ms| Time::ZERO + Span::from_ms(ms);
        let mut fade = Fade::new(Percent(100.0));
        fade.aim(Percent(0.0), Span::from_ms(1000), at(0));
        fade.aim(Percent(150.0), Span::from_ms(100), at(500));
        assert_eq!([500, 550, 600].map(|ms| fade.at(at(ms)).0), [50.0, 75.0, 100.0]);
        assert_eq!(fade.ends_at(), at(600));
    }
}
