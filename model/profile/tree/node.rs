//! The tree, its paths, and how one is laid over another.

use crate::profile::diagnostic::Place;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// Nothing follows the key, as when all under it is commented out. It changes nothing.
    Empty,
    /// A written `null`, which removes what was inherited.
    Null,
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub key_place: Place,
    pub node: Node,
}

/// Keys and keywords match in any letter case, with `-` and `_` alike.
fn fold(byte: u8) -> u8 {
    if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() }
}

pub fn folded(word: &str) -> Vec<u8> {
    word.bytes().map(fold).collect()
}

pub(super) fn same_word(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().map(fold).eq(b.bytes().map(fold))
}

impl Node {
    pub fn scalar(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar(text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn flag(&self) -> Option<bool> {
        match self.scalar()?.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => Some(true),
            "false" | "no" | "off" => Some(false),
            _ => None,
        }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self.value, Value::Empty | Value::Null)
    }

    /// This node and all within it, in the file's order.
    pub fn descendants(&self) -> Vec<&Node> {
        let items = if let Value::List(items) = &self.value { &items[..] } else { &[] };
        let children = items.iter().chain(self.entries().iter().map(|entry| &entry.node));
        std::iter::once(self).chain(children.flat_map(Self::descendants)).collect()
    }

    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Map(entries) => entries,
            _ => &[],
        }
    }

    /// The value under `key`, and the place that best stands for it: a scalar itself, else its key.
    fn child(&self, key: &str) -> Option<(&Node, &Place)> {
        if let Value::List(items) = &self.value {
            return items.get(key.parse::<usize>().ok()?).map(|item| (item, &item.place));
        }
        self.entry(key).map(|entry| (&entry.node, entry.place()))
    }

    pub(super) fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().find(|entry| same_word(&entry.key, key))
    }

    pub fn get(&self, path: &str) -> Option<&Node> {
        path.split('.').try_fold(self, |node, key| node.child(key).map(|(child, _)| child))
    }

    /// The place of `path`, or of as much of it as the file has.
    pub fn place_of(&self, path: &str) -> &Place {
        let mut found = (self, &self.place);
        for key in path.split('.') {
            match found.0.child(key) {
                Some(child) => found = child,
                None => break,
            }
        }
        found.1
    }

    pub fn remove(&mut self, path: &str) -> Option<Node> {
        let Value::Map(entries) = &mut self.value else { return None };
        let (key, rest) =
            path.split_once('.').map_or((path, None), |(key, rest)| (key, Some(rest)));
        let index = entries.iter().position(|entry| same_word(&entry.key, key))?;
        match rest {
            Some(rest) => entries[index].node.remove(rest),
            None => Some(entries.remove(index).node),
        }
    }

    /// A map's values by key, or a list's by index.
    fn children(&self) -> Vec<(String, &Node)> {
        match &self.value {
            Value::List(items) => {
                items.iter().enumerate().map(|(n, i)| (n.to_string(), i)).collect()
            }
            _ => self.entries().iter().map(|entry| (entry.key.clone(), &entry.node)).collect(),
        }
    }

    /// Each map within this node that says `assumed: true`, as its path and its figures.
    pub fn marked(&self) -> Vec<(String, String)> {
        let mut found = Vec::new();
        for (key, node) in self.children() {
            let key = String::from_utf8_lossy(&folded(&key)).into_owned();
            if node.get("assumed").is_some_and(|mark| mark.flag() == Some(true)) {
                let figure = |column| Some(format!("{column} {}", node.get(column)?.scalar()?));
                let figures: Vec<_> =
                    ["min", "typ", "max"].into_iter().filter_map(figure).collect();
                found.push((key, figures.join(", ")));
            } else {
                let inner = node.marked().into_iter();
                found.extend(inner.map(|(path, figures)| (format!("{key}.{path}"), figures)));
            }
        }
        found
    }

    /// Whether `path` has a value. A null has none.
    pub fn has(&self, path: &str) -> bool {
        self.get(path).is_some_and(|node| !node.is_absent())
    }

    /// Keeps the entries of the map at `key` that `keep` accepts.
    pub fn retain(&mut self, key: &str, keep: impl Fn(&Entry) -> bool) {
        let Value::Map(entries) = &mut self.value else { return };
        let entry = entries.iter_mut().find(|entry| same_word(&entry.key, key));
        if let Some(Value::Map(inner)) = entry.map(|entry| &mut entry.node.value) {
            inner.retain(keep);
        }
    }

    /// Whether it leaves none of the values of `base` to be inherited.
    pub fn restates(&self, base: &Node) -> bool {
        let is_remark = |key| ["assumed", "symbol"].iter().any(|word| same_word(key, word));
        let restated =
            |old: &Entry| self.entry(&old.key).is_some_and(|new| new.node.restates(&old.node));
        match self.value {
            Value::Empty => false,
            Value::Map(_) => base.entries().iter().filter(|old| !is_remark(&old.key)).all(restated),
            _ => true,
        }
    }

    /// The path and the place of each value that is `word`.
    pub fn find(&self, word: &str) -> Vec<(String, &Place)> {
        let mut found = Vec::new();
        for (key, node) in self.children() {
            if node.scalar() == Some(word) {
                found.push((key.clone(), &node.place));
            }
            let inner = node.find(word).into_iter();
            found.extend(inner.map(|(path, place)| (format!("{key}.{path}"), place)));
        }
        found
    }

    /// Lays this node over `base`: maps merge key by key, a null removes its key, an empty key
    /// inherits, and anything else replaces.
    pub fn lay_over(&mut self, mut base: Node) {
        if let Value::Empty = self.value {
            *self = base;
            return;
        }
        let is_guess = base.get("assumed").is_some_and(|mark| mark.scalar().is_some());
        if is_guess && self.restates(&base) {
            base.remove("assumed");
        }
        let (Value::Map(entries), Value::Map(inherited)) = (&mut self.value, base.value) else {
            return;
        };
        for old in inherited {
            match entries.iter_mut().find(|entry| same_word(&entry.key, &old.key)) {
                Some(entry) => entry.node.lay_over(old.node),
                None => entries.push(old),
            }
        }
    }

    /// The same content as JSON, which is also YAML and so reads back with the same parser.
    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Empty | Value::Null => serde_json::Value::Null,
            Value::Scalar(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Self::to_json).collect(),
            Value::Map(entries) => {
                entries.iter().map(|entry| (entry.key.clone(), entry.node.to_json())).collect()
            }
        }
    }
}

impl Entry {
    pub(super) fn place(&self) -> &Place {
        match self.node.value {
            Value::Scalar(_) => &self.node.place,
            _ => &self.key_place,
        }
    }
}
