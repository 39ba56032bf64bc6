//! Finds a file by name or path, follows `extends:`, and checks the result.

use std::io::{self, Read};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::catalogue::{Kind, catalogue, catalogued, model_of, nxp_catalogue, shipped};
use super::diagnostic::{Diagnostic, Error, Findings, Place, Source};
use super::files::{Files, NoFiles};
use super::tree::{Node, Value};
use super::{Board, Linux, yaml};
use crate::text;

/// What `panelctl board` writes for a value that only the user knows.
pub const BLANK: &str = "FILL_IN";
/// The version of all three formats.
const VERSION: &str = "1";
const MAX_BYTES: u64 = 1 << 20;
const MAX_EXTENDS: usize = 16;
const MAX_FINDINGS: usize = 20;

/// One of our file formats.
pub trait Format: DeserializeOwned {
    const KIND: Kind;

    /// Whatever the types alone cannot refuse.
    fn check(&self, findings: &mut Findings);

    /// Whatever is allowed, and seldom meant.
    fn doubt(&self, _: &mut Findings) {}
}

/// A checked file, which can still point at the line of any of its values.
#[derive(Clone, Debug)]
pub struct File<T> {
    value: T,
    tree: Arc<Node>,
    /// A board file before its transmitter's description was filled in.
    stated: Arc<Node>,
    warnings: Vec<String>,
}

impl<T> Deref for File<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Format> File<T> {
    /// Loads the shipped file called `name`, or else the file at that path.
    pub fn load(name: &str, files: &dyn Files) -> Result<Self, Error> {
        Self::read(files, |chain| resolve(T::KIND, name, None, chain))
    }

    pub fn shipped(name: &str) -> Result<Self, Error> {
        Self::load(name, &NoFiles)
    }

    /// Reads `text` as the file called `name`. It can extend only a shipped file.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let source = Source { name: name.to_owned(), text: text.to_owned() };
        Self::read(&NoFiles, |chain| extended(T::KIND, source, chain))
    }

    /// Loads the file that this one names at `path`. A relative path starts beside the file that
    /// holds it.
    pub fn follow<U: Format>(
        &self,
        path: &str,
        files: &dyn Files,
    ) -> Option<Result<File<U>, Error>> {
        let node = self.tree.get(path)?;
        let name = node.scalar()?;
        Some(File::read(files, |chain| resolve(U::KIND, name, Some(&node.place), chain)))
    }

    fn read(
        files: &dyn Files,
        tree: impl FnOnce(&mut Chain) -> Result<Node, Error>,
    ) -> Result<Self, Error> {
        let mut chain = Chain { files, visited: Vec::new(), warnings: Vec::new() };
        let stated = tree(&mut chain)?;
        Self::checked(stated, chain.warnings)
    }

    fn checked(stated: Node, warnings: Vec<String>) -> Result<Self, Error> {
        let stated = Arc::new(stated);
        let mut tree = Arc::clone(&stated);
        if T::KIND == Kind::Board {
            refuse_blanks(&tree)?;
            super::transmitter::fill_in(Arc::make_mut(&mut tree))?;
        }
        let mut file = Self { value: tree.typed()?, tree, stated, warnings };
        let mut findings = Findings::default();
        file.value.check(&mut findings);
        for entry in file.tree.get("assumed").map_or(&[][..], Node::entries) {
            if entry.node.scalar().is_some() && !file.tree.has(&entry.key) {
                let message = format!("`{}` is marked assumed but is not in the file", entry.key);
                let place = Some(entry.key_place.clone());
                return Err(Error::invalid(
                    format!("{message}; correct the path or remove it"),
                    place,
                ));
            }
        }
        file.report(findings)?;
        let mut doubts = Findings::default();
        file.value.doubt(&mut doubts);
        let located = doubts.0.iter().map(|(path, doubt)| file.tree.place_of(path).remark(doubt));
        file.warnings.extend(located);
        file.warnings.truncate(MAX_FINDINGS);
        Ok(file)
    }

    /// What may be a slip, in this file or one that it extends, each with its file and line.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Fails with `findings`, if there are any, each at its line of this file.
    pub fn report(&self, findings: Findings) -> Result<(), Error> {
        if findings.is_empty() {
            return Ok(());
        }
        let locate = |(path, message): (String, String)| Diagnostic {
            message,
            place: Some(self.tree.place_of(&path).clone()),
        };
        Err(Error::Invalid(findings.0.into_iter().take(MAX_FINDINGS).map(locate).collect()))
    }

    /// The limits that say `assumed: true`, each as its path and its figures.
    pub fn marked(&self) -> Vec<(String, String)> {
        self.tree.marked()
    }

    /// The content with every `extends:` applied, in a form that `parse` reads back.
    pub fn to_json(&self) -> serde_json::Value {
        self.tree.to_json()
    }
}

