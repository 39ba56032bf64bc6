//! What NXP's own driver for the LDB of the i.MX8MP and i.MX93 demands, and does to the clock.
//!
//! It is one part of a card that appears only when every part has bound, so a fault here also
//! takes HDMI and DSI away.

use paneld_model::mode::{self, Mode};
use paneld_model::units::Frequency;

use super::{Fault, Gravity, Judge, Topic};
use crate::circuit::{Driver, Socket};
use crate::kernel::{Vendor, Version};
use crate::stock::Remedy;

/// From here on a channel needs no mapping of its own, and the panel's polarity of DE is obeyed.
const NEGOTIATES: Version = Version(6, 6);

impl<'a> Judge<'_, 'a> {
    pub(super) fn nxp_ldb(&mut self, socket: Socket<'a>) {
        let (ldb, outputs) = (socket.transmitter.node, socket.transmitter.outputs());
        self.of_soc(ldb, "gpr");
        self.named(ldb, "clock", "ldb");
        self.ldb_channels(socket);
        if let Some(surplus) = ldb.children().nth(1).filter(|_| outputs.len() == 1) {
            let remedy = Remedy::advise(&surplus.path(), "reg", "move it out of the LDB's node");
            self.dark(Topic::Probe, "is a second child, so the LDB's driver fails", remedy);
        }
        // With two links the second channel lends its PHY, enabled or not.
        let is_dual = self.circuit.links() == 2;
        let channels = outputs.iter().filter_map(|output| output.channel);
        for channel in channels.filter(|channel| is_dual || !channel.is_off()) {
            self.named(channel, "phy", "ldb_phy");
        }
        self.data_enable();
    }

    /// An enabled channel with no panel and no mapping is harmless.
    pub(super) fn negotiates_mapping(&self, socket: Socket) -> bool {
        socket.facts.linux.vendor == Vendor::Nxp && self.circuit.linux.version >= NEGOTIATES
    }

    fn data_enable(&mut self) {
        let circuit = self.circuit;
        let is_obeyed = circuit.driver == Driver::Lvds && circuit.linux.version >= NEGOTIATES;
        if let Some(timing) = circuit.timing_node().filter(|it| is_obeyed && !it.has("de-active")) {
            let what = "has no `de-active`, so NXP's controller sends DE inverted";
            self.find(Gravity::Limit, Topic::Output, what, Remedy::set(timing, "de-active", "<1>"));
        }
    }

    pub(super) fn forced_clock(&mut self, socket: Socket<'a>, asked: &Mode, sent: &Mode) {
        let clock = sent.clock();
        if let Some((gravity, outcome)) = self.verdict_on(sent, asked.clock()) {
            let ldb = socket.transmitter.node;
            let sentence = format!(
                "the driver of {} forces the clock to {clock} in place of {}, and {outcome}",
                ldb.path(),
                asked.clock()
            );
            let advice = format!(
                "use a timing for {clock}, as `panelctl overlay` does; or, if your kernel has had \
                 the forcing removed, give a board file whose `transmitter` has `forced_clock: null`"
            );
            let remedy = Remedy::advise(&self.timed().path(), "clock-frequency", advice);
            self.add(Topic::Forced, Fault::new(gravity, sentence, Some(remedy))).concerning([ldb]);
        }
    }

    /// `None` where the panel is known to take what is sent.
    fn verdict_on(&self, sent: &Mode, asked: Frequency) -> Option<(Gravity, String)> {
        if (sent.clock().hz() / asked.hz() - 1.0).abs() < 0.005 {
            return None;
        }
        let profile = self.known.profile.or(self.circuit.entry.as_deref());
        let has_limit = profile.is_some_and(|it| {
            if sent.clock() > asked { it.timing.clock.max } else { it.timing.clock.min }.is_some()
        });
        match profile.and_then(|it| mode::breaches(it, sent, false).into_iter().next()) {
            Some(breach) => Some((Gravity::Limit, breach)),
            None if has_limit => None,
            None => Some((Gravity::Unknown, "nothing says that the panel takes that".to_owned())),
        }
    }
}
