//! `panelctl schema`

use std::fs;
use std::path::PathBuf;

use clap::ValueEnum;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use super::{Context, Failure, Result, output};
use paneld_model::profile::{Board, Config, Kind, Panel};

/// Print the JSON Schema of the YAML files, for editors
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Default: one schema that takes any of the three
    kind: Option<FileKind>,
    /// Write panel.json, board.json and config.json into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "kind")]
    write: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum FileKind {
    Panel,
    Board,
    Config,
}

pub fn run(args: Args, _: &Context) -> Result {
    let Some(folder) = args.write else {
        return output::json(&args.kind.map_or_else(any_kind, FileKind::schema));
    };
    fs::create_dir_all(&folder).map_err(|error| Failure::unwritable(&folder, error))?;
    for kind in FileKind::value_variants() {
        let path = folder.join(format!("{}.json", kind.name()));
        let text = format!("{:#}\n", kind.schema());
        fs::write(&path, text).map_err(|error| Failure::unwritable(&path, error))?;
    }
    Ok(())
}

impl FileKind {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The keys as the types declare them, and `extends`.
    pub fn declared(self) -> Value {
        // The newest draft that editors all know.
        let generator = SchemaSettings::draft07().into_generator();
        let (kind, mut root) = match self {
            Self::Panel => (Kind::Panel, generator.into_root_schema_for::<Panel>().to_value()),
            Self::Board => (Kind::Board, generator.into_root_schema_for::<Board>().to_value()),
            Self::Config => (Kind::Config, generator.into_root_schema_for::<Config>().to_value()),
        };
        root["title"] = format!("paneld {kind}").into();
        root["properties"]["version"] =
            json!({ "description": "The format's version.", "const": 1 });
        root["properties"]["extends"] = json!({
            "description": format!(
                "The {kind} that this one changes: a shipped one's name, or a path from this \
                 file's folder."
            ),
            "type": "string",
        });
        let mut required = root["required"].as_array().cloned().unwrap_or_default();
        required.retain(|key| key != "version");
        required.insert(0, "version".into());
        root["required"] = required.into();
        root
    }

    /// A file that extends another may leave any key out, so keys are required only without
    /// `extends`.
    fn schema(self) -> Value {
        let mut root = self.declared();
        let required = required(&root, &root);
        relax(&mut root);
        root["if"] = json!({ "required": ["extends"] });
        root["else"] = required;
        root
    }
}

fn any_kind() -> Value {
    let mut all = json!({ "$schema": null, "title": "paneld's files" });
    let (mut kinds, mut definitions) = (Vec::new(), Map::new());
    for kind in FileKind::value_variants() {
        let Value::Object(mut schema) = kind.schema() else { continue };
        all["$schema"] = schema.shift_remove("$schema").into();
        if let Some(Value::Object(own)) = schema.shift_remove("definitions") {
            definitions.extend(own);
        }
        kinds.push(schema);
    }
    (all["anyOf"], all["definitions"]) = (kinds.into(), definitions.into());
    all
}

/// The forms that a value may take, with references followed and null left out.
pub fn forms<'a>(root: &'a Value, schema: &'a Value) -> Vec<&'a Value> {
    if let Some(target) = schema["$ref"].as_str().and_then(|to| root.pointer(to.get(1..)?)) {
        return forms(root, target);
    }
    match ["allOf", "anyOf", "oneOf"].iter().find_map(|key| schema[key].as_array()) {
        Some(choices) => choices.iter().flat_map(|choice| forms(root, choice)).collect(),
        None if schema["type"] == "null" => Vec::new(),
        None => vec![schema],
    }
}

/// A schema of nothing but the required keys, at every depth.
fn required(root: &Value, schema: &Value) -> Value {
    let [form] = forms(root, schema)[..] else { return json!({}) };
    let keys = form["properties"].as_object().into_iter().flatten();
    let inner = keys.map(|(key, schema)| (key.clone(), required(root, schema)));
    let mut found = json!({
        "required": form["required"],
        "properties": inner.filter(|(_, schema)| *schema != json!({})).collect::<Value>(),
        "items": form.get("items").map(|items| required(root, items)),
    });
    if let Some(parts) = found.as_object_mut() {
        parts.retain(|_, part| !part.is_null() && *part != json!({}));
    }
    found
}

/// Takes what the reader takes: any key left out or null, and text that looks like a number.
fn relax(schema: &mut Value) {
    let Some(object) = schema.as_object_mut() else { return };
    object.shift_remove("required");
    let free_text = !["pattern", "enum", "const"].iter().any(|key| object.contains_key(*key));
    for (keyword, inner) in object {
        match (keyword.as_str(), inner) {
            ("type", types) if free_text && has_type(types, "string") => add_type(types, "number"),
            ("definitions", Value::Object(named)) => named.values_mut().for_each(relax),
            ("properties", Value::Object(named)) => {
                named.values_mut().for_each(relax);
                named.values_mut().for_each(allow_null);
            }
            ("additionalProperties", inner @ Value::Object(_)) => {
                relax(inner);
                allow_null(inner);
            }
            ("items", inner) => relax(inner),
            ("allOf" | "anyOf" | "oneOf", Value::Array(list)) => list.iter_mut().for_each(relax),
            _ => {}
        }
    }
}

fn allow_null(schema: &mut Value) {
    let Some(object) = schema.as_object_mut() else { return };
    if let Some(types) = object.get_mut("type") {
        return add_type(types, "null");
    }
    let reference = object.shift_remove("$ref").map(|target| json!({ "$ref": target }));
    if let Some(only) = reference.or_else(|| Some(object.shift_remove("allOf")?[0].take())) {
        object.insert("anyOf".to_owned(), json!([only, { "type": "null" }]));
    }
}

pub fn has_type(types: &Value, name: &str) -> bool {
    types == name || types.as_array().is_some_and(|list| list.iter().any(|one| one == name))
}

fn add_type(types: &mut Value, name: &str) {
    match types {
        _ if has_type(types, name) => {}
        Value::Array(list) => list.push(name.into()),
        one => *one = json!([one, name]),
    }
}
