//! Lists `profiles/` for `profile::catalogue`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    for kind in ["panels", "boards", "catalogue", "catalogue-nxp", "transmitters"] {
        let folder = Path::new("../profiles").join(kind);
        println!("cargo::rerun-if-changed={}", folder.display());
        let mut rows = Vec::new();
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if let Some(name) = path.file_name().and_then(|n| n.to_str()?.strip_suffix(".yaml")) {
                let file = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?})"#);
                rows.push(format!("({name:?}, include_str!({file}))"));
            }
        }
        rows.sort();
        fs::write(out.join(format!("{kind}.rs")), format!("&[{}]", rows.join(", ")))?;
    }
    Ok(())
}
