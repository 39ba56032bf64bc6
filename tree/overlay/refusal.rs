//! Why no overlay can be written, or why it does not fit the tree that it was meant for.

use crate::devicetree::SyntaxError;

/// The board's file lacks something, or the kernel cannot keep one of the panel's rules.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

#[derive(Clone, Debug, thiserror::Error)]
pub enum Misfit {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("it is an overlay itself; give the board's .dtb")]
    IsOverlay,
    #[error(
        "it was built without symbols, and the board file uses the labels {}; build it again with \
         `make DTC_FLAGS=-@ dtbs`, or start a board file from it with `panelctl board`",
        .0.join(", ")
    )]
    NoSymbols(Vec<String>),
    #[error(
        "it has no symbols for {}, and a phandle's number would name another device once the tree is \
         rebuilt. Write the merged tree with `--dtb FILE` and boot that, or build the tree again \
         with `make DTC_FLAGS=-@ dtbs`",
        .0.join(", ")
    )]
    Unlabelled(Vec<String>),
    #[error(
        "it lacks {}; check that this tree{} is the board's, or start a board file from it with \
         `panelctl board`",
        lacking(labels, paths),
        model.as_ref().map_or(String::new(), |model| format!(" ({model})"))
    )]
    Lacks { labels: Vec<String>, paths: Vec<String>, model: Option<String> },
    #[error(
        "{0}. Change the wiring in the board file, or list what you can do without under \
         `overlay.disable`"
    )]
    Conflicts(Conflicts),
    #[error("{0}; merge it with `dtc` and `fdtoverlay`")]
    Unreadable(SyntaxError),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Conflict {
    #[error("{purpose} is on {resource}, which {user} uses")]
    Taken { purpose: String, resource: String, user: String },
    #[error("{0} uses the PLL that the panel's link needs")]
    Pll(String),
    #[error("{0}, so the board file needs `converter: daemon`")]
    PwmRest(String),
    /// In the words of `audit`.
    #[error("{0}")]
    Judged(String),
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.iter().map(Conflict::to_string).collect::<Vec<_>>().join("; "))]
pub struct Conflicts(pub Vec<Conflict>);

fn lacking(labels: &[String], paths: &[String]) -> String {
    let lists = [("labels", labels), ("nodes", paths)].into_iter();
    let lists = lists.filter(|(_, names)| !names.is_empty());
    let lists: Vec<_> =
        lists.map(|(what, names)| format!("the {what} {}", names.join(", "))).collect();
    lists.join(" and ")
}
