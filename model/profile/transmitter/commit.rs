//! How long the transmitter takes to start and stop, with this panel's frames.

use super::Commit;
use crate::profile::Setup;
use crate::units::{Frequency, Span};

impl Commit {
    /// How long the PHYs of so many links sleep as they start, and how much longer they may.
    pub fn phys(self, links: u8) -> (Span, Span) {
        let all = |each: Span| Span::from_ns(each.as_ns() * i64::from(links));
        (all(self.each_link), all(self.overrun))
    }
}

impl Setup {
    /// The longest that starting or stopping the link may take.
    pub fn commit_time(&self) -> Span {
        let commit = self.board.transmitter.commit;
        self.commit_of(commit.frames) + commit.phys(self.panel.lvds.links).1
    }

    /// What a commit takes on a good day: a driver that may wait for two frames often needs one.
    pub fn usual_commit_time(&self) -> Span {
        self.commit_of(self.board.transmitter.commit.frames.min(1))
    }

    fn commit_of(&self, frames: u8) -> Span {
        let commit = self.board.transmitter.commit;
        let seconds = f64::from(frames) / self.slowest_rate().hz();
        let (phys, _) = commit.phys(self.panel.lvds.links);
        Span::from_us((seconds * 1e6).ceil() as i64) + commit.plus + commit.after + phys
    }

    /// Of the configured rate and those that the profile lists as typical.
    fn slowest_rate(&self) -> Frequency {
        let timing = &self.panel.timing;
        let listed = timing.rates.iter().filter_map(|rate| rate.typ).chain(self.config.rate);
        let slowest = listed.map(Frequency::hz).reduce(f64::min);
        Frequency::from_hz(slowest.or_else(|| self.typical_rate()).unwrap_or(60.0).max(1.0))
    }

    fn typical_rate(&self) -> Option<f64> {
        let (timing, pixels) = (&self.panel.timing, self.panel.pixels);
        let Some(exact) = timing.exact else {
            let clocks = f64::from(timing.htotal.usual()?) * f64::from(timing.vtotal.usual()?);
            return Some(timing.clock.usual()?.hz() / clocks);
        };
        let sum = |parts: [u16; 3]| parts.into_iter().map(f64::from).sum::<f64>();
        let active = f64::from(pixels.width) / f64::from(timing.scale(self.panel.lvds.links));
        let htotal = active + sum([exact.hfront, exact.hsync, exact.hback]);
        let vtotal = f64::from(pixels.height) + sum([exact.vfront, exact.vsync, exact.vback]);
        Some(exact.clock.hz() / (htotal * vtotal))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::File;

    fn setup(panel: &str, board: &str) -> Setup {
        let board = File::parse("board", board).unwrap();
        Setup::new(File::shipped(panel).unwrap(), Some(board), None).unwrap()
    }

    #[test]
    fn a_commit_lasts_the_transmitters_frames_at_the_panels_slowest_rate() {
        let evk = setup("V315H3-L02", "extends: imx8mp-evk");
        assert_eq!(evk.commit_time(), Span::from_ms(41));
        let bridge = "extends: imx8mp-evk\ntransmitter: { compatible: 'ti,sn65dsi84' }";
        assert_eq!(setup("V315H3-L02", bridge).commit_time(), Span::from_ms(82));
        let ideal = Setup::shipped("V315H3-L02", None).unwrap();
        assert_eq!(ideal.commit_time(), Span::from_ms(1));
    }
}
