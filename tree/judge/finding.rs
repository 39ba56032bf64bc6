//! One fact of a tree against what it must be.

use std::fmt;

use paneld_model::sequence::Verdict;
use serde::Serialize;

use crate::stock::Remedy;

#[derive(Clone, Debug)]
pub struct Finding {
    /// Its name in JSON.
    pub key: &'static str,
    pub name: String,
    /// `None` where the profile or the tree does not say.
    pub wanted: Option<String>,
    pub found: Option<String>,
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub gravity: Gravity,
    pub sentence: String,
    pub remedy: Option<Remedy>,
    /// The paths of all the nodes that it concerns, the remedy's first.
    pub nodes: Vec<String>,
}

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Gravity {
    /// There will be no picture.
    Dark,
    /// There may be one, outside a limit of the panel, the transmitter or a binding.
    Limit,
    /// We do not understand it, so the tree cannot pass.
    Unknown,
    /// Worth a warning.
    Caution,
}

impl Finding {
    pub fn new(
        key: &'static str,
        name: &str,
        wanted: Option<String>,
        found: Option<String>,
    ) -> Self {
        Self { key, name: name.to_owned(), wanted, found, fault: None }
    }

    /// Broken, if both sides are known and `remedy` gives one.
    pub fn unless(self, remedy: Option<Remedy>) -> Self {
        let (Some(wanted), Some(found), Some(remedy)) = (&self.wanted, &self.found, remedy) else {
            return self;
        };
        let sentence = format!("{} is {found}, and must be {wanted}", self.name);
        self.with(Fault::new(Gravity::Limit, sentence, Some(remedy)))
    }

    pub fn with(self, fault: Fault) -> Self {
        Self { fault: Some(fault), ..self }
    }

    pub fn gravity(&self) -> Option<Gravity> {
        self.fault.as_ref().map(|fault| fault.gravity)
    }

    pub fn verdict(&self) -> Verdict {
        match self.gravity() {
            Some(Gravity::Dark | Gravity::Limit) => Verdict::Broken,
            None if self.wanted.is_some() && self.found.is_some() => Verdict::Kept,
            _ => Verdict::NotChecked,
        }
    }
}

impl Fault {
    pub fn new(gravity: Gravity, sentence: impl Into<String>, remedy: Option<Remedy>) -> Self {
        let nodes = remedy.iter().map(|remedy| remedy.node.clone()).collect();
        Self { gravity, sentence: sentence.into(), remedy, nodes }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentence = &self.sentence;
        match &self.remedy {
            None => f.write_str(sentence),
            Some(remedy) if sentence.starts_with(&format!("{} ", remedy.node)) => {
                write!(f, "{sentence}: {}", remedy.advice)
            }
            Some(remedy) => write!(f, "{sentence}: {remedy}"),
        }
    }
}
