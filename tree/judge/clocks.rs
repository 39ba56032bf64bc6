//! Whether the transmitter can send the mode, and the tree's clocks can make it.

use paneld_model::mode::{self, Mode};
use paneld_model::profile::{ClockSetup, Pll, PllKind};
use paneld_model::units::Frequency;

use super::{Concerning, Fault, Gravity, Judge, Topic};
use crate::circuit::{Driver, Family, Socket};
use crate::devicetree::{Node, Specifier};
use crate::stock::Remedy;

const RATES: &str = "assigned-clock-rates";
/// The i.MX8MP's video PLL, until a tree sets it.
const IMX8M_AT_RESET_HZ: u32 = 1_039_500_000;

/// One entry of a node's `assigned-clocks`, on the SoC's clock controller.
struct Assigned<'a> {
    node: Node<'a>,
    index: usize,
    id: u32,
    parent: Option<Specifier<'a>>,
    rate: Option<u32>,
}

impl<'a> Judge<'_, 'a> {
    pub(super) fn clocks(&mut self) {
        let Some((socket, mode)) = self.circuit.socket.zip(self.circuit.mode()) else { return };
        // A clock in the wrong unit has been reported.
        if mode.clock_khz < 1000 {
            return;
        }
        let (asked, mode) = (mode, self.circuit.sent_mode().unwrap_or(mode));
        self.forced_clock(socket, &asked, &mode);
        self.reach(socket, &mode);
        self.video_port_clocks(socket, &mode);
        self.porches(socket, &mode);
        self.dsi_clock(socket, &mode);
        let setup = socket.transmitter.described.clocks.as_ref();
        if let Some((setup, controller)) = setup.zip(socket.transmitter.clock_controller()) {
            let assigned = self.assigned(controller);
            socket
                .facts
                .pll
                .iter()
                .for_each(|pll| self.pll(pll, setup, controller, &assigned, &mode));
            self.sharers(socket, setup, &assigned);
        }
    }

    /// The node whose figures a remedy would change.
    pub(super) fn timed(&self) -> Node<'a> {
        self.circuit.timing_node().unwrap_or(self.circuit.panel)
    }

    fn reach(&mut self, socket: Socket<'a>, mode: &Mode) {
        let (facts, links) = (socket.facts, self.circuit.links());
        let per_link = Frequency::from_hz(mode.clock().hz() / f64::from(links));
        let each =
            [(&facts.clock, per_link, " on each link"), (&facts.pixel_clock, mode.clock(), "")];
        for (limits, clock, place) in each.into_iter().filter(|(it, clock, _)| !it.contains(*clock))
        {
            let (gravity, outcome) = match socket.family() {
                _ if limits.assumed => (Gravity::Caution, ", which we only assume"),
                Some(Family::NxpLdb) if facts.links == 1 => {
                    (Gravity::Dark, ", so its driver refuses the mode")
                }
                Some(
                    Family::FslLdb
                    | Family::Sn65dsi8x
                    | Family::Tc358775
                    | Family::Lt9211
                    | Family::Tidss,
                ) => (Gravity::Dark, ", so its driver refuses the mode"),
                _ => (Gravity::Limit, ""),
            };
            let wants_two = links < facts.links && !place.is_empty() && limits.max < Some(clock);
            let advice = match wants_two {
                true => {
                    "lower `clock-frequency` within the panel's limits, or use both links if it has two"
                }
                false => "choose a `clock-frequency` that both the panel and the transmitter take",
            };
            let node = socket.transmitter.node;
            let sentence =
                format!("the clock is {clock}{place}, and {} sends {limits}{outcome}", node.path());
            let remedy = Remedy::advise(&self.timed().path(), "clock-frequency", advice);
            let concerned = [node, self.circuit.panel];
            self.add(Topic::Clock, Fault::new(gravity, sentence, Some(remedy)))
                .concerning(concerned);
        }
    }

    fn porches(&mut self, socket: Socket<'a>, mode: &Mode) {
        let (facts, path) = (socket.facts, self.timed().path());
        // The other porches' registers serve only its test pattern.
        let back = mode.hblank()[2] / u16::from(self.circuit.links());
        if let Some(longest) = facts.longest_porch.filter(|&longest| back > longest) {
            let what = format!(
                "has a back porch of {back} clocks, and the transmitter counts only to {longest}"
            );
            let remedy = Remedy::advise(&path, "hback-porch", "move the rest into the front porch");
            self.find(Gravity::Limit, Topic::Clock, &what, remedy);
        }
        if let Some(step) = facts.width_multiple.filter(|&step| !mode.hdisplay.is_multiple_of(step))
        {
            let what = format!(
                "is {} pixels wide, which the driver rounds up to a multiple of {step}",
                mode.hdisplay
            );
            let remedy = Remedy::advise(&path, "hactive", "check that the panel takes that");
            self.find(Gravity::Caution, Topic::Clock, &what, remedy);
        }
    }

    /// The panel gets `sent` in place of the mode's clock, which matters as far as its limits say.
    pub(super) fn other_clock(&mut self, mode: &Mode, sent: Frequency, remedy: Remedy) {
        self.other_mode(mode, &Mode { clock_khz: (sent.hz() / 1e3) as u32, ..*mode }, remedy);
    }

    pub(super) fn other_mode(
        &mut self,
        mode: &Mode,
        real: &Mode,
        remedy: Remedy,
    ) -> Concerning<'_> {
        let sent = real.clock();
        let error = (sent.hz() / mode.clock().hz() - 1.0).abs();
        let profile = self.known.profile.or(self.circuit.entry.as_deref());
        let profile =
            profile.filter(|it| it.timing.clock.min.is_some() && it.timing.clock.max.is_some());
        let is_legal = |mode: &Mode| profile.map(|it| mode::breaches(it, mode, false).is_empty());
        let gravity = match (is_legal(mode), is_legal(real)) {
            _ if error < 0.005 => return Concerning(None),
            (_, Some(true)) => return Concerning(None),
            (Some(true), Some(false)) => Gravity::Limit,
            // No datasheet that we have read allows a quarter.
            _ if error > 0.25 => Gravity::Limit,
            _ => Gravity::Caution,
        };
        let what =
            format!("makes the panel's clock {sent}, and the mode asks for {}", mode.clock());
        self.find(gravity, Topic::Pll, &what, remedy)
    }

    /// The node that should set the transmitter's clocks.
    fn assigner(&self) -> Option<Node<'a>> {
        let setup = self.circuit.socket?.transmitter.described.clocks.as_ref()?;
        match self.circuit.feed.last() {
            Some(hop) if setup.on_display => Some(hop.far.device()),
            _ => self.circuit.sender,
        }
    }

    /// Those that take effect last come first: each is applied as its device probes.
    fn assigned(&self, controller: Node<'a>) -> Vec<Assigned<'a>> {
        let sender = self.assigner();
        let nodes = controller.tree().nodes().filter(|it| it.has("assigned-clocks"));
        let mut nodes: Vec<Node> = nodes.filter(|it| it.enabled() || Some(*it) == sender).collect();
        let is_above =
            |node: Node| sender.is_some_and(|it| it.lineage().any(|above| above == node));
        nodes.sort_by_key(|&node| {
            (node == controller, is_above(node) && Some(node) != sender, Some(node) != sender)
        });
        let mut found = Vec::new();
        for node in nodes {
            let list = |name| Specifier::with_gaps(node, name, "#clock-cells");
            let (parents, rates) = (list("assigned-clock-parents"), node.cells(RATES));
            for (index, clock) in list("assigned-clocks").into_iter().enumerate() {
                if let Some(clock) = clock.filter(|clock| clock.controller == controller)
                    && let [id] = clock.cells[..]
                {
                    let parent = parents.get(index).cloned().flatten();
                    let rate = rates.get(index).copied().filter(|&hz| hz > 0);
                    found.push(Assigned { node, index, id, parent, rate });
                }
            }
        }
        found
    }

    fn pll(
        &mut self,
        pll: &Pll,
        setup: &ClockSetup,
        controller: Node<'a>,
        assigned: &[Assigned<'a>],
        mode: &Mode,
    ) {
        let Some(sender) = self.assigner() else { return };
        let needed = mode::pll_rate(pll, mode.clock()).or(pll.settings.first().copied());
        let reclocked = self.reclock(pll, mode);
        let rewritten = || match needed {
            Some(rate) => assign_all(sender, controller, setup, rate),
            None => reclocked.clone(),
        };
        for wanted in setup.assign.iter().filter(|it| it.parent.is_some()) {
            let parent =
                assigned.iter().filter(|it| it.id == wanted.id).find_map(|it| it.parent.as_ref());
            // NXP's description of the SoC gives the parent, and an excerpt leaves that out.
            let is_implied = self.is_sketch && self.circuit.family() == Some(Family::NxpLdb);
            let at_reset = match pll.kind {
                PllKind::Imx8m => Some("the 24 MHz oscillator"),
                PllKind::Sevenfold => Some("whichever clock the bootloader chose"),
                PllKind::Divider | PllKind::Rcar => None,
            };
            if let (None, Some(at_reset)) = (parent, at_reset.filter(|_| !is_implied)) {
                let what = format!("leaves {} on {at_reset}", wanted.name);
                let sentence = format!("{} {what}", sender.path());
                self.add(Topic::Pll, Fault::new(Gravity::Dark, sentence, Some(rewritten())));
                return;
            } else if parent.is_some_and(|parent| parent.cells.first() != wanted.parent.as_ref()) {
                return self.unknown(sender, &format!("takes {} from another clock than the video PLL, whose rates we do not know", wanted.name));
            }
        }
        let is_pll =
            |id| setup.assign.iter().any(|it| it.pll && it.id == id || it.parent == Some(id));
        let setting = assigned.iter().find(|it| is_pll(it.id) && it.rate.is_some());
        if setting.is_none() && pll.kind == PllKind::Sevenfold {
            let sentence =
                format!("{} leaves the video PLL at whichever rate it has", sender.path());
            self.add(Topic::Pll, Fault::new(Gravity::Dark, sentence, Some(rewritten())));
            return;
        }
        let at_reset = pll.settings.first().map_or(IMX8M_AT_RESET_HZ.into(), |rate| rate.hz());
        let rate = Frequency::from_hz(setting.and_then(|it| it.rate).map_or(at_reset, f64::from));
        let remedy = match setting.zip(needed) {
            Some((setting, needed)) => retune(setting, rate, needed),
            None => rewritten(),
        };
        let (clock, nearest) = (mode.clock(), mode::nearest_clock(pll, rate, mode.clock()));
        // The bit clock is another whole division of the same PLL, and must be exactly 7 times.
        let in_step = match pll.kind {
            PllKind::Imx8m => rate.hz() % (7.0 * clock.hz()) == 0.0,
            PllKind::Sevenfold => {
                return self.other_clock(mode, Frequency::from_hz(rate.hz() / 7.0), remedy);
            }
            _ if pll.step.is_some() => {
                nearest.is_some_and(|it| (it.hz() / clock.hz() - 1.0).abs() < 0.005)
            }
            _ => {
                return nearest
                    .into_iter()
                    .for_each(|sent| self.other_clock(mode, sent, remedy.clone()));
            }
        };
        if !in_step {
            let sentence = format!(
                "the video PLL runs at {rate} and cannot make the clock: {clock} needs a multiple of {}",
                Frequency::from_hz(7.0 * clock.hz())
            );
            let concerned = [sender, self.timed()];
            self.add(Topic::Pll, Fault::new(Gravity::Dark, sentence, Some(remedy)))
                .concerning(concerned);
        }
    }

    /// For a clock that no rate of the PLL makes. Some kilohertz more or less matter to no panel.
    fn reclock(&self, pll: &Pll, mode: &Mode) -> Remedy {
        let near = (1..=100).flat_map(|khz| [mode.clock_khz - khz, mode.clock_khz + khz]);
        let mut clocks = near.map(|khz| Frequency::from_hz(f64::from(khz) * 1e3));
        let is_trees = self.circuit.driver != Driver::Simple;
        let made = clocks.find(|&clock| is_trees && mode::pll_rate(pll, clock).is_some());
        let value = made.map(|clock| format!("<{:.0}>", clock.hz()));
        Remedy::set_or(
            self.timed(),
            "clock-frequency",
            value,
            "state a clock that the PLL can make",
        )
    }

    fn sharers(&mut self, socket: Socket<'a>, setup: &ClockSetup, assigned: &[Assigned<'a>]) {
        let on_the_pll = |it: &Assigned| {
            let parent = it.parent.as_ref().and_then(|parent| parent.cells.first().copied());
            parent.is_some()
                && setup.assign.iter().any(|own| own.id == it.id && own.parent == parent)
        };
        if !assigned.iter().any(on_the_pll) {
            return;
        }
        let is_dual = self.circuit.links() == 2;
        let mut used = socket.transmitter.outputs();
        used.retain(|output| is_dual || output.described == socket.output.described);
        for other in socket.transmitter.pll_sharers(&used) {
            let remedy = Remedy::advise(
                &other.path(),
                "status",
                "disable it, unless it runs at the same clock",
            );
            self.find(Gravity::Caution, Topic::SharedPll, "can retune the panel's PLL", remedy);
        }
    }
}

