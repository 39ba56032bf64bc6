//! The timing, the bit mapping and the link count that the drivers will send.

use super::finding::Finding;
use super::subject::{Basis, Subject};
use crate::devicetree::{PanelNode, Timing};
use crate::stock::{self, PanelKind, Reading, Remedy};
use paneld_model::mode::{self, Link, Mode};
use paneld_model::profile::{Line, Mapping, Panel, Pixels, Setup};

pub fn findings(panel: PanelNode, subject: &Subject, reading: &Reading) -> Vec<Finding> {
    let kind = reading.drivers.panel.kind;
    let built_in = stock::catalogued(panel).filter(|_| kind != PanelKind::Lvds).and_then(|entry| {
        let setup = Setup::new(entry, None, None).ok()?;
        let link = mode::solve(&setup, None).ok()?;
        Some((link.data_mapping(&setup.panel), link))
    });
    let (built_in_mapping, built_in) = built_in.unzip();
    let known = kind != PanelKind::Unknown;
    vec![
        timing(panel, subject, built_in.as_ref(), known),
        mapping(panel, subject, reading, built_in_mapping),
        links(panel, subject),
    ]
}

fn timing(panel: PanelNode, subject: &Subject, built_in: Option<&Link>, known: bool) -> Finding {
    let profile: &Panel = &subject.setup.panel;
    let stated = panel.timing().map(to_mode).filter(|_| known);
    let is_legal = |mode: &Mode| mode::breaches(profile, mode, false).is_empty();
    let sent = match (built_in.map(|link| link.mode), stated) {
        // panel-simple takes the tree's timing only within limits that the catalogue does not keep.
        (Some(own), Some(stated)) => (is_legal(&own) == is_legal(&stated)).then_some(stated),
        (own, stated) => own.or(stated),
    };
    // The catalogue has a timing that works, and no word on the frame rates that do not.
    let size = (profile.pixels.width, profile.pixels.height);
    let may_work = |mode: Mode| !is_legal(&mode) && (mode.hdisplay, mode.vdisplay) == size;
    let open = subject.basis == Basis::Catalogue && sent.is_some_and(may_work);
    let wanted = (subject.vouches_for("timing") && !open).then(|| "the profile's".to_owned());
    let mut finding = Finding::new("timing", "Timing", wanted, sent.map(|mode| mode.to_string()));
    if let Some(mode) = sent.filter(|mode| finding.wanted.is_some() && !is_legal(mode)) {
        let remedy = match built_in {
            Some(_) => {
                let advice = "make `compatible` \"panel-lvds\", and state the panel's own timing";
                Remedy::advise(&panel.node.path(), "compatible", advice)
            }
            None => retime(panel, &subject.setup, mode),
        };
        finding.fault = Some((mode::breaches(profile, &mode, false).join(", and "), remedy));
    }
    finding
}

fn to_mode(Timing { clock_hz, horizontal, vertical }: Timing) -> Mode {
    let pixels = Pixels { width: horizontal.active, height: vertical.active };
    Mode::new(pixels, clock_hz / 1000, horizontal.blank, vertical.blank)
}

/// The clock alone if that is enough, and else every figure that differs from the mode we solve.
fn retime(panel: PanelNode, setup: &Setup, found: Mode) -> Remedy {
    let node = format!("{}/panel-timing", panel.node.path());
    let Ok(Link { mode: solved, .. }) = mode::solve(setup, None) else {
        return Remedy::advise(
            &node,
            "clock-frequency",
            "write a timing within the profile's limits",
        );
    };
    let clocks = f64::from(found.htotal) * f64::from(found.vtotal);
    let reclocked = Mode { clock_khz: (solved.rate().hz() * clocks / 1e3).round() as u32, ..found };
    let enough = mode::breaches(&setup.panel, &reclocked, false).is_empty();
    let wanted = properties(if enough { &reclocked } else { &solved });
    let changes: Vec<_> =
        wanted.into_iter().filter(|new| !properties(&found).contains(new)).collect();
    let written = changes.iter().map(|(name, value)| format!("`{name} = <{value}>`"));
    let advice = format!("write {}", written.collect::<Vec<_>>().join(", "));
    let (property, value) = changes.first().copied().unwrap_or(("clock-frequency", 0));
    let mut remedy = Remedy::advise(&node, property, advice);
    remedy.value = (changes.len() == 1).then_some(value);
    remedy
}

