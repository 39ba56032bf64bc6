//! What is wrong with the merged tree. A bootloader would apply it without a word, and Linux would
//! then give a pin to whichever driver asked first.

use super::refusal::Conflict;
use super::site::Site;
use crate::devicetree::{Claim, Node, Regulator, Resource, Tree, Use};

pub fn find(site: &Site, merged: &Tree) -> Vec<Conflict> {
    let claims = merged.claims();
    let mut found = Vec::new();
    let all = [taken(site, &claims), doubly_muxed(site, &claims), shared_pll(site, merged)];
    for conflict in all.into_iter().flatten().chain(one_way(site.tree, merged)) {
        if !found.contains(&conflict) {
            found.push(conflict);
        }
    }
    found
}

/// The node as the tree had it before the overlay.
fn before<'a>(base: &'a Tree, node: Node) -> Option<Node<'a>> {
    base.at(&node.path())
}

/// Other nodes' claims on the panel's lines and PWM channel.
fn taken(site: &Site, claims: &[Claim]) -> Vec<Conflict> {
    let supplies =
        site.backlight.into_iter().flat_map(|node| Regulator::chain(node, "power-supply"));
    let kept: Vec<Node> = supplies.map(|supply| supply.node).chain(site.backlight).collect();
    let wanted = site.lines.iter().cloned().chain(site.pwm.map(|pwm| ("the PWM".to_owned(), pwm)));
    let conflict = |(purpose, resource): (String, Resource)| {
        // A merge only adds nodes, so a controller is the same node in both trees.
        let mut other_users = claims.iter().filter(|claim| {
            let harmless = matches!(claim.how, Use::Pad { as_gpio: true, .. })
                && site.is_muxed(resource)
                || matches!(claim.how, Use::Pad { .. }) && site.inherits(resource);
            claim.resource == resource
                && !harmless
                && before(site.tree, claim.by).is_some_and(|node| !kept.contains(&node))
        });
        let user = other_users.next()?.to_string();
        Some(Conflict::Taken { purpose, resource: resource.to_string(), user })
    };
    wanted.filter_map(conflict).collect()
}

/// The pads of a device that the overlay enables, such as the PWM, that another device has too.
fn doubly_muxed(site: &Site, claims: &[Claim]) -> Vec<Conflict> {
    let group = |claim: &Claim| match claim.how {
        Use::Pad { group, .. } => Some(group.path()),
        Use::Signal(_) => None,
    };
    let in_use: Vec<String> = site.claims.iter().filter_map(group).collect();
    let is_line = |claim: &Claim| site.lines.iter().any(|(_, line)| *line == claim.resource);
    let new =
        claims.iter().filter(|claim| group(claim).is_some_and(|group| !in_use.contains(&group)));
    let conflict = |claim: &Claim| {
        // A device may drive, as a GPIO, a pad that another node's group makes one.
        let as_gpio = matches!(claim.how, Use::Pad { as_gpio: true, .. });
        let other = claims.iter().find(|other| {
            let clashes = !as_gpio || group(other).is_some();
            other.resource == claim.resource && other.by != claim.by && clashes
        })?;
        let (purpose, resource) =
            (format!("a pin of {}", claim.by.path()), claim.resource.to_string());
        Some(Conflict::Taken { purpose, resource, user: other.to_string() })
    };
    new.filter(|claim| !is_line(claim)).filter_map(conflict).collect()
}

fn shared_pll(site: &Site, merged: &Tree) -> Vec<Conflict> {
    let sharers = site.transmitter.map_or(Vec::new(), |found| found.pll_sharers(&site.outputs));
    // The overlay disables the other channel by itself, so there only the board file's word counts.
    let is_channel = |node: Node| node.parent() == site.transmitter.map(|found| found.node);
    let stays = |&node: &Node| {
        !site.goes(node) && (is_channel(node) || before(merged, node).is_some_and(Node::enabled))
    };
    sharers.into_iter().filter(stays).map(|node| Conflict::Pll(node.path())).collect()
}

/// Those that the overlay brings about.
fn one_way(base: &Tree, merged: &Tree) -> Vec<Conflict> {
    let broken = |end: Node| {
        let remote = end.follow("remote-endpoint")?;
        let link = Conflict::OneWay { from: end.path(), to: remote.path() };
        (remote.follow("remote-endpoint") != Some(end)).then_some(link)
    };
    let old: Vec<_> = base.enabled_nodes().filter_map(broken).collect();
    merged.enabled_nodes().filter_map(broken).filter(|link| !old.contains(link)).collect()
}