/// The node's own rates with the PLL's changed. A clock that the same node sets to a division of the
/// old rate is left to its driver.
fn retune(setting: &Assigned, old: Frequency, new: Frequency) -> Remedy {
    let mut rates = setting.node.cells(RATES);
    rates.iter_mut().filter(|hz| f64::from(**hz) == old.hz()).for_each(|hz| *hz = 0);
    rates[setting.index] = new.hz() as u32;
    let cells: Vec<String> = rates.iter().map(|hz| format!("<{hz}>")).collect();
    Remedy::set(setting.node, RATES, cells.join(", "))
}

/// All three lists, for a transmitter that assigns no other clocks.
fn assign_all(node: Node, controller: Node, setup: &ClockSetup, rate: Frequency) -> Remedy {
    let is_ours = |it: &Specifier| {
        it.controller == controller && setup.assign.iter().any(|own| it.cells == [own.id])
    };
    if !Specifier::list(node, "assigned-clocks", "#clock-cells").iter().all(is_ours) {
        return Remedy::advise(
            &node.path(),
            RATES,
            format!("assign the video PLL {rate} in `{RATES}`"),
        );
    }
    let clock = |id| controller.specifier(&[id]);
    let mut lists = [Vec::new(), Vec::new(), Vec::new()];
    for entry in &setup.assign {
        lists[0].push(format!("<{:.0}>", if entry.pll { rate.hz() } else { 0.0 }));
        lists[1].push(clock(entry.id));
        lists[2].push(entry.parent.map_or("<0>".to_owned(), clock));
    }
    let [rates, clocks, parents] = lists.map(|list| list.join(", "));
    Remedy::set(node, RATES, rates)
        .and(Remedy::set(node, "assigned-clocks", clocks))
        .and(Remedy::set(node, "assigned-clock-parents", parents))
}
