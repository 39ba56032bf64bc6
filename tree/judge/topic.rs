//! What the judge's findings are about.

#[derive(Clone, Copy)]
pub enum Topic {
    Path,
    Probe,
    Graph,
    Links,
    Output,
    IdleLanes,
    Line,
    Pad,
    Pwm,
    PwmRest,
    Polarity,
    Light,
    Clock,
    Forced,
    Pll,
    SharedPll,
}

impl Topic {
    /// Its key, its name, what is wanted, and what is found when it has a fault.
    pub fn words(self) -> [&'static str; 4] {
        match self {
            Self::Path => ["path", "Path", "understood", "unknown"],
            Self::Probe => ["probe", "Driver", "starts", "fails"],
            Self::Graph => ["graph", "Graph", "joined both ways", "not joined"],
            Self::Links => ["links", "Link order", "odd, then even", "other"],
            Self::Output => ["output", "Output", "LVDS", "other"],
            Self::IdleLanes => ["idle_lanes", "Idle lanes", "not driven", "driven"],
            Self::Line => ["line", "GPIO line", "the panel's alone", "not so"],
            Self::Pad => ["pad", "Pad", "muxed for the panel", "not so"],
            Self::Pwm => ["pwm", "PWM channel", "usable", "not so"],
            Self::PwmRest => ["pwm_rest", "PWM at rest", "off", "on"],
            Self::Polarity => ["polarity", "Polarity", "as the tree means", "inverted"],
            Self::Light => ["light", "Switch", "on", "stays off"],
            Self::Forced => ["timing", "Timing", "the mode's clock", "a forced clock"],
            Self::Clock => ["clock", "Clock", "within reach", "not so"],
            Self::Pll => ["pll", "PLL", "makes the clock", "does not"],
            Self::SharedPll => ["pll_shared", "PLL", "the panel's alone", "shared"],
        }
    }
}
