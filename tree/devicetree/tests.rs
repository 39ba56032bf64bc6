use super::*;
use crate::circuit::Circuit;
use crate::kernel::Linux;
use crate::mutate::survives;
use paneld_model::units::Span;

// `dtc -@` of tests/rig/board.dts and of mainline.dtso, and what `fdtoverlay` makes of the two.
const BASE: &[u8] = include_bytes!("../../tests/fixtures/trees/rig.dtb");
const OVERLAY: &[u8] = include_bytes!("../../tests/fixtures/trees/mainline.dtbo");
const MERGED: &[u8] = include_bytes!("../../tests/fixtures/trees/mainline.dtb");

fn tree(blob: &[u8]) -> Tree {
    Tree::from_blob(blob).unwrap()
}

/// Everything that each circuit says of its panel.
fn views(tree: &Tree) -> String {
    let view = |it: Circuit| {
        let mut remotes: Vec<_> = it.panel.remotes().map(|end| (end.path(), end.label())).collect();
        // libfdt puts each new node ahead of its siblings.
        remotes.sort();
        let link = (it.links(), it.mapping(), it.mode());
        format!("{:?}", (link, remotes, &it.supply, it.enable, &it.backlight))
    };
    Circuit::all(tree, Linux::default()).into_iter().map(view).collect()
}

#[test]
fn an_overlay_applies_as_libfdt_applies_it() {
    let ours = views(&tree(BASE).with_overlay(&tree(OVERLAY)));
    assert!(ours.contains("ldb_lvds_ch1") && ours.contains("/regulator-vbl"), "{ours}");
    assert_eq!(ours, views(&tree(MERGED)));
}

#[test]
fn an_overlay_alone_reads_like_a_tree() {
    let overlay = tree(OVERLAY).resolved();
    let panel = Circuit::all(&overlay, Linux::default()).remove(0);
    let delays: Vec<_> = panel.supply.iter().map(|regulator| regulator.startup).collect();
    assert_eq!(delays, [Span::from_ms(10), Span::from_ms(120)]);
    let enable = panel.enable.unwrap();
    assert_eq!((enable.controller.path().as_str(), enable.offset), ("&gpio1", 1));
    let Some(Backlight::Pwm(lamp)) = panel.backlight else { panic!("no pwm-backlight") };
    assert_eq!(lamp.pwm.unwrap().frequency().unwrap().hz(), 160.0);
}

#[test]
fn a_specifier_has_as_many_cells_as_its_controller_says() {
    let cells = |cells: &[u32]| cells.iter().flat_map(|cell| cell.to_be_bytes()).collect();
    let mut tree = Tree::default();
    let root = tree.add_node(None, "");
    for count in [2, 3] {
        let controller = tree.add_node(Some(root), "gpio");
        tree.add_property(controller, "phandle", cells(&[count]));
        tree.add_property(controller, "#gpio-cells", cells(&[count]));
    }
    tree.add_property(root, "gpios", cells(&[3, 7, 8, 1, 0, 2, 5, 0, 2, 9]));
    let found = Gpio::list(tree.root().unwrap(), "gpios");
    let lines: Vec<_> = found.iter().map(|gpio| (gpio.offset, gpio.active_low)).collect();
    assert_eq!(lines, [(232, true), (5, false)]);
}

#[test]
fn interpolated_levels_start_one_step_above_the_first() {
    let levels = Levels::new(vec![0, 40, 100], 4).unwrap();
    assert_eq!((levels.max_brightness(), levels.lowest_duty(), levels.duty(6)), (8, 0.1, 0.7));
}

#[test]
fn a_damaged_blob_is_refused_or_read_and_never_panics() {
    survives(&[BASE, OVERLAY, MERGED], 1000, |blob| {
        let damaged = Tree::from_blob(blob)?;
        let applied = views(&tree(BASE).with_overlay(&damaged));
        Ok::<_, BlobError>((applied, views(&damaged.resolved())))
    });
    assert_eq!(
        Tree::from_blob(&BASE[..99]).err(),
        Some(BlobError::Truncated { found: 99, size: BASE.len() })
    );
}