impl File<Board> {
    /// The same board under another kernel, with its transmitter described anew.
    pub fn on(&self, linux: Linux) -> Result<Self, Error> {
        let text = format!("linux: '{linux}'");
        let mut named = yaml::parse(Source { name: "(command line)".to_owned(), text })?;
        let mut stated = Node::clone(&self.stated);
        stated.remove("assumed.linux");
        named.place = stated.place.clone();
        named.lay_over(stated);
        Ok(Self { warnings: self.warnings.clone(), ..Self::checked(named, Vec::new())? })
    }
}

struct Chain<'a> {
    files: &'a dyn Files,
    /// The files that `extends:` has led through so far.
    visited: Vec<PathBuf>,
    warnings: Vec<String>,
}

fn resolve(kind: Kind, name: &str, from: Option<&Place>, chain: &mut Chain) -> Result<Node, Error> {
    let files = chain.files;
    let beside = from.and_then(|place| Path::new(&place.source.name).parent());
    let path = beside.unwrap_or(Path::new("")).join(name);
    let built_in = shipped(kind).iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    // The catalogue grows with the kernel, and a new name must not hide someone's own file.
    let vendors = || nxp_catalogue().find(|it| it.0 == name).map(|(name, _, text)| (name, text));
    let listed = catalogued(name).copied().or_else(vendors);
    let built_in =
        built_in.copied().or(listed.filter(|_| kind == Kind::Panel && !files.is_file(&path)));
    let (identity, source) = match built_in {
        Some((name, text)) => {
            (name.into(), Source { name: format!("{name}.yaml"), text: text.to_owned() })
        }
        None => {
            let text = read(&path, files).map_err(|error| {
                Error::unreadable(cannot_read(kind, &path, &error, files), from.cloned())
            })?;
            let source = Source { name: path.display().to_string(), text };
            (files.identity(&path), source)
        }
    };
    let repeated = chain.visited.contains(&identity);
    chain.visited.push(identity);
    if repeated || chain.visited.len() > MAX_EXTENDS {
        let files: Vec<_> = chain.visited.iter().map(|path| path.display().to_string()).collect();
        let fault = if repeated { "forms a cycle" } else { "goes too deep" };
        let message = format!("`extends` {fault}: {}", files.join(" -> "));
        return Err(Error::invalid(message, from.cloned()));
    }
    extended(kind, source, chain)
}

fn extended(kind: Kind, source: Source, chain: &mut Chain) -> Result<Node, Error> {
    let mut tree = yaml::parse(source)?;
    if !matches!(tree.value, Value::Map(_)) {
        let name = &tree.place.source.name;
        let message = format!("{name} is not a {kind}: it holds no `key: value` lines");
        return Err(Error::unreadable(message, None));
    }
    check_version(kind, &tree)?;
    check_kind(kind, &tree)?;
    chain.warnings.extend(yaml::doubts(&tree)?);
    if let Some(parent) = tree.remove("extends") {
        let name = parent.scalar().ok_or_else(|| {
            let message = format!("`extends` takes the name or path of one {kind}");
            Error::invalid(message, Some(parent.place.clone()))
        })?;
        let mut base = resolve(kind, name, Some(&parent.place), chain)?;
        forget_moved_lines(&tree, &mut base);
        forget_answered_guesses(&tree, &mut base);
        tree.lay_over(base.clone());
        // Removing a value removes its mark too.
        let merged = tree.clone();
        tree.retain("assumed", |mark| merged.has(&mark.key) || !base.has(&mark.key));
    }
    Ok(tree)
}

/// A value that the file states is the user's own, and no longer a guess.
fn forget_answered_guesses(tree: &Node, base: &mut Node) {
    let old = base.clone();
    let answered =
        |path: &str| tree.get(path).zip(old.get(path)).is_some_and(|(new, old)| new.restates(old));
    base.retain("assumed", |mark| !answered(&mark.key));
}

