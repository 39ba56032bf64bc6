//! Writes device tree source. Text that goes through `string` or `comment` stays text.

use std::fmt::{Display, Write};

use paneld_model::text::one_line;

const COMMENT_WIDTH: usize = 96;

#[derive(Default)]
pub struct Source {
    text: String,
    depth: usize,
    /// Where the text ended after the last heading.
    under_heading: usize,
    /// While the root is being written, the children that it already has.
    taken: Vec<String>,
}

impl Source {
    pub fn finish(self) -> String {
        self.text
    }

    /// A child whose name is `taken` gets a number after it.
    pub fn root(&mut self, taken: Vec<String>, content: impl FnOnce(&mut Self)) {
        self.taken = taken;
        self.node("&{/}", content);
        self.taken.clear();
    }

    pub fn node(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        let is_taken =
            |name: &str| self.taken.iter().any(|old| name.rsplit(' ').next() == Some(old));
        let numbered = (2..).map(|number| format!("{name}-{number}"));
        let mut names = std::iter::once(name.to_owned()).chain(numbered);
        let name =
            names.find(|name| self.depth != 1 || !is_taken(name)).expect("numbers never end");
        self.gap();
        self.line(&format!("{name} {{"));
        self.depth += 1;
        content(self);
        self.depth -= 1;
        self.line("};");
    }

    /// A node whose name ends in its number, which `reg` must repeat.
    pub fn numbered(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        self.node(name, |out| {
            out.reg(name);
            content(out);
        });
    }

    fn reg(&mut self, name: &str) {
        let number = name.split_once('@').and_then(|(_, at)| u32::from_str_radix(at, 16).ok());
        number.into_iter().for_each(|number| self.cells("reg", number));
    }

    /// `dtc` checks an overlay alone, so it must repeat what the tree already says of a node.
    pub fn numbered_children(&mut self) {
        self.cells("#address-cells", 1);
        self.cells("#size-cells", 0);
    }

    /// The nodes down to an endpoint, which gets `label` and is joined to the label `remote`.
    pub fn nested(&mut self, path: &[&str], label: &str, remote: &str) {
        let [name, rest @ ..] = path else { return };
        if name.contains('@') {
            self.numbered_children();
        }
        match rest {
            [] => self.node(&format!("{label}: {name}"), |out| {
                out.reg(name);
                out.cells("remote-endpoint", format!("&{remote}"));
            }),
            _ => self.numbered(name, |out| out.nested(rest, label, remote)),
        }
    }

    /// A whole fragment on one line. Several in a row stand together.
    pub fn status(&mut self, target: &str, status: &str) {
        if !self.text.ends_with("\"; };\n") {
            self.gap();
        }
        self.line(&format!("&{target} {{ status = \"{status}\"; }};"));
    }

    /// A comment on the fragment that follows.
    pub fn heading(&mut self, text: &str) {
        self.gap();
        self.comment(&[text]);
        self.under_heading = self.text.len();
    }

    /// Source of the form `a = <1>; b;`, a property to a line.
    pub fn properties(&mut self, source: &str) {
        let properties = source.split_inclusive(';').map(str::trim);
        properties.filter(|property| !property.is_empty()).for_each(|property| self.line(property));
    }

    pub fn flag(&mut self, name: &str) {
        self.line(&format!("{name};"));
    }

    pub fn cells(&mut self, name: &str, cells: impl Display) {
        self.line(&format!("{name} = <{cells}>;"));
    }

    /// A property of several groups of cells, each on its own line with a remark.
    pub fn rows(&mut self, name: &str, rows: &[(String, String)]) {
        self.line(&format!("{name} ="));
        for (index, (cells, remark)) in rows.iter().enumerate() {
            let end = if index + 1 == rows.len() { ';' } else { ',' };
            self.line(&format!("\t<{cells}>{end} // {remark}"));
        }
    }

    pub fn string(&mut self, name: &str, value: &str) {
        self.strings(name, &[value]);
    }

    pub fn strings(&mut self, name: &str, values: &[&str]) {
        let values: Vec<_> = values.iter().map(|value| quoted(value)).collect();
        self.line(&format!("{name} = {};", values.join(", ")));
    }

    pub fn comment(&mut self, paragraphs: &[impl AsRef<str>]) {
        for paragraph in paragraphs {
            let mut line = String::from("//");
            for word in paragraph.as_ref().split_whitespace() {
                // Should the file meet the C preprocessor, a backslash would join two lines.
                let word = one_line(word).replace('\\', "/");
                if line.len() > 2 && line.len() + word.len() >= COMMENT_WIDTH {
                    self.line(&std::mem::replace(&mut line, String::from("//")));
                }
                line = format!("{line} {word}");
            }
            self.line(&line);
        }
    }

    /// Source from a board file. YAML indents by two spaces, and device trees by tabs.
    pub fn verbatim(&mut self, source: &str) {
        self.gap();
        for line in source.trim_end().lines() {
            let code = line.trim_start_matches(' ');
            self.line(&format!("{}{code}", "\t".repeat((line.len() - code.len()) / 2)));
        }
    }

    fn gap(&mut self) {
        if self.text.len() != self.under_heading && !self.text.ends_with("{\n") {
            self.text.push('\n');
        }
    }

    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n('\t', self.depth));
        self.text.push_str(line);
        self.text.push('\n');
    }
}

fn quoted(value: &str) -> String {
    let mut text = String::new();
    for byte in value.bytes() {
        match byte {
            b' '..=b'~' if !b"\"\\".contains(&byte) => text.push(byte.into()),
            _ => write!(text, "\\x{byte:02x}").expect("a String takes any write"),
        }
    }
    format!("\"{text}\"")
}
