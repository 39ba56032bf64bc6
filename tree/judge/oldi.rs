//! TI's OLDI: a port of the display controller on the AM65, and nodes inside it on the AM62.

use super::{Gravity, Judge, Topic};
use crate::circuit::Socket;
use crate::stock::Remedy;

const COMPANION: &str = "ti,companion-oldi";
const SECONDARY: &str = "ti,secondary-oldi";

impl<'a> Judge<'_, 'a> {
    pub(super) fn oldi(&mut self, socket: Socket<'a>) {
        let Some(first) = socket.output.channel else {
            return self.of_soc(socket.transmitter.node, "ti,am65x-oldi-io-ctrl");
        };
        self.named(first, "clock", "serial");
        self.of_soc(first, "ti,oldi-io-ctrl");
        let second = socket.transmitter.outputs().get(1).and_then(|output| output.channel);
        match (second, self.circuit.links()) {
            (Some(second), 2) => {
                self.odd_pixels_first(Gravity::Dark, "which the driver refuses");
                if first.follow(COMPANION) != Some(second) {
                    let remedy = Remedy::set(first, COMPANION, second.specifier(&[]));
                    self.dark(Topic::Links, "is not paired with the second link's node", remedy);
                }
                if second.enabled() {
                    self.require(second, COMPANION, Some(first.specifier(&[])));
                    self.require(second, SECONDARY, Some(String::new()));
                }
            }
            _ if first.has(COMPANION) => {
                let what = "has a companion and no dual-link panel, which the driver refuses";
                self.dark(Topic::Links, what, Remedy::remove(first, COMPANION));
            }
            _ => {}
        }
    }
}
