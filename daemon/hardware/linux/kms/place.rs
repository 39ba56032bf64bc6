//! Where the device tree puts our panel among the board's LVDS outputs.
//!
//! A connector's number only tells the order in which drivers happened to probe, and sysfs does not
//! link a connector to its node. But each card's device has a node, which is on the way to its
//! panels, and a card makes its connectors in the order of its outputs.

use paneld_model::profile::Setup;
use paneld_tree::circuit::Circuit;
use paneld_tree::devicetree::{Node, Tree};
use paneld_tree::kernel::Linux;

use crate::hardware::linux::live_tree;

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// For each panel that the tree lights, in the order of the outputs: the paths of the devices
    /// on the way to it.
    pub ways: Vec<Vec<String>>,
    pub ours: usize,
    /// The path of our panel's regulator.
    pub supply: Option<String>,
    /// Its node has the label that our overlay gives it.
    pub is_labelled: bool,
}

/// The circuit that `setup` is about: the one with our overlay's label, or else on the board file's
/// output, or else of our panel's width.
pub fn our_circuit(circuits: &[Circuit], setup: &Setup) -> Option<usize> {
    let overlay = setup.board.overlay.as_ref();
    let names = overlay.iter().flat_map(|it| it.transmitter.iter().chain(it.endpoints.first()));
    let named: Vec<String> = names.filter_map(|name| live_tree::path_of(name)).collect();
    let is_on_our_output = |circuit: &Circuit| {
        let Some(socket) = circuit.socket else { return false };
        let nodes = [Some(socket.transmitter.node), socket.output.endpoint];
        let paths: Vec<String> = nodes.into_iter().flatten().map(Node::path).collect();
        let channel = overlay.and_then(|it| it.channel).map(usize::from);
        named.iter().all(|path| paths.contains(path))
            && channel.is_none_or(|it| it == socket.channel)
    };
    let misfits = |&index: &usize| {
        let circuit = &circuits[index];
        let has_our_width =
            circuit.mode().is_some_and(|it| it.hdisplay == setup.panel.pixels.width);
        [has_our_label(circuit, setup), is_on_our_output(circuit), has_our_width].map(|fits| !fits)
    };
    (0..circuits.len()).min_by_key(misfits)
}

fn has_our_label(circuit: &Circuit, setup: &Setup) -> bool {
    circuit.panel.string("label") == Some(&setup.panel.model)
}

impl Place {
    /// None if the tree lights no LVDS panel that we can follow.
    pub fn find(tree: &Tree, linux: Linux, setup: &Setup) -> Option<Self> {
        let mut circuits = Circuit::all(tree, linux);
        circuits.retain(|it| it.panel.enabled() && it.sender.is_some_and(Node::enabled));
        circuits.sort_by_key(|it| (it.sender.map(Node::path), it.socket.map(|at| at.channel)));
        let ours = our_circuit(&circuits, setup)?;
        let way = |circuit: &Circuit| {
            let feeders = circuit.feed.iter().map(|hop| hop.far.device());
            feeders.chain(circuit.sender).map(Node::path).collect()
        };
        let is_labelled = has_our_label(&circuits[ours], setup);
        let supply = circuits[ours].supply.first().map(|regulator| regulator.node.path());
        Some(Self { ways: circuits.iter().map(way).collect(), ours, supply, is_labelled })
    }

    /// Which of `cards` drives our panel, and our place among how many of its outputs. `is_at` says
    /// whether a card's device has the node with this path.
    pub fn on<C>(&self, cards: &[C], is_at: impl Fn(&C, &str) -> bool) -> Vec<Seat> {
        let card_of = |way: &Vec<String>| {
            cards.iter().position(|card| way.iter().any(|node| is_at(card, node)))
        };
        let owners: Vec<Option<usize>> = self.ways.iter().map(card_of).collect();
        let neighbours = |before| owners[..before].iter().filter(|&&it| it == owners[self.ours]);
        let (place, of) = (neighbours(self.ours).count(), neighbours(owners.len()).count());
        // A `display-subsystem` binds the controllers into one card, and is on no way itself.
        let may_be_ours = |&card: &usize| match owners[self.ours] {
            Some(ours) => card == ours,
            None => !owners.contains(&Some(card)),
        };
        (0..cards.len()).filter(may_be_ours).map(|card| Seat { card, place, of }).collect()
    }
}

/// Our panel is on this card if that has `of` LVDS connectors, and then has the one at `place`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    pub card: usize,
    pub place: usize,
    pub of: usize,
}

#[test]
fn our_output_is_counted_among_those_of_its_own_card() {
    let place = |ours| {
        let ways = [["/vop", "/lvds0"], ["/lcdif", "/bridge"], ["/vop", "/lvds1"]];
        Place {
            ways: ways.map(|way| way.map(String::from).to_vec()).to_vec(),
            ours,
            supply: None,
            is_labelled: true,
        }
    };
    let seats = |ours, cards: &[&str]| place(ours).on(cards, |card, node| *card == node);
    let both = ["/lcdif", "/display-subsystem"];
    assert_eq!(seats(0, &both), [Seat { card: 1, place: 0, of: 2 }]);
    assert_eq!(seats(1, &both), [Seat { card: 0, place: 0, of: 1 }]);
    assert_eq!(seats(2, &both), [Seat { card: 1, place: 1, of: 2 }]);
    assert_eq!(seats(2, &["/lcdif"]), []);
}
