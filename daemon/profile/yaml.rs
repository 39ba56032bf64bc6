//! The only user of the YAML crate: text in, a tree that remembers its places out.

use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_saphyr::{Location, Spanned};

use super::diagnostic::{Error, Place, Source};
use super::tree::{Entry, Node, Value};

const MAX_DEPTH: usize = 16;
const MAX_NODES: usize = 20_000;

pub fn parse(source: &Arc<Source>) -> Result<Node, Error> {
    let options = serde_saphyr::options! {
        budget: serde_saphyr::budget! {
            max_depth: MAX_DEPTH,
            max_nodes: MAX_NODES,
            max_events: 3 * MAX_NODES,
            max_aliases: 200,
            max_anchors: 200,
        },
        alias_limits: serde_saphyr::alias_limits! { max_total_replayed_events: MAX_NODES },
        strict_booleans: true,
        with_snippet: false,
    };
    serde_saphyr::from_str_with_options::<Spanned<Raw>>(&untabbed(&source.text), options)
        .map(|raw| locate(raw, source))
        .map_err(|error| explain(&error, source))
}

/// YAML forbids tabs as indentation. Where no line mixes them with spaces they can only mean one
/// thing, and one space each keeps every place where it is.
fn untabbed(text: &str) -> String {
    let spaced = |line: &str| line.trim_start_matches('\t').starts_with(' ');
    let content = |line: &&str| !line.trim_start().starts_with('#') && !line.trim().is_empty();
    match text.lines().filter(content).any(spaced) {
        true => text.to_owned(),
        false => text.replace('\t', " "),
    }
}

fn explain(error: &serde_saphyr::Error, source: &Arc<Source>) -> Error {
    use serde_saphyr::Error as E;
    let place = error.location().map(|location| place(location, source));
    let message = match error.original_error() {
        E::DuplicateMappingKey { key, .. } => {
            let key = key.as_deref().unwrap_or("this key");
            return Error::invalid(format!("`{key}` is repeated; keep one of the two"), place);
        }
        E::Budget { .. }
        | E::AliasReplayLimitExceeded { .. }
        | E::AliasExpansionLimitExceeded { .. }
        | E::AliasReplayStackDepthExceeded { .. } => format!(
            "too much nesting or alias expansion; the limits are {MAX_DEPTH} levels deep and \
             {MAX_NODES} values"
        ),
        E::MultipleDocuments { .. } => "a second YAML document; keep one to a file".to_owned(),
        other => {
            let text = other.to_string();
            format!("not valid YAML: {}", text.split(" at line ").next().unwrap_or(&text))
        }
    };
    match place {
        Some(_) => Error::unreadable(message, place),
        None => Error::unreadable(format!("{}: {message}", source.name), None),
    }
}

fn place(location: Location, source: &Arc<Source>) -> Place {
    let span = location.span();
    let start = span.byte_offset().unwrap_or(0) as usize;
    Place { source: source.clone(), bytes: start..start + span.byte_len().unwrap_or(0) as usize }
}

fn locate(raw: Spanned<Raw>, source: &Arc<Source>) -> Node {
    let value = match raw.value {
        Raw::Null => Value::Null,
        Raw::Text(text) => Value::Scalar(text),
        // As written, so that `2.0` stays a revision and `0x50` an address.
        Raw::Number(parsed) => {
            let written = source.text.get(place(raw.defined, source).bytes);
            Value::Scalar(written.filter(|text| !text.is_empty()).map_or(parsed, str::to_owned))
        }
        Raw::List(items) => {
            Value::List(items.into_iter().map(|item| locate(item, source)).collect())
        }
        Raw::Map(pairs) => {
            let entry = |(key, value): (Spanned<String>, Spanned<Raw>)| Entry {
                key_place: place(key.defined, source),
                key: key.value,
                node: locate(value, source),
            };
            Value::Map(pairs.into_iter().map(entry).collect())
        }
    };
    Node { value, place: place(raw.referenced, source) }
}

enum Raw {
    Null,
    Text(String),
    Number(String),
    List(Vec<Spanned<Raw>>),
    Map(Vec<(Spanned<String>, Spanned<Raw>)>),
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
