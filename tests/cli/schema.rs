use std::fs;

use crate::support::{Scratch, panelctl, project};

#[test]
fn the_shipped_schemas_are_up_to_date() {
    let scratch = Scratch::new();
    panelctl(&["schema", "--write", &scratch.path("schema")]).ok();
    for kind in ["panel", "board", "config"] {
        let printed = panelctl(&["schema", kind]).ok();
        let file = format!("schema/{kind}.json");
        assert_eq!(printed, fs::read_to_string(scratch.path(&file)).unwrap());
        assert!(
            printed == fs::read_to_string(project("profiles").join(&file)).unwrap(),
            "profiles/{file} has drifted; run `cargo run -- schema --write profiles/schema`"
        );
    }
}

#[test]
fn shipped_files_point_editors_at_their_schema() {
    for kind in ["panel", "board"] {
        for entry in fs::read_dir(project(&format!("profiles/{kind}s"))).unwrap() {
            let path = entry.unwrap().path();
            let pointer = format!("# yaml-language-server: $schema=../schema/{kind}.json\n");
            assert!(fs::read_to_string(&path).unwrap().starts_with(&pointer), "{path:?}");
        }
    }
}