fn properties(mode: &Mode) -> [(&'static str, i64); 9] {
    let ([hfront, hsync, hback], [vfront, vsync, vback]) = (mode.hblank(), mode.vblank());
    [
        ("hactive", mode.hdisplay.into()),
        ("hfront-porch", hfront.into()),
        ("hsync-len", hsync.into()),
        ("hback-porch", hback.into()),
        ("vactive", mode.vdisplay.into()),
        ("vfront-porch", vfront.into()),
        ("vsync-len", vsync.into()),
        ("vback-porch", vback.into()),
        ("clock-frequency", i64::from(mode.clock_khz) * 1000),
    ]
}

fn mapping(
    panel: PanelNode,
    subject: &Subject,
    reading: &Reading,
    built_in: Option<&str>,
) -> Finding {
    const KNOWN: [&str; 3] = ["jeida-18", "jeida-24", "vesa-24"];
    let stated = panel.data_mapping();
    // panel-simple falls back on its table where the tree's word is none of Linux's.
    let usable =
        stated.map(|(name, _)| name).filter(|name| built_in.is_none() || KNOWN.contains(name));
    let sent = usable.or(built_in).filter(|_| reading.drivers.panel.kind != PanelKind::Unknown);
    let wanted = wanted_mapping(subject, reading).filter(|_| subject.vouches_for("lvds.mapping"));
    let mirrored = reading.drivers.panel.kind == PanelKind::Lvds && panel.node.has("data-mirror");
    let found = sent.map(|name| format!("{name}{}", if mirrored { ", mirrored" } else { "" }));
    let remedy = match (wanted, stated) {
        _ if sent == wanted => mirrored
            .then(|| Remedy::advise(&panel.node.path(), "data-mirror", "remove `data-mirror`")),
        (Some(wanted), Some((_, node))) if node != panel.node => {
            let name = if wanted == "jeida-24" { "jeida" } else { "spwg" };
            let width = &wanted[wanted.len() - 2..];
            let advice =
                format!("write `fsl,data-mapping = \"{name}\"` and `fsl,data-width = <{width}>`");
            Some(Remedy::advise(&node.path(), "fsl,data-mapping", advice))
        }
        (wanted, _) => wanted.map(|wanted| {
            let advice = format!("write `data-mapping = \"{wanted}\"`");
            Remedy::advise(&panel.node.path(), "data-mapping", advice)
        }),
    };
    Finding::new("mapping", "Bit mapping", wanted.map(str::to_owned), found).unless(remedy)
}

/// What the panel takes, which may depend on where the tree or the board leaves SELLVDS.
fn wanted_mapping(subject: &Subject, reading: &Reading) -> Option<&'static str> {
    let lvds = &subject.setup.panel.lvds;
    if lvds.lanes == 3 {
        return Some("jeida-18");
    }
    let selected = lvds.sellvds.and_then(|pin| {
        let lines = subject.board().map(|board| &board.lines);
        match reading.sellvds.or_else(|| lines?.tied(Line::Sellvds)) {
            Some(level) if level == pin.vesa => Some(Mapping::Vesa),
            Some(_) => Some(Mapping::Jeida),
            None => {
                pin.open.filter(|_| lines.is_some_and(|lines| lines.get(Line::Sellvds).is_none()))
            }
        }
    });
    Some(match lvds.mapping.or(selected)? {
        Mapping::Vesa => "vesa-24",
        Mapping::Jeida => "jeida-24",
    })
}

fn links(panel: PanelNode, subject: &Subject) -> Finding {
    let name = |dual| if dual { "dual" } else { "single" }.to_owned();
    let (wanted, dual) = (subject.setup.panel.lvds.links == 2, panel.is_dual_link());
    let flagged = |flag| panel.transmitter().find(|node| node.has(flag)).map(|node| (node, flag));
    let imx6 =
        panel.transmitter().find(|node| node.name() == "lvds-channel").and_then(|c| c.parent());
    let own = flagged("rockchip,output").or(flagged("fsl,dual-channel"));
    let remedy = match own.or(imx6.map(|ldb| (ldb, "fsl,dual-channel"))) {
        Some((node, flag)) => {
            Remedy::advise(&node.path(), flag, format!("set `{flag}` for a {} link", name(wanted)))
        }
        None => {
            let advice = match wanted {
                true => {
                    "join two ports to the transmitter, with `dual-lvds-odd-pixels` on one and \
                         `dual-lvds-even-pixels` on the other"
                }
                false => "keep one port, with no `dual-lvds-odd-pixels` or `dual-lvds-even-pixels`",
            };
            Remedy::advise(&panel.node.path(), "dual-lvds-odd-pixels", advice)
        }
    };
    let wanted_name = subject.vouches_for("lvds.links").then(|| name(wanted));
    Finding::new("links", "Link", wanted_name, Some(name(dual)))
        .unless((wanted != dual).then_some(remedy))
}
