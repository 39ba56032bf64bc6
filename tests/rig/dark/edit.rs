//! A change to a tree, as source to put after the tree's own.

pub struct Edit {
    pub source: String,
    /// A report is right if it names any of these nodes.
    pub culprits: Vec<String>,
}

impl Edit {
    /// Writes `body` in the node, which is the culprit.
    pub fn at(node: &str, body: &str) -> Self {
        Self { source: String::new(), culprits: vec![node.to_owned()] }.and(node, body)
    }

    /// Adds a node, which is the culprit.
    pub fn add(parent: &str, name: &str, body: &str) -> Self {
        Self::at(parent, &format!("{name} {{ {body} }};")).blame(&format!("{parent}/{name}"))
    }

    pub fn disable(node: &str) -> Self {
        Self::at(node, r#"status = "disabled";"#)
    }

    /// Also writes `body` in another node.
    pub fn and(mut self, node: &str, body: &str) -> Self {
        let node = if node.is_empty() { "/" } else { node };
        self.source += &format!("&{{{node}}} {{ {body} }};\n");
        self
    }

    /// Both edits, and the culprits of both.
    pub fn with(mut self, other: Self) -> Self {
        self.source += &other.source;
        self.culprits.extend(other.culprits);
        self
    }

    /// The culprit is this node, and not the one that was edited.
    pub fn blame(self, node: &str) -> Self {
        Self { culprits: vec![node.to_owned()], ..self }
    }

    /// It is as right to name this node.
    pub fn or(mut self, node: &str) -> Self {
        self.culprits.push(node.to_owned());
        self
    }
}

/// Cells as they are written between `<` and `>`.
pub fn cells(cells: &[u32]) -> String {
    cells.iter().map(u32::to_string).collect::<Vec<_>>().join(" ")
}
