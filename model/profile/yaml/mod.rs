//! The only user of the YAML crate: text in, a tree that remembers its places out.

mod doubts;
mod syntax;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_saphyr::{DuplicateKeyPolicy, Location, Spanned};

use super::diagnostic::{Error, Place, Source};
use super::tree::{Entry, Node, Value, folded};
pub use doubts::doubts;
use syntax::{MAX_DEPTH, MAX_NODES, MAX_TEXT, explain};

pub fn parse(source: Source) -> Result<Node, Error> {
    let source = &Arc::new(respaced(source)?);
    let options = serde_saphyr::options! {
        budget: serde_saphyr::budget! {
            max_depth: MAX_DEPTH,
            max_nodes: MAX_NODES,
            max_events: 3 * MAX_NODES,
            max_total_scalar_bytes: MAX_TEXT,
            max_recorded_anchor_bytes: MAX_TEXT,
            max_aliases: 200,
            max_anchors: 200,
        },
        alias_limits: serde_saphyr::alias_limits! { max_total_replayed_events: MAX_NODES },
        // `entries` refuses them, once decimal commas are mended and in any letter case.
        duplicate_keys: DuplicateKeyPolicy::PassThrough,
        strict_booleans: true,
        with_snippet: false,
    };
    let raw = serde_saphyr::from_str_with_options::<Spanned<Raw>>(&source.text, options);
    locate(raw.map_err(|error| explain(&error, source))?, source)
}

/// Turns tabs, which YAML forbids as indentation, and the no-break spaces of pasted text into
/// spaces. Only a file that indents some lines with tabs and others with spaces is ambiguous.
fn respaced(source: Source) -> Result<Source, Error> {
    let text = source.text.replace(['\u{a0}', '\u{202f}'], " ");
    // Text that has been through the wrong code page holds these, and YAML forbids them even in a
    // comment.
    let text = text.replace(|c| ('\u{7f}'..='\u{9f}').contains(&c), "\u{fffd}");
    let first_indented_with = |blank: char| {
        let content = |line: &str| !matches!(line.trim_start().chars().next(), None | Some('#'));
        text.lines().position(|line| line.starts_with(blank) && content(line))
    };
    if let (Some(tab), Some(space)) = (first_indented_with('\t'), first_indented_with(' ')) {
        let message = format!(
            "line {} is indented with a tab and line {} with spaces; indent with spaces throughout",
            tab + 1,
            space + 1
        );
        let start = text.split_inclusive('\n').take(tab).map(str::len).sum();
        let place = Place { source: Arc::new(Source { text, ..source }), bytes: start..start + 1 };
        return Err(Error::unreadable(message, Some(place)));
    }
    // Two, so that a tab lines up with a list's `- `.
    Ok(Source { text: text.replace('\t', "  "), ..source })
}

fn place(location: Location, source: &Arc<Source>) -> Place {
    let span = location.span();
    let start = span.byte_offset().unwrap_or(0) as usize;
    Place { source: source.clone(), bytes: start..start + span.byte_len().unwrap_or(0) as usize }
}

fn locate(raw: Spanned<Raw>, source: &Arc<Source>) -> Result<Node, Error> {
    let value = match raw.value {
        Raw::Null => match place(raw.defined, source).text() {
            "null" | "Null" | "NULL" | "~" => Value::Null,
            _ => Value::Empty,
        },
        Raw::Text(text) => Value::Scalar(text),
        // As written, so that `2.0` stays a revision and `0x50` an address.
        Raw::Number(parsed) => {
            let written = source.text.get(place(raw.defined, source).bytes);
            Value::Scalar(written.filter(|text| !text.is_empty()).map_or(parsed, str::to_owned))
        }
        Raw::List(items) => {
            let items = items.into_iter().map(|item| locate(item, source));
            Value::List(items.collect::<Result<_, _>>()?)
        }
        Raw::Map(pairs) => Value::Map(entries(pairs, source)?),
    };
    Ok(Node { value, place: place(raw.referenced, source) })
}

fn entries(pairs: Pairs, source: &Arc<Source>) -> Result<Vec<Entry>, Error> {
    let (mut entries, mut seen) = (Vec::<Entry>::new(), HashSet::new());
    for (key, value) in pairs {
        let key_place = place(key.referenced, source);
        let entry = Entry { key: key.value, key_place, node: locate(value, source)? };
        if entries.last_mut().is_some_and(|last| rejoin(&mut last.node, &entry)) {
            continue;
        }
        if !seen.insert(folded(&entry.key)) {
            let message = format!("`{}` is repeated; keep one of the two", entry.key);
            return Err(Error::invalid(message, Some(entry.key_place)));
        }
        entries.push(entry);
    }
    Ok(entries)
}

/// YAML splits `{ typ: 74,25 MHz }` into `typ: 74` and an empty key `25 MHz`. If `next` is such a
/// key, puts it back on the end of `node`.
fn rejoin(node: &mut Node, next: &Entry) -> bool {
    let digit = |c: char| c.is_ascii_digit();
    let Value::Scalar(text) = &mut node.value else { return false };
    let split = matches!(next.node.value, Value::Empty)
        && node.place.bytes.end + 1 == next.key_place.bytes.start
        && text.ends_with(digit)
        && next.key.starts_with(digit);
    if split {
        text.push(',');
        text.push_str(&next.key);
        node.place.bytes.end = next.key_place.bytes.end;
    }
    split
}

type Pairs = Vec<(Spanned<String>, Spanned<Raw>)>;

enum Raw {
    Null,
    Text(String),
    Number(String),
    List(Vec<Spanned<Raw>>),
    Map(Pairs),
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(RawVisitor)
    }
}

struct RawVisitor;

impl<'de> Visitor<'de> for RawVisitor {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value, a list or a map")
    }

    fn visit_unit<E>(self) -> Result<Raw, E> {
        Ok(Raw::Null)
    }

    fn visit_none<E>(self) -> Result<Raw, E> {
        Ok(Raw::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Raw, E> {
        Ok(Raw::Text(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Raw, E> {
        Ok(Raw::Number(value.to_string()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Raw, E> {
        Ok(Raw::Number(value.to_string()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Raw, E> {
        Ok(Raw::Number(value.to_string()))
    }

    fn visit_str<E>(self, value: &str) -> Result<Raw, E> {
        Ok(Raw::Text(value.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Raw, A::Error> {
        let items = std::iter::from_fn(|| input.next_element().transpose());
        items.collect::<Result<_, _>>().map(Raw::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Raw, A::Error> {
        let pairs = std::iter::from_fn(|| input.next_entry().transpose());
        pairs.collect::<Result<_, _>>().map(Raw::Map)
    }
}
