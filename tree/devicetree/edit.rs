//! A change to one property.

use serde::Serialize;

use super::scanner::SyntaxError;
use super::tree::{Node, Tree};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Edit {
    /// A path. The nodes that it lacks are made.
    pub node: String,
    pub property: String,
    /// As source, and empty for a flag. `None` removes the property.
    pub value: Option<String>,
}

impl Edit {
    /// The property as a line of source, without its semicolon.
    pub fn statement(&self) -> String {
        match self.value.as_deref() {
            None => format!("/delete-property/ {}", self.property),
            Some("") => self.property.clone(),
            Some(value) => format!("{} = {value}", self.property),
        }
    }
}

impl Tree {
    /// The nearest node to `path` that exists, and the names that lead on from it.
    pub fn split_path<'p>(&self, path: &'p str) -> (&'p str, Vec<&'p str>) {
        let (mut known, mut new) = (path, Vec::new());
        while let Some((parent, name)) = known.rsplit_once('/').filter(|_| self.at(known).is_none())
        {
            new.insert(0, name);
            known = parent;
        }
        (if known.is_empty() { "/" } else { known }, new)
    }

    pub fn with_edits(mut self, edits: &[Edit]) -> Result<Self, SyntaxError> {
        let mut source = String::new();
        for edit in edits {
            if edit.value.is_none() {
                self.remove_property(&edit.node, &edit.property);
                continue;
            }
            let (known, new) = self.split_path(&edit.node);
            let opening: String = new.iter().map(|name| format!("{name} {{ ")).collect();
            let closing = "}; ".repeat(new.len());
            source += &format!("&{{{known}}} {{ {opening}{}; {closing}}};\n", edit.statement());
        }
        self.with_source(&source)
    }
}

impl Node<'_> {
    /// How source refers to it.
    pub fn reference(self) -> String {
        self.label().map_or_else(|| format!("&{{{}}}", self.path()), |label| format!("&{label}"))
    }

    /// The source of an entry that names it with these arguments.
    pub fn specifier(self, cells: &[u32]) -> String {
        let cells: String = cells.iter().map(|cell| format!(" {cell}")).collect();
        format!("<{}{cells}>", self.reference())
    }
}
