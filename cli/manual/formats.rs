//! A file format's man page, from its schema.

use clap_mangen::roff::{Roff, bold, italic, roman};
use serde_json::Value;

use crate::schema::{FileKind, forms, has_type};

const SYNTAX: [&str; 3] = [
    "The file is YAML, of at most 1 MiB. Keys and keywords match in any letter case. Quantities \
     carry their units, as in 74.25 MHz, 500 ms and 20 %. `panelctl check` points at whatever is \
     wrong, and `panelctl schema` describes the format to an editor.",
    "With `extends`, a file states only what differs from another: maps merge key by key, a list \
     or a single value replaces the old one, and null removes it.",
    "Limits are written { min: ..., typ: ..., max: ... }, and any of the three may be left out. \
     They also take `symbol`, the datasheet's name for them, and `assumed: true` where the \
     figures are not the datasheet's own. Below, [] stands for each item of a list, and * for a \
     name of your choice.",
];

pub fn page(name: &str, kind: FileKind, source: &str) -> String {
    let summary = match kind {
        FileKind::Panel => "a panel profile: one datasheet, and nothing of any board",
        FileKind::Board => "a board file: the wiring between a board and a panel",
        FileKind::Config => "/etc/paneld/paneld.yaml: which panel, which board, and your tuning",
    };
    let mut page = Roff::new();
    page.control("TH", [name, "5", "\"\"", source]);
    page.control("SH", ["NAME"]).text([roman(format!("{name} - {summary}"))]);
    page.control("SH", ["DESCRIPTION"]);
    for paragraph in SYNTAX {
        page.control("PP", []).text([roman(plain(paragraph))]);
    }
    page.control("SH", ["KEYS"]);
    let root = kind.declared();
    keys(&mut page, &root, &root, "");
    page.render()
}

/// Describes every key inside `schema`, at any depth.
fn keys(page: &mut Roff, root: &Value, schema: &Value, path: &str) {
    for form in forms(root, schema).into_iter().filter(|form| !is_limits(form)) {
        for (keyword, step) in [("items", "[]"), ("additionalProperties", ".*")] {
            if let Some(inner) = form.get(keyword) {
                keys(page, root, inner, &format!("{path}{step}"));
            }
        }
        for (key, inner) in form["properties"].as_object().into_iter().flatten() {
            let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
            let required =
                form["required"].as_array().is_some_and(|all| all.contains(&key[..].into()));
            let note = if required { " (required)" } else { "" };
            page.control("TP", []);
            page.text([bold(&path), roman(": "), italic(shape(root, inner)), roman(note)]);
            page.text([roman(meaning(root, inner))]);
            keys(page, root, inner, &path);
        }
    }
}

fn is_limits(form: &Value) -> bool {
    ["min", "typ", "max"].iter().all(|key| form["properties"].get(key).is_some())
}

fn shape(root: &Value, schema: &Value) -> String {
    let one = |form: &Value| {
        let is = |name: &str| has_type(&form["type"], name);
        if let Some(words) = form["enum"].as_array() {
            return words.iter().map(word).collect::<Vec<_>>().join(" | ");
        }
        match (form.get("const"), form["examples"].get(0)) {
            (Some(only), _) => word(only),
            (_, Some(example)) => quantity(&word(example)),
            _ if is_limits(form) => {
                format!("limits, each {}", shape(root, &form["properties"]["min"]))
            }
            _ if is("array") => format!("a list, each {}", shape(root, &form["items"])),
            _ if is("object") => "a map".to_owned(),
            _ if is("boolean") => "true | false".to_owned(),
            _ if is("integer") => "a whole number".to_owned(),
            _ if is("number") => "a number".to_owned(),
            _ => "text".to_owned(),
        }
    };
    forms(root, schema).into_iter().map(one).collect::<Vec<_>>().join(" | ")
}

/// The key's own description, or else its type's, and what each of its keywords means.
fn meaning(root: &Value, schema: &Value) -> String {
    let forms = forms(root, schema);
    let section = forms.iter().find(|form| has_type(&form["type"], "object") && !is_limits(form));
    let own = schema["description"].as_str().or_else(|| section?["description"].as_str());
    let keywords = forms.iter().filter(|_| forms.len() > 1).filter_map(|form| {
        Some(format!("{}: {}", word(form.get("const")?), form["description"].as_str()?))
    });
    let sentences: Vec<_> = own.map(str::to_owned).into_iter().chain(keywords).collect();
    plain(&sentences.join(" "))
}

fn quantity(example: &str) -> String {
    let names =
        [("Hz", "a frequency"), ("ms", "a time"), ("mm", "a length"), ("°C", "a temperature")];
    let named = names.iter().find(|(unit, _)| example.ends_with(unit));
    named.map_or_else(|| format!("as in {example}"), |(_, name)| (*name).to_owned())
}

fn word(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn plain(markdown: &str) -> String {
    markdown.replace('`', "").replace('\n', " ")
}
