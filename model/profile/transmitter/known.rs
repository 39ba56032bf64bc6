//! The files in `profiles/transmitters`, found by `compatible` and by kernel.

use std::sync::OnceLock;

use super::kernels::Kernels;
use super::limits::Transmitter;
use crate::profile::diagnostic::{Error, Source};
use crate::profile::linux::{Linux, Vendor};
use crate::profile::tree::{Node, Value};
use crate::profile::yaml;
use crate::text::nearest;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/transmitters.rs"));
const SOUND: &str = "a test reads every shipped transmitter";

struct Description {
    /// What it gives a board's `transmitter`.
    keys: Node,
    kernels: Kernels,
    /// One for each `compatible` that it matches.
    transmitters: Vec<Transmitter>,
}

impl Description {
    fn of(&self, compatible: &str) -> Option<&Transmitter> {
        self.transmitters.iter().find(|it| it.compatible.as_deref() == Some(compatible))
    }
}

/// A file's keys, laid over those of the file that it `extends`.
fn keys(&(name, text): &(&str, &str)) -> Node {
    let source = Source { name: format!("transmitters/{name}.yaml"), text: text.to_owned() };
    let mut own = yaml::parse(source).expect(SOUND);
    if let Some(parent) = own.remove("extends") {
        let file = FILES.iter().find(|(name, _)| parent.scalar() == Some(name)).expect(SOUND);
        let mut inherited = keys(file);
        // Evidence is not handed down.
        inherited.remove("linux");
        own.lay_over(inherited);
    }
    own
}

/// Each file is parsed when it is first needed.
fn description(index: usize) -> &'static Description {
    static PARSED: [OnceLock<Description>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    PARSED[index].get_or_init(|| {
        let mut keys = keys(&FILES[index]);
        keys.remove("version");
        let matches: Vec<String> = keys.remove("matches").expect(SOUND).typed().expect(SOUND);
        let common: Transmitter = keys.typed().expect(SOUND);
        let named = |name| Transmitter { compatible: Some(name), ..common.clone() };
        let transmitters = matches.into_iter().map(named).collect();
        Description { keys, kernels: common.linux, transmitters }
    })
}

fn descriptions(compatible: &str) -> impl Iterator<Item = &'static Description> {
    // Searching the text first spares each start the parsing of every file.
    let may_match = move |text: &str| text.contains(compatible) || !text.contains("\nmatches:");
    let likely = (0..FILES.len()).filter(move |&index| may_match(FILES[index].1));
    likely.map(description).filter(move |it| it.of(compatible).is_some())
}

/// A vendor's kernel has mainline's driver, unless we know that it has its own. With no kernel
/// named, a transmitter that only a vendor drives is that vendor's.
fn find(compatible: &str, linux: Option<Linux>) -> Option<&'static Description> {
    let all: Vec<_> = descriptions(compatible).collect();
    let drives = |vendor| all.iter().any(|it| it.kernels.vendor == vendor);
    let linux = match linux {
        Some(linux) => linux,
        None => {
            let usual = all.iter().map(|it| it.kernels.usual());
            usual.min_by_key(|linux| (linux.vendor != Vendor::Mainline, linux.version))?
        }
    };
    let vendor = if drives(linux.vendor) { linux.vendor } else { Vendor::Mainline };
    let holds =
        |it: &&Description| it.kernels.vendor == vendor && it.kernels.from <= Some(linux.version);
    all.into_iter().filter(holds).max_by_key(|it| it.kernels.from)
}

/// The shipped description of the transmitter that a device tree calls `compatible`, as mainline
/// drives it, or else as its vendor does.
pub fn transmitter_for(compatible: &str) -> Option<Transmitter> {
    find(compatible, None)?.of(compatible).cloned()
}

/// The same, as that kernel drives it.
pub fn transmitter_in(compatible: &str, linux: Linux) -> Option<&'static Transmitter> {
    find(compatible, Some(linux))?.of(compatible)
}

/// Every shipped description, once for each `compatible` that it matches.
pub fn described_transmitters() -> impl Iterator<Item = &'static Transmitter> {
    (0..FILES.len()).flat_map(|index| &description(index).transmitters)
}

/// Every `compatible` that has a description.
pub fn known_transmitters() -> Vec<String> {
    let mut known: Vec<_> =
        described_transmitters().filter_map(|it| it.compatible.clone()).collect();
    known.sort();
    known.dedup();
    known
}

