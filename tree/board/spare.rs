//! The PWMs and the GPIO lines that a tree leaves free, as lines of text.

use crate::devicetree::{Claim, Node, PinController, Resource, Tree, Use, pin_groups};

pub fn pwms(tree: &Tree, claims: &[Claim]) -> Vec<String> {
    let describe = |node: Node| {
        let users = claims.iter().filter_map(|claim| match claim.resource {
            Resource::Pwm(controller, channel) if controller == node => {
                Some(format!("channel {channel} is used by {}", claim.by.path()))
            }
            _ => None,
        });
        let mut notes: Vec<String> = users.collect();
        if notes.is_empty() {
            let has_pin = pin_groups(node).next().is_some();
            notes.push(if has_pin { "free" } else { "free, with no pin in the tree" }.to_owned());
        }
        format!("{}: {}", title(node), notes.join("; "))
    };
    tree.nodes().filter(|node| node.has("#pwm-cells")).map(describe).collect()
}

pub fn lines(tree: &Tree, claims: &[Claim]) -> Vec<String> {
    let pins = PinController::find(tree);
    let describe = |node: Node| {
        let soc = pins.and_then(|pins| pins.soc.zip(pins.bank(node)));
        let exists = |offset| soc.is_none_or(|(soc, bank)| soc.pad(bank, offset).is_some());
        // A pad that the pin controller itself makes a GPIO is there to be used.
        let takes = |claim: &Claim| match claim.how {
            Use::Pad { as_gpio: true, .. } => Some(claim.by) != pins.map(|pins| pins.node),
            _ => true,
        };
        let taken =
            |offset| claims.iter().any(|c| c.resource == Resource::Line(node, offset) && takes(c));
        let count = line_count(node).or(soc.map(|_| 32));
        let Some(count) = count else {
            let used: Vec<_> = (0..MOST_LINES).filter(|&offset| taken(offset)).collect();
            let but =
                if used.is_empty() { String::new() } else { format!(" but {}", ranges(&used)) };
            return format!("{}: all that it has{but}", title(node));
        };
        let free: Vec<u32> = (0..count).filter(|&at| exists(at) && !taken(at)).collect();
        let names: Vec<&str> = node.strings("gpio-line-names").collect();
        let name =
            |&at: &u32| Some(format!("{at} {}", names.get(at as usize).filter(|n| !n.is_empty())?));
        let named: Vec<_> = free.iter().filter_map(name).collect();
        let named =
            if named.is_empty() { String::new() } else { format!(" ({})", named.join(", ")) };
        format!(
            "{}: {}{named}",
            title(node),
            if free.is_empty() { "none".to_owned() } else { ranges(&free) }
        )
    };
    tree.enabled_nodes().filter(|node| node.has("gpio-controller")).map(describe).collect()
}

/// As many as the largest controllers have.
const MOST_LINES: u32 = 512;

fn line_count(node: Node) -> Option<u32> {
    let ranges = node.cells("gpio-ranges");
    let ends =
        ranges.as_chunks().0.iter().map(|&[_, first, _, count]| u32::saturating_add(first, count));
    let banked = node.is_compatible("rockchip,gpio-bank").then_some(32);
    Some(node.cell("ngpios").or(ends.max()).or(banked)?.min(MOST_LINES))
}

fn title(node: Node) -> String {
    let label = node.label().map_or(String::new(), |label| format!(" ({label})"));
    format!("{}{label}", node.chip_name())
}

/// As in `0-3, 7`.
fn ranges(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(", ")
}