/// Most keys would take the word as a name, and it would be missed until the daemon starts.
fn refuse_blanks(tree: &Node) -> Result<(), Error> {
    let blank = |(path, place): (String, &Place)| Diagnostic {
        message: format!("{path} is still {BLANK}; give its value, or remove what is not wired"),
        place: Some(place.clone()),
    };
    let blanks: Vec<_> = tree.find(BLANK).into_iter().take(MAX_FINDINGS).map(blank).collect();
    if blanks.is_empty() { Ok(()) } else { Err(Error::Invalid(blanks)) }
}

/// A line is named in one of three ways, and an inherited way must not outrank the file's own.
fn forget_moved_lines(tree: &Node, base: &mut Node) {
    for line in tree.get("lines").map_or(&[][..], Node::entries) {
        let outdated: &[&str] = match (line.node.has("name"), line.node.has("offset")) {
            (true, false) => &["chip", "offset", "tied", "regulator"],
            (_, true) => &["name", "tied", "regulator"],
            (false, false) if line.node.has("regulator") => &["tied"],
            (false, false) => &[],
        };
        for key in outdated {
            base.remove(&format!("lines.{}.{key}", line.key));
        }
    }
}

/// Another kind of file would be refused for its keys, which hides the real slip.
fn check_kind(kind: Kind, tree: &Node) -> Result<(), Error> {
    let (found, option) = match (tree.has("transmitter") || tree.has("lines"), tree.has("panel")) {
        _ if kind != Kind::Panel || tree.has("model") => return Ok(()),
        (true, _) => (Kind::Board, "--board"),
        (_, true) => (Kind::Config, "--config"),
        _ => return Ok(()),
    };
    let name = &tree.place.source.name;
    Err(Error::invalid(format!("{name} is a {found}, not a {kind}; give it with {option}"), None))
}

/// Comes before every other check, since a newer file fails those for the wrong reason.
fn check_version(kind: Kind, tree: &Node) -> Result<(), Error> {
    let message = match tree.get("version").and_then(Node::scalar) {
        Some(VERSION) => return Ok(()),
        None if tree.get("extends").is_some() => return Ok(()),
        None => format!("`version` is missing; start the {kind} with `version: {VERSION}`"),
        Some(other) => format!("this paneld reads {kind} version {VERSION}, not version {other}"),
    };
    Err(Error::invalid(message, Some(tree.place_of("version").clone())))
}

fn read(path: &Path, files: &dyn Files) -> io::Result<String> {
    let mut bytes = Vec::new();
    files.open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::other("it is too large; the limit is 1 MiB"));
    }
    let text = text::decode(&bytes);
    match text.contains('\0') {
        true => Err(io::Error::other("it is a binary file, not YAML")),
        false => Ok(text),
    }
}

fn cannot_read(kind: Kind, path: &Path, error: &io::Error, files: &dyn Files) -> String {
    let names: Vec<&str> = shipped(kind).iter().map(|(name, _)| *name).collect();
    let shown = path.display();
    if error.kind() != io::ErrorKind::NotFound || names.is_empty() {
        return format!("cannot read the {kind} {shown}: {error}");
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if kind == Kind::Panel && shipped(Kind::Board).iter().any(|(board, _)| *board == name) {
        return format!("{name} is a board; name a panel, and give `--board {name}`");
    }
    let mut beside = ["yaml", "yml"].into_iter().map(|ending| format!("{name}.{ending}"));
    let catalogue = if kind == Kind::Panel { catalogue() } else { &[] };
    let compatibles = catalogue.iter().map(|(compatible, _)| *compatible);
    // A maker's name in front would outweigh the model, so it counts only if it was given.
    let known = compatibles.map(|it| if name.contains(',') { it } else { model_of(it) });
    let hint = beside
        .find(|file| files.is_file(&path.with_file_name(file)))
        .or_else(|| text::nearest(&name, names.iter().copied().chain(known)).map(str::to_owned))
        .map_or(String::new(), |near| format!("did you mean {near}? "));
    let more = match catalogue.len() {
        0 => String::new(),
        count => format!(", and {count} more that `panelctl list` shows"),
    };
    format!("no {kind} or file called {shown}; {hint}shipped: {}{more}", names.join(", "))
}
