//! The files in `profiles/transmitters`, found by `compatible`.

use super::limits::Transmitter;
use crate::profile::diagnostic::{Error, Source};
use crate::profile::tree::{Node, Value};
use crate::profile::yaml;
use crate::text::nearest;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/transmitters.rs"));

/// A file's `matches`, and the keys that it gives a board's `transmitter`.
fn read(&(name, text): &(&str, &str)) -> (Vec<String>, Node) {
    let source = Source { name: format!("transmitters/{name}.yaml"), text: text.to_owned() };
    let mut keys = yaml::parse(source).expect("a test reads every shipped transmitter");
    keys.remove("version");
    let matches = keys.remove("matches").and_then(|list| list.typed().ok());
    (matches.unwrap_or_default(), keys)
}

fn find(compatible: &str) -> Option<Node> {
    // Searching the text first spares each start the parsing of every file.
    let mut likely = FILES.iter().filter(|(_, text)| text.contains(compatible)).map(read);
    likely.find(|(matches, _)| matches.iter().any(|name| name == compatible)).map(|(_, keys)| keys)
}

/// The shipped description of the transmitter that a device tree calls `compatible`.
pub fn transmitter_for(compatible: &str) -> Option<Transmitter> {
    let described: Transmitter = find(compatible)?.typed().ok()?;
    Some(Transmitter { compatible: Some(compatible.to_owned()), ..described })
}

/// Every `compatible` that has a description.
pub fn known_transmitters() -> Vec<String> {
    FILES.iter().flat_map(|file| read(file).0).collect()
}

/// Lays a board's `transmitter` over the description that its `compatible` names.
pub(in crate::profile) fn fill_in(board: &mut Node) -> Result<(), Error> {
    let Some(named) = board.get("transmitter.compatible") else { return Ok(()) };
    let Some(compatible) = named.scalar() else { return Ok(()) };
    let described = find(compatible).ok_or_else(|| {
        let known = known_transmitters();
        let hint = nearest(compatible, known.iter().map(String::as_str))
            .map_or(String::new(), |near| format!("did you mean \"{near}\"? "));
        let message = format!(
            "no transmitter `{compatible}` is known; {hint}For a new one, leave `compatible` out \
             and state `links`, `mappings` and its limits"
        );
        Error::invalid(message, Some(named.place.clone()))
    })?;
    if let Value::Map(entries) = &mut board.value
        && let Some(entry) = entries.iter_mut().find(|e| e.key.eq_ignore_ascii_case("transmitter"))
    {
        entry.node.lay_over(described);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::{Board, File};

    fn board(transmitter: &str) -> Result<File<Board>, Error> {
        let rest = "version: 1\nname: b\nvcc: daemon\nlines: { vcc: { name: VCC } }";
        File::parse("board", &format!("{rest}\ntransmitter: {{ {transmitter} }}"))
    }

    #[test]
    fn every_shipped_transmitter_is_sound_and_lists_its_kernel_options() {
        let known = known_transmitters();
        assert!(known.len() > FILES.len());
        for compatible in known {
            let board = board(&format!("compatible: '{compatible}'")).unwrap();
            assert_eq!(transmitter_for(&compatible).as_ref(), Some(&board.transmitter));
            assert!(!board.transmitter.kernel.is_empty() && board.transmitter.tree.is_some());
        }
    }

    #[test]
    fn a_board_may_change_or_remove_what_its_transmitter_says() {
        let changed = board("compatible: 'fsl,imx8mp-ldb', links: 1, pll: null").unwrap();
        let stored = File::<Board>::parse("stored", &changed.to_json().to_string()).unwrap();
        for transmitter in [&changed.transmitter, &stored.transmitter] {
            assert_eq!((transmitter.links, &transmitter.pll), (1, &None));
            assert_eq!(transmitter.clock.max.unwrap().to_string(), "80 MHz");
        }
    }

    #[test]
    fn an_unknown_transmitter_is_refused_with_the_nearest() {
        let refusal = board("compatible: 'fsl,imx8mp-lbd'").unwrap_err().to_string();
        assert!(refusal.contains("did you mean \"fsl,imx8mp-ldb\""), "{refusal}");
    }
}