/// Why `transmitter_in` has no description of a transmitter that other kernels drive.
pub fn undriven(compatible: &str, linux: Linux) -> String {
    let first = |it: &Description| match (it.kernels.vendor, it.kernels.from) {
        (vendor, Some(from)) => format!("{} and later", vendor.at(from)),
        (vendor, None) => vendor.usual().to_string(),
    };
    let mut oldest: Vec<_> = descriptions(compatible).collect();
    oldest.sort_by_key(|it| (it.kernels.vendor as u8, it.kernels.from));
    oldest.dedup_by_key(|it| it.kernels.vendor);
    let kernels: Vec<_> = oldest.into_iter().map(first).collect();
    format!(
        "paneld knows no driver for `{compatible}` in Linux {linux}, only in {}",
        kernels.join(", ")
    )
}

/// Lays a board's `transmitter` over the description that its `compatible` and `linux` name.
pub(in crate::profile) fn fill_in(board: &mut Node) -> Result<(), Error> {
    let Some(named) = board.get("transmitter.compatible") else { return Ok(()) };
    let Some(compatible) = named.scalar() else { return Ok(()) };
    let linux = board.get("linux").filter(|it| !it.is_absent()).map(Node::typed).transpose()?;
    let described = find(compatible, linux).ok_or_else(|| {
        let known = known_transmitters();
        if let Some(linux) = linux.filter(|_| known.iter().any(|name| name == compatible)) {
            return Error::invalid(undriven(compatible, linux), Some(named.place.clone()));
        }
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
        entry.node.lay_over(described.keys.clone());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::{Board, File};

    fn board_on(linux: &str, transmitter: &str) -> Result<File<Board>, Error> {
        let rest = "version: 1\nname: b\nvcc: daemon\nlines: { vcc: { name: VCC } }";
        File::parse("board", &format!("{rest}\nlinux: {linux}\ntransmitter: {{ {transmitter} }}"))
    }

    fn board(transmitter: &str) -> Result<File<Board>, Error> {
        board_on("null", transmitter)
    }

    #[test]
    fn every_shipped_transmitter_is_sound_and_is_chosen_by_its_kernels() {
        for described in described_transmitters() {
            let Kernels { vendor, from, to, .. } = described.linux;
            let named = format!("compatible: '{}'", described.compatible.as_ref().unwrap());
            let ends: Vec<_> = from.into_iter().chain(to).collect();
            for version in if ends.is_empty() { vec![vendor.usual().version] } else { ends } {
                let board = board_on(&vendor.at(version).to_string(), &named).unwrap();
                assert_eq!(described, &board.transmitter);
            }
            assert!(!described.kernel.is_empty() && described.tree.is_some());
            assert!(board(&named).is_ok(), "{named}");
        }
    }

    #[test]
    fn a_vendor_has_mainlines_driver_unless_it_has_its_own() {
        let evidence = |linux: &str, compatible| {
            let linux = linux.parse().unwrap();
            transmitter_in(compatible, linux).unwrap().evidence(linux)
        };
        for (linux, compatible, words) in [
            ("6.12", "fsl,imx8mp-ldb", "is booted in our tests"),
            ("6.6", "fsl,imx8mp-ldb", "has only been read"),
            ("nxp-6.6", "fsl,imx8mp-ldb", "booted apart from our tests"),
            ("nxp-5.10", "fsl,imx8mp-ldb", "has only been read"),
            ("nxp-6.18", "fsl,imx8mp-ldb", "as in nxp-6.12"),
            ("nxp-6.6", "ti,sn65dsi84", "taken to be mainline's"),
        ] {
            assert!(evidence(linux, compatible).contains(words), "{linux} {compatible}");
        }
    }

    #[test]
    fn a_kernel_whose_driver_we_do_not_know_is_refused() {
        for (linux, compatible) in
            [("nxp-4.14", "fsl,imx8mp-ldb"), ("6.12", "rockchip,rk3568-lvds")]
        {
            let refusal = board_on(linux, &format!("compatible: '{compatible}'")).unwrap_err();
            assert!(
                refusal.to_string().contains(&format!("in Linux {linux}, only in")),
                "{refusal}"
            );
        }
    }

    #[test]
    fn another_kernel_replaces_the_description_and_keeps_the_boards_own_keys() {
        let mainline = board("compatible: 'fsl,imx8mp-ldb', links: 1").unwrap();
        let nxp = mainline.on(Vendor::Nxp.usual()).unwrap();
        assert_eq!((nxp.transmitter.links, nxp.transmitter.linux.vendor), (1, Vendor::Nxp));
        assert_eq!(nxp.on(Linux::default()).unwrap().transmitter, mainline.transmitter);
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
