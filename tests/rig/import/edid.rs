use super::shell;
use crate::support::{PANELS, Scratch, panelctl};

fn decoded(panel: &str) -> String {
    let scratch = Scratch::new();
    let file = scratch.path("edid.bin");
    panelctl(&["edid", panel, "--output", &file]).ok();
    shell("edid-decode --check \"$1\"", &[&file]).exits(0, &["EDID conformity: PASS"]).stdout
}

#[test]
fn edid_decode_passes_every_panel_and_reads_its_figures() {
    for panel in PANELS {
        assert!(decoded(panel).contains(&format!("Name: '{panel}'")));
    }
    let text = decoded("V370H4-LE2");
    for figure in [
        "1920x1080   60.00",
        "1920x1080   50.00",
        "(819 mm x 461 mm)",
        "Red  : 0.647",
        "White: 0.285",
    ] {
        assert!(text.contains(figure), "no `{figure}` in:\n{text}");
    }
}

#[test]
fn edid_decode_passes_a_profile_with_no_size_or_colours() {
    let scratch = Scratch::new();
    let line = scratch.write("line", "71.1 1280 1328 1360 1440 800 803 809 823");
    decoded(&scratch.write("panel.yaml", panelctl(&["import", &line]).ok()));
}

#[test]
fn each_tools_hex_dump_imports_as_the_binary_does() {
    let scratch = Scratch::new();
    let (file, dump) = (scratch.path("edid.bin"), scratch.path("dump"));
    panelctl(&["edid", "V320HK2-PE1", "--output", &file]).ok();
    // An extension that is mostly zeros, which some tools shorten to `*`.
    let mut bytes = std::fs::read(&file).unwrap();
    (bytes[126], bytes[127]) = (1, bytes[127].wrapping_sub(1));
    bytes.extend([&[2, 3][..], &[0; 125], &[251]].concat());
    scratch.write("edid.bin", bytes);

    let import = |path: &str| {
        let profile = panelctl(&["import", path]).ok();
        profile.split_once('\n').unwrap().1.to_owned()
    };
    for tool in [
        "edid-decode",
        "busybox xxd",
        "busybox xxd -p",
        "busybox hexdump",
        "busybox hexdump -C",
        "od -tx1",
        "od -Ax -tx1z",
        "od -An -v -tx1",
    ] {
        shell(&format!("{tool} \"$1\" >\"$2\""), &[&file, &dump]).ok();
        assert_eq!(import(&dump), import(&file), "{tool}");
    }
}
