//! What a logic analyser would see of a board. The rig's tests use it too.

/// A sample has one bit for each, from the lowest.
pub const CHANNELS: [&str; 6] = ["vcc", "sellvds", "lvds", "vbl", "pwm", "blon"];

/// Times are in microseconds.
pub struct Scene {
    /// When each channel goes on and off.
    pub on: [(i64, i64); 6],
    pub period: i64,
    /// The PWM's high time in the cycle that starts at this time.
    pub high: fn(i64) -> i64,
    pub end: i64,
}

impl Scene {
    /// A V315H3-L02 that keeps every rule, at 160 Hz and 40 %.
    pub fn good() -> Self {
        let ms = [(50, 2520), (60, 2510), (70, 2500), (80, 2400), (250, 2200), (650, 2000)];
        let on = ms.map(|(on, off)| (on * 1000, off * 1000));
        Self { on, period: 6250, high: |_| 2500, end: 2_700_000 }
    }

    pub fn with(mut self, channel: &str, on_ms: i64, off_ms: i64) -> Self {
        let index = CHANNELS.iter().position(|name| *name == channel).unwrap();
        self.on[index] = (on_ms * 1000, off_ms * 1000);
        self
    }

    pub fn sample(&self, now: i64) -> u8 {
        let level = |index: usize| {
            let (on, off) = self.on[index];
            let phase = (now - on) % self.period;
            (on..off).contains(&now)
                && (CHANNELS[index] != "pwm" || phase < (self.high)(now - phase))
        };
        (0..CHANNELS.len()).map(|index| u8::from(level(index)) << index).sum()
    }
}
