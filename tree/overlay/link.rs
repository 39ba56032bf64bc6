//! Enables the transmitter, and joins its outputs to the panel.

use super::refusal::Refusal;
use super::relink::{target, target_of};
use super::site::{Site, channels};
use super::source::Source;
use crate::devicetree::{Node, OutputNode};
use paneld_model::profile::{Output, Overlay, Setup, TransmitterNodes};

pub struct Joint<'a> {
    setup: &'a Setup,
    board: &'a Overlay,
    described: Option<&'a TransmitterNodes>,
    /// Only if it has the transmitter.
    site: Option<&'a Site<'a>>,
    /// The outputs in use, by their index in the description.
    channels: Vec<usize>,
    /// The labels of the endpoints that the panel is joined to.
    pub endpoints: Vec<String>,
    /// With no tree to look at, a label that keeps the overlay off a vendor's tree.
    witness: Option<&'a str>,
}

impl<'a> Joint<'a> {
    pub fn new(
        setup: &'a Setup,
        board: &'a Overlay,
        site: Option<&'a Site<'a>>,
    ) -> Result<Self, Refusal> {
        let described = setup.board.transmitter.tree.as_ref();
        let outputs = described.map_or(&[][..], |described| &described.outputs);
        let usual: Vec<&str> = outputs.iter().map(|output| output.label.as_str()).collect();
        let site = site.filter(|site| site.transmitter.is_some());
        let channels = match (site, described) {
            (Some(site), _) => {
                let index = |used: &OutputNode| outputs.iter().position(|o| o == used.described);
                site.outputs.iter().filter_map(index).collect()
            }
            (None, Some(_)) if board.nodes.is_none() => channels(setup, board, &usual)?,
            // The board file's own source takes the first output, and perhaps the second.
            _ => {
                let on_first = described.is_some_and(|described| described.both_links_on_first);
                let count = if on_first { 1 } else { setup.panel.lvds.links.into() };
                (0..count.min(usual.len())).collect()
            }
        };
        let mut endpoints = board.endpoints.clone();
        let stated = endpoints.len();
        if board.nodes.is_none() || stated == 0 {
            endpoints.extend(channels.iter().skip(stated).map(|&index| usual[index].to_owned()));
            endpoints.truncate(channels.len());
        }
        if endpoints.is_empty() {
            return Err(Refusal(format!(
                "the board {} needs `transmitter.compatible`, or else `overlay.endpoints` and \
                 `overlay.nodes`, to join a panel to its transmitter",
                setup.board.name
            )));
        }
        let goes_by_usual_label =
            site.is_none() && board.transmitter.is_none() && board.nodes.is_none();
        let witness =
            described.and_then(|it| it.witness.as_deref()).filter(|_| goes_by_usual_label);
        // An overlay that had the label itself would not look for it in the tree.
        for label in endpoints.iter_mut().filter(|label| witness == Some(label.as_str())) {
            *label = "panel_ldb_out".to_owned();
        }
        Ok(Self { setup, board, described, site, channels, endpoints, witness })
    }

    /// The transmitter's node, as what follows a `&`.
    pub fn transmitter(&self) -> Result<String, Refusal> {
        let found = self.site.and_then(|site| site.transmitter).map(|found| target_of(found.node));
        let usual = self.described.and_then(|described| described.label.as_deref());
        found.or(self.board.transmitter.as_deref().or(usual).map(target)).ok_or_else(|| {
            Refusal(format!(
                "the board {} needs `overlay.transmitter`: the label or the path of its \
                 transmitter's node, which the tree or `overlay.source` must have",
                self.setup.board.name
            ))
        })
    }

    /// The display controller's usual label.
    pub fn controller(&self) -> Option<&str> {
        self.described?.controller.as_deref()
    }

    pub fn write(&self, out: &mut Source, data_mapping: &str) -> Result<(), Refusal> {
        if let Some(label) = self.witness {
            out.heading(
                "A tree without this label has another binding, and must not take the overlay.",
            );
            out.node(&format!("&{label}"), |_| {});
        }
        match (&self.board.nodes, self.described) {
            (Some(source), _) => out.verbatim(source),
            (None, Some(described)) => {
                self.write_other_nodes(out, described);
                self.write_first_output(out, described, data_mapping)?;
            }
            (None, None) => {}
        }
        let dual = self.setup.panel.lvds.links == 2;
        let stated = if dual { &self.board.dual_link } else { &self.board.single_link };
        match (stated, self.described) {
            (Some(source), _) => out.verbatim(source),
            (None, Some(described)) => self.write_link_count(out, described, dual)?,
            (None, None) if dual => {
                return Err(Refusal(format!(
                    "the board {} needs `overlay.dual_link` to switch on its second link",
                    self.setup.board.name
                )));
            }
            (None, None) => {}
        }
        Ok(())
    }

