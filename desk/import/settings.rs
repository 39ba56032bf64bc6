//! The properties of a node, or the keys of an `.ini` file's section, with a mark on each that a
//! reader has asked for. What is left unmarked is what the import did not understand.

use std::cell::Cell;

use super::error::Error;
use super::sequence::Delay;
use paneld_tree::devicetree::Node;

/// Properties that tie a node into its tree or its SoC, and say nothing of the panel. A `*` stands
/// for any text.
const PLUMBING: &str = "compatible status name device_type phandle linux,phandle reg reg-names \
    #* pinctrl* clocks clock-names assigned-clock* resets reset-names interrupt* phys phy-names \
    power-domain* iommus dma* ranges remote-endpoint native-mode pwm-names bootph-* u-boot,* \
    gpr *,grf *,syscon";

#[derive(Debug)]
pub struct Settings {
    pub place: String,
    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    key: String,
    value: Value,
    understood: Cell<bool>,
}

#[derive(Debug)]
enum Value {
    /// A flag has none.
    Numbers(Vec<u32>),
    Text(String),
}

impl Settings {
    pub fn of_node(node: Node) -> Self {
        let mut settings = Self { place: node.path(), entries: Vec::new() };
        for (key, bytes) in node.properties() {
            let printable = |byte: &u8| (b' '..=b'~').contains(byte);
            // Four bytes that read as text are far more often text than so large a number.
            let is_text = bytes.strip_suffix(&[0]).is_some_and(|text| {
                text.split(|&byte| byte == 0).all(|it| !it.is_empty() && it.iter().all(printable))
            });
            let text = || node.strings(key).collect::<Vec<_>>().join(", ");
            let value = if is_text { Value::Text(text()) } else { Value::Numbers(node.cells(key)) };
            settings.push(key, value);
        }
        PLUMBING.split(' ').for_each(|pattern| settings.understand(pattern));
        settings
    }

    /// Each section of an `.ini` file, after one for the keys that come before any.
    pub fn of_ini(text: &str) -> Vec<Self> {
        let mut sections = vec![Self { place: "the first lines".to_owned(), entries: Vec::new() }];
        for line in text.lines() {
            let line = line.split([';', '#']).next().and_then(|it| it.split("//").next());
            let line = line.unwrap_or_default().trim();
            if line.starts_with('[') && line.ends_with(']') {
                sections.push(Self { place: line.to_owned(), entries: Vec::new() });
            } else if let (Some((key, value)), Some(section)) =
                (line.split_once('='), sections.last_mut())
            {
                let value = value.trim().trim_end_matches(',').trim_matches('"');
                let value = match integer(value) {
                    Some(number) => Value::Numbers(vec![number]),
                    None => Value::Text(value.to_owned()),
                };
                section.push(key.trim(), value);
            }
        }
        sections
    }

    fn push(&mut self, key: &str, value: Value) {
        let blank = matches!(&value, Value::Text(text) if text.is_empty());
        if !blank {
            self.entries.push(Entry { key: key.to_owned(), value, understood: Cell::new(false) });
        }
    }

    /// The last of a repeated key counts, and the others stay unmarked.
    fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.key.eq_ignore_ascii_case(key))
    }

    /// Marks the key only if `read` can make sense of its value.
    fn take<'a, T>(&'a self, key: &str, read: impl Fn(&'a Value) -> Option<T>) -> Option<T> {
        let entry = self.entry(key)?;
        read(&entry.value).inspect(|_| entry.understood.set(true))
    }

    /// Does not mark the key.
    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    /// Marks keys that were read by other means, or that have no bearing on a profile.
    pub fn understand(&self, pattern: &str) {
        let matches = |key: &str| match pattern.split_once('*') {
            Some((start, end)) => key.starts_with(start) && key.ends_with(end),
            None => key.eq_ignore_ascii_case(pattern),
        };
        self.entries.iter().filter(|it| matches(&it.key)).for_each(|it| it.understood.set(true));
    }

    pub fn numbers(&self, key: &str) -> Option<&[u32]> {
        self.take(key, |value| if let Value::Numbers(all) = value { Some(&all[..]) } else { None })
    }

    pub fn array<const N: usize>(&self, key: &str) -> Option<[u32; N]> {
        self.take(key, |value| match value {
            Value::Numbers(all) => all[..].try_into().ok(),
            Value::Text(_) => None,
        })
    }

    pub fn number(&self, key: &str) -> Option<u32> {
        self.array(key).map(|[number]| number)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.take(key, |value| if let Value::Text(text) = value { Some(&text[..]) } else { None })
    }

    /// The meaning of a number that stands for one of `choices`.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(u32, T)]) -> Option<T> {
        self.take(key, |value| {
            let Value::Numbers(all) = value else { return None };
            choices.iter().find(|(code, _)| all[..] == [*code]).map(|(_, meaning)| *meaning)
        })
    }

    /// It is there with no value, or with one that is not 0.
    pub fn is_set(&self, key: &str) -> bool {
        self.numbers(key).is_some_and(|all| all != [0])
    }

    pub fn delay_ms(&self, key: &str) -> Delay {
        Delay::ms(self.number(key), key)
    }

    pub fn required<const N: usize>(&self, key: &str) -> Result<[u32; N], Error> {
        self.array(key).ok_or_else(|| match (self.has(key), N) {
            (false, _) => Error::Missing(key.to_owned()),
            (true, 1) => Error::malformed(key, "be a whole number"),
            (true, _) => Error::malformed(key, format!("have {N} numbers")),
        })
    }

    /// The warning that lists what no reader has marked.
    pub fn left_out(&self) -> Option<String> {
        let unmarked = self.entries.iter().filter(|entry| !entry.understood.get());
        let list: Vec<_> = unmarked.map(Entry::shown).collect();
        let place = &self.place;
        (!list.is_empty())
            .then(|| format!("not understood in {place}, and left out: {}", list.join(", ")))
    }
}

impl Entry {
    fn shown(&self) -> String {
        let key = &self.key;
        match &self.value {
            Value::Numbers(all) => match all[..] {
                [] => key.clone(),
                [number] => format!("{key} = {number}"),
                _ if all.len() > 8 => format!("{key} ({} numbers)", all.len()),
                _ => format!("{key} = {all:?}"),
            },
            Value::Text(text) => format!("{key} = \"{text:.40}\""),
        }
    }
}

fn integer(text: &str) -> Option<u32> {
    match text.to_ascii_lowercase().as_str() {
        "true" => Some(1),
        "false" => Some(0),
        text => text
            .strip_prefix("0x")
            .map_or_else(|| text.parse(), |hex| u32::from_str_radix(hex, 16))
            .ok(),
    }
}
