//! The state that outlasts a boot. No trouble with it may keep the panel dark.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const NAME: &str = "state.json";
const VERSION: u64 = 1;
const MAX_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Saved {
    /// None until the user has set one.
    pub brightness: Option<f64>,
    pub lit_hours: f64,
}

impl Saved {
    /// What was saved, or the defaults and the reason why.
    pub fn load(folder: &Path) -> (Self, Option<String>) {
        let sound = |saved: &Self| {
            saved.brightness.is_none_or(|brightness| (0.0..=100.0).contains(&brightness))
                && (0.0..1e6).contains(&saved.lit_hours)
        };
        match read_versioned(&folder.join(NAME), VERSION, sound) {
            Ok(saved) => (saved.unwrap_or_default(), None),
            Err(trouble) => (Self::default(), Some(trouble)),
        }
    }

    pub fn store(&self, folder: &Path) -> Result<(), String> {
        let path = folder.join(NAME);
        let Self { brightness, lit_hours } = self;
        let json = serde_json::json!({ "version": VERSION, "brightness": brightness, "lit_hours": lit_hours });
        write_atomically(&path, format!("{json:#}\n").as_bytes())
            .map_err(|error| format!("cannot save {}: {error}", path.display()))
    }
}

/// Reads one of our JSON files; None if there is none. A file that is damaged, not `sound` or of
/// another version is moved aside, so that the next save does not destroy it.
pub fn read_versioned<T: DeserializeOwned>(
    path: &Path,
    version: u64,
    sound: impl Fn(&T) -> bool,
) -> Result<Option<T>, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
    let parse = || {
        let json: serde_json::Value =
            serde_json::from_str(&crate::text::decode(&bytes)).map_err(|e| e.to_string())?;
        if json["version"] != version {
            return Err(format!(
                "its version is {}, and this paneld reads {version}",
                json["version"]
            ));
        }
        let value = serde_json::from_value(json).map_err(|error| error.to_string())?;
        Some(value).filter(sound).ok_or_else(|| "a value is out of range".to_owned())
    };
    let cause = match read {
        Err(error)
            if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) =>
        {
            return Ok(None);
        }
        Err(error) => error.to_string(),
        Ok(_) => match parse() {
            Ok(value) => return Ok(Some(value)),
            Err(cause) => cause,
        },
    };
    let kept = match set_aside(path) {
        Ok(aside) => format!("it is kept as {}", aside.display()),
        Err(error) => format!("it cannot be moved aside ({error})"),
    };
    Err(format!("{} is damaged ({cause}); {kept}", path.display()))
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let name = |count: u32| match count {
        0 => with_suffix(path, ".damaged"),
        _ => with_suffix(path, &format!(".damaged-{count}")),
    };
    let aside = (0..u32::MAX).map(name).find(|aside| !aside.exists()).unwrap_or_else(|| name(0));
    fs::rename(path, &aside).map(|()| aside)
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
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
    let written = File::create(&draft)
        .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()))
        .and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written.and_then(|()| File::open(folder)?.sync_all())
}
