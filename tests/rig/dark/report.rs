//! `panelctl audit`, as these tests read it.

use std::fmt;
use std::process::Command;

use serde_json::Value;

use super::kinds::Effect;
use crate::boards::tree::Tree;
use crate::support::{Scratch, panelctl, run};

/// What to audit, other than the tree.
#[derive(Clone, Copy, Default)]
pub struct Audit<'a> {
    pub profile: Option<&'a str>,
    /// The panel, in a tree that has several.
    pub node: Option<&'a str>,
}

pub struct Report {
    pub answer: String,
    pub causes: Vec<Cause>,
}

#[derive(PartialEq)]
pub struct Cause {
    pub gravity: String,
    pub node: String,
    pub property: String,
    pub sentence: String,
}

impl Audit<'_> {
    /// Fails if `audit` gives no answer, or one that its exit code contradicts.
    pub fn of(self, tree: &str) -> Result<Report, String> {
        let json = self.run(tree, &[])?;
        let cause = |cause: &Value| {
            let [gravity, node, property, sentence] =
                ["gravity", "node", "property", "sentence"].map(|key| text(&cause[key]));
            Cause { gravity, node, property, sentence }
        };
        let causes = json["causes"].as_array().ok_or("no causes")?.iter().map(cause).collect();
        Ok(Report { answer: text(&json["answer"]), causes })
    }

    /// Returns the path of the mended tree. That is the work of dtc and fdtoverlay on the overlay,
    /// unless an edit is beyond any overlay.
    pub fn fix(self, scratch: &Scratch, tree: &str) -> Result<String, String> {
        let [source, overlay, applied, merged] =
            ["fix.dtso", "fix.dtbo", "applied.dtb", "merged.dtb"].map(|name| scratch.path(name));
        let fix = &self.run(tree, &["--fix", &source, "--dtb", &merged])?["fix"];
        let beyond_overlays = fix["only_merged"].as_array().map_or(&[][..], Vec::as_slice);
        if !beyond_overlays.is_empty() {
            let has_symbols = Tree::read(tree).nodes.contains_key("/__symbols__");
            let is_removal = |edit: &Value| edit["value"].is_null();
            if has_symbols && !beyond_overlays.iter().any(is_removal) {
                return Err(format!("an overlay could have made {beyond_overlays:?}"));
            }
            return Ok(merged);
        }
        if fix["overlay"].is_null() {
            return Err(format!("--fix made no edit, and left {}", fix["left"]));
        }
        tool("dtc", &["-q", "-@", "-I", "dts", "-o", &overlay, &source])?;
        tool("fdtoverlay", &["-i", tree, "-o", &applied, &overlay])?;
        Ok(applied)
    }

    fn run(self, tree: &str, options: &[&str]) -> Result<Value, String> {
        let mut arguments = vec!["audit", "--json"];
        arguments.extend(self.profile.into_iter().chain([tree]));
        arguments.extend(self.node.into_iter().flat_map(|node| ["--node", node]));
        let run = panelctl(&[&arguments, options].concat());
        let json: Value = serde_json::from_str(&run.stdout)
            .map_err(|_| format!("exit {:?}: {}", run.code, run.stderr.trim()))?;
        match (text(&json["answer"]).as_str(), run.code) {
            ("holds", Some(0)) | ("dark" | "breaks", Some(1)) | ("not_judged", Some(1 | 2)) => {
                Ok(json)
            }
            (answer, code) => Err(format!("exit {code:?} with the answer `{answer}`")),
        }
    }
}

impl Report {
    /// Whether it says what it should of an edit, beyond what it says of the unedited `control`.
    pub fn agrees(
        &self,
        effect: Effect,
        culprits: &[String],
        control: &Self,
    ) -> Result<(), String> {
        let new: Vec<_> =
            self.causes.iter().filter(|cause| !control.causes.contains(cause)).collect();
        let blames = |gravity| {
            new.iter().any(|cause| cause.gravity == gravity && culprits.contains(&cause.node))
        };
        let is_right = match effect {
            Effect::Certain | Effect::InProfile | Effect::Open => {
                self.answer == "dark" && blames("dark")
            }
            Effect::Doubtful | Effect::Unsound => self.answer != "holds" && blames("limit"),
            Effect::Harmless => {
                new.is_empty() && ["holds", &control.answer].contains(&&*self.answer)
            }
        };
        if !is_right {
            return Err(format!("`{}`, with {new:?}; the edit is at {culprits:?}", self.answer));
        }
        Ok(())
    }
}

impl fmt::Debug for Cause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} at {}: {}", self.gravity, self.node, self.sentence)
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

fn tool(name: &str, arguments: &[&str]) -> Result<(), String> {
    let run = run(Command::new(name).args(arguments));
    if run.code != Some(0) {
        return Err(format!("{name} refuses the fix: {}", run.stderr.trim()));
    }
    Ok(())
}
