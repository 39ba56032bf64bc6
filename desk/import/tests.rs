//! Damaged copies of every kind of text and of an EDID. Trees need `dtc`, and are with the rig's
//! tests.

use super::Source;
use crate::mutate::survives;
use paneld_model::profile::{File, Panel};

#[test]
fn damaged_files_are_imported_or_refused() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/import");
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending != "dts"));
    paths.sort();
    let samples: Vec<_> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    survives(&samples, 100, import);
}

#[test]
fn a_damaged_edid_with_a_sound_checksum_is_imported_or_refused() {
    let setup = paneld_model::profile::Setup::shipped("V315H3-L02", None).unwrap();
    survives(&[crate::export::edid::edid(&setup).unwrap().bytes], 500, |bytes| {
        let mut bytes = bytes.to_vec();
        for block in bytes.as_chunks_mut().0 {
            block[block.len() - 1] = crate::export::edid::checksum(block);
        }
        import(&bytes)
    });
}

fn import(bytes: &[u8]) -> Result<File<Panel>, Box<dyn std::error::Error>> {
    let imported = Source::from_bytes(bytes)?.import("sample", None)?;
    Ok(File::parse("imported", &imported.profile)?)
}
