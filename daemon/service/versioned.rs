//! Our JSON files. Each carries a `version`, and is read and written here.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::disk;

/// The content of a file, without its version.
pub trait Versioned: Serialize + DeserializeOwned {
    /// Changes only if an older file could not be read as it stands; a new key has a default.
    const VERSION: u64;

    /// Whether its values are possible.
    fn is_sound(&self) -> bool {
        true
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Syntax(#[from] serde_json::Error),
    #[error("it is version {found}, and this paneld reads version {known}")]
    Version { found: Value, known: u64 },
    #[error(transparent)]
    Content(#[from] serde_path_to_error::Error<serde_json::Error>),
    #[error("a value is out of range")]
    Unsound,
}

pub fn read<T: Versioned>(file: impl Read) -> Result<T, Unreadable> {
    let bytes = disk::read_bounded(file)?;
    // A user may have mended it, in any editor.
    let json: Value = serde_json::from_str(&paneld_model::text::decode(&bytes))?;
    if json["version"] != T::VERSION {
        return Err(Unreadable::Version { found: json["version"].clone(), known: T::VERSION });
    }
    Some(serde_path_to_error::deserialize(json)?).filter(T::is_sound).ok_or(Unreadable::Unsound)
}

/// None if there is no such file.
pub fn load<T: Versioned>(path: &Path) -> Result<Option<T>, Unreadable> {
    use io::ErrorKind::{NotADirectory, NotFound};
    match disk::read_regular(path) {
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(None),
        bytes => read(&bytes?[..]).map(Some),
    }
}

pub fn store<T: Versioned>(path: &Path, content: &T) -> io::Result<()> {
    let mut json = Map::from_iter([("version".to_owned(), T::VERSION.into())]);
    json.append(&mut serde_json::from_value(serde_json::to_value(content)?)?);
    write_atomically(path, format!("{:#}\n", Value::Object(json)).as_bytes())
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// After a power cut the file is the old one or the new one, whole. Creates its folder.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let draft = with_suffix(path, ".new");
    // Whatever has the draft's name is never opened: it may be a FIFO, or a link to another file.
    match fs::remove_file(&draft) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let written = File::create_new(&draft)
        .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()))
        .and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written.and_then(|()| File::open(folder)?.sync_all())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::service::saved::Saved;

    const RELEASED: &str = include_str!("../../tests/fixtures/v1/daemon/finished/state.json");

    #[test]
    fn a_file_that_an_editor_has_saved_is_read_and_a_wrong_value_is_named() {
        let windows = format!("\u{feff}{}", RELEASED.replace('\n', "\r\n"));
        assert_eq!(read::<Saved>(windows.as_bytes()).unwrap().brightness, Some(37.0));
        let error = read::<Saved>(RELEASED.replace("37.0", "true").as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with("brightness: "), "{error}");
        crate::mutate::survives(&[RELEASED], 200, |file| read::<Saved>(file));
    }
}