    fn write_other_nodes(&self, out: &mut Source, described: &TransmitterNodes) {
        if !self.board.disable.is_empty() {
            out.heading("The board file's `overlay.disable`.");
            self.board.disable.iter().for_each(|name| out.status(&target(name), "disabled"));
        }
        self.board.source.iter().for_each(|source| out.verbatim(source));
        let Some((site, transmitter)) = self.site.and_then(|site| Some((site, site.transmitter?)))
        else {
            let others = described.controller.iter().chain(&described.phy);
            others.for_each(|label| out.status(label, "okay"));
            return described.input.iter().for_each(|source| out.verbatim(source));
        };
        if transmitter.inputs(site.outputs[0]).is_empty() {
            described.input.iter().for_each(|source| out.verbatim(source));
        }
        let mut needed = transmitter.still_disabled(site.outputs[0]);
        if let [first, second] = site.outputs[..]
            && second.holder != first.holder
        {
            needed.extend(transmitter.companion_needs(first, second));
        }
        for node in needed {
            out.status(&target_of(node), "okay");
        }
    }

    fn write_first_output(
        &self,
        out: &mut Source,
        described: &TransmitterNodes,
        data_mapping: &str,
    ) -> Result<(), Refusal> {
        let used = &described.outputs[self.channels[0]];
        out.node(&format!("&{}", self.transmitter()?), |out| {
            out.string("status", "okay");
            let Some(channel) = &used.channel else { return self.write_port(out, used, 0) };
            among_channels(out, channel, |out| {
                out.numbered(own_name(channel), |out| {
                    out.string("status", "okay");
                    described.mapping.get(data_mapping).iter().for_each(|it| out.properties(it));
                    self.write_port(out, used, 0);
                });
                for (index, other) in described.outputs.iter().enumerate() {
                    if let Some(other) =
                        other.channel.as_ref().filter(|_| !self.channels.contains(&index))
                    {
                        out.numbered(own_name(other), |out| out.string("status", "disabled"));
                    }
                }
            });
        });
        Ok(())
    }

    fn write_link_count(
        &self,
        out: &mut Source,
        described: &TransmitterNodes,
        dual: bool,
    ) -> Result<(), Refusal> {
        let properties = if dual { &described.dual_link } else { &described.single_link };
        if let Some(properties) = properties {
            out.node(&format!("&{}", self.transmitter()?), |out| out.properties(properties));
        }
        let Some(&second) = self.channels.get(1).filter(|_| self.endpoints.len() == 2) else {
            return Ok(());
        };
        let output = &described.outputs[second];
        let holder = match (self.site, &output.companion) {
            (Some(site), _) => target_of(site.outputs[1].holder),
            (None, Some(companion)) => companion.label.clone(),
            (None, None) => self.transmitter()?,
        };
        out.node(&format!("&{holder}"), |out| {
            if output.companion.is_some() {
                out.string("status", "okay");
            }
            let Some(channel) = &output.channel else { return self.write_port(out, output, 1) };
            among_channels(out, channel, |out| {
                out.numbered(own_name(channel), |out| {
                    out.string("status", "okay");
                    self.write_port(out, output, 1);
                });
            });
        });
        described.second_input.iter().for_each(|source| out.verbatim(source));
        Ok(())
    }

    fn write_port(&self, out: &mut Source, output: &Output, link: usize) {
        let found = self.site.map(|site| site.outputs[link]);
        let existing = found.and_then(|found| found.endpoint).map(Node::full_name);
        let numbered = found.and_then(|found| found.port).is_some_and(|p| p.has("#address-cells"));
        let endpoint = existing.unwrap_or(if numbered { "endpoint@0" } else { "endpoint" });
        let mut path: Vec<&str> = output.port.split('/').collect();
        path.push(endpoint);
        out.nested(&path, &self.endpoints[link], &format!("panel_in{link}"));
    }
}

/// Writes inside the node that holds a channel, which is the open one unless `path` names another.
fn among_channels(out: &mut Source, path: &str, content: impl FnOnce(&mut Source)) {
    let numbered = |out: &mut Source| {
        out.numbered_children();
        content(out);
    };
    match path.split_once('/') {
        Some((parent, _)) => out.node(parent, numbered),
        None => numbered(out),
    }
}

fn own_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
