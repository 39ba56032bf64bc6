//! The lines of a listing, each with the output that it is about.

const OTHER_OUTPUTS: [&str; 10] =
    ["hdmi", "vga", "dp", "displayport", "edp", "dsi", "dvi", "dpi", "virtual", "composite"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Output {
    Lvds,
    #[default]
    Unnamed,
    Other,
}

pub struct Line<'a> {
    pub number: usize,
    pub raw: &'a str,
    /// In lower case, and without its comment.
    pub text: String,
    pub output: Output,
    /// The lines that are about one connector, or in one section, share this number.
    pub section: usize,
}

impl Line<'_> {
    pub fn words(&self) -> Vec<&str> {
        self.text.split_whitespace().collect()
    }
}

pub fn lines(listing: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::<Line>::new();
    let (mut section, mut output, mut heading) = (0, Output::Unnamed, None);
    for (raw, number) in listing.lines().zip(1..) {
        let text = uncommented(raw).to_lowercase();
        let start = text.trim_start();
        if start.starts_with("section ") || ["[output]", "crtcs:"].contains(&start.trim_end()) {
            (section, output, heading) = (section + 1, Output::Unnamed, Some(lines.len()));
        } else if let Some(named) = named_output(&text) {
            output = named;
            match heading.take() {
                // A section may name its output after its mode.
                Some(first) => lines[first..].iter_mut().for_each(|line| line.output = named),
                None => section += 1,
            }
        }
        lines.push(Line { number, raw, text, output, section });
    }
    lines
}

/// `modetest` numbers its modes as `#0`, which is no comment.
fn uncommented(line: &str) -> &str {
    let is_mode = line.contains("flags:");
    let numbered = |&(at, _): &(usize, &str)| {
        is_mode && line[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    line.match_indices('#').find(|mark| !numbered(mark)).map_or(line, |(at, _)| &line[..at])
}

/// Only where a tool starts on an output. Its properties and a log's chatter name others in passing.
fn named_output(text: &str) -> Option<Output> {
    let introduces =
        ["connected", "connector", "output", "identifier", "name=", "name =", "\tunknown\t"];
    let words = text.split(|c: char| !c.is_ascii_alphabetic());
    let mut outputs = words.filter_map(|word| match word {
        "lvds" => Some(Output::Lvds),
        _ => OTHER_OUTPUTS.contains(&word).then_some(Output::Other),
    });
    outputs.next().filter(|_| introduces.iter().any(|word| text.contains(word)))
}

/// The whole numbers that `words` starts with.
pub fn counts(words: &[&str]) -> Vec<u32> {
    words.iter().map_while(|word| word.parse().ok()).collect()
}

pub fn is_numeric(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
        && word.chars().all(|c| c.is_ascii_digit() || ".,".contains(c))
}

/// The text between the `nth` pair of quotes, from 0.
pub fn quoted(text: &str, nth: usize) -> Option<&str> {
    text.split(['"', '“', '”']).nth(2 * nth + 1)
}
