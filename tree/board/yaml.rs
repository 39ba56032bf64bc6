//! Writes commented YAML. Whatever comes from a tree stays a value or a comment.

use crate::devicetree::Gpio;
use paneld_model::text::one_line;

const COMMENT_WIDTH: usize = 98;

#[derive(Default)]
pub struct Yaml {
    pub text: String,
    pub assumed: Vec<(&'static str, &'static str)>,
}

/// In quotes, unless YAML takes it as it is even inside braces.
pub fn scalar(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "/@._-".contains(c);
    let is_word =
        text.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '/') && text != "null";
    match is_word && text.chars().all(plain) {
        true => text.to_owned(),
        false => serde_json::Value::from(one_line(text)).to_string(),
    }
}

/// The keys that say where a line is.
pub fn place(gpio: Gpio) -> String {
    let inverted = if gpio.active_low { ", inverted: true" } else { "" };
    format!("chip: {}, offset: {}{inverted}", scalar(&gpio.controller.chip_name()), gpio.offset)
}

pub fn wire(gpio: Gpio) -> String {
    format!("{{ {} }}", place(gpio))
}

impl Yaml {
    pub fn line(&mut self, line: &str) {
        self.text += &format!("{line}\n");
    }

    pub fn remarked(&mut self, line: &str, remark: &str) {
        self.line(&format!("{line} # {}", one_line(remark)));
    }

    /// `lead` starts the first line, and is blanked after its `#` on the others.
    pub fn comment(&mut self, lead: &str, text: &str) {
        let mut line = lead.to_owned();
        for word in one_line(text).split_whitespace() {
            if line.len() + word.len() >= COMMENT_WIDTH {
                let deeper = if lead.ends_with('#') { "" } else { "  " };
                self.line(&std::mem::replace(&mut line, format!("{lead}{deeper}")));
            }
            line = format!("{line} {word}");
        }
        self.line(&line);
    }
}
