//! The mistakes on the rig's kernel. Each is made in a display of its own, with several to a boot.
//! The last display of every boot is left alone and must light, so that a dark one means something.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use super::kinds::{self, Effect, Kind};
use super::report::Audit;
use super::source::{Source, Symbols};
use super::way::Way;
use crate::boards::tree::Tree;
use crate::guest::Guest;
use crate::support::{Scratch, run};

const PANEL: &str = "V315H3-L02";

/// What `observe.sh` prints of a lit panel.
const LIT: &str = "vcc vbl blon lvds pwm";

/// With the control, as many displays as the rig has room for registers.
const KINDS_TO_A_BOOT: usize = 13;

/// Kinds that the rig has a place for, and cannot show.
const UNSEEN: &[&str] = &[
    // The kernel follows the loop until its stack overflows, and takes the other displays with it.
    "regulators that feed each other",
    // The rig's kernel has no driver for these rivals.
    "line held by an LED",
    "PWM held by another device",
    // Only the panel knows what its reset does.
    "panel held in reset",
];

#[test]
fn a_certain_mistake_leaves_the_panel_dark_and_it_lights_after_the_fix() {
    let kinds = on_the_rig(&[Effect::Certain, Effect::InProfile]);
    assert!(kinds.len() >= 10);
    for kinds in kinds.chunks(KINDS_TO_A_BOOT) {
        let (scratch, tree) = boot_with(kinds);
        for (index, kind) in kinds.iter().enumerate() {
            let fixed = audit(&panel(index)).fix(&scratch, &tree).expect(kind.name);
            fs::copy(fixed, &tree).unwrap();
        }
        for (index, (kind, seen)) in kinds.iter().zip(observe(&tree, kinds.len())).enumerate() {
            assert_eq!(seen, LIT, "after --fix: {}", kind.name);
            let report = audit(&panel(index)).of(&tree).unwrap();
            assert_eq!(report.answer, "holds", "after --fix: {}: {:?}", kind.name, report.causes);
        }
    }
}

#[test]
fn the_other_mistakes_leave_it_dark_and_the_near_misses_do_not() {
    for kinds in on_the_rig(&[Effect::Open, Effect::Doubtful, Effect::Unsound, Effect::Harmless])
        .chunks(KINDS_TO_A_BOOT)
    {
        boot_with(kinds);
    }
}

fn on_the_rig(effects: &[Effect]) -> Vec<&'static Kind> {
    let tree = Tree::read(&rig(0).compile(&Scratch::new(), "", Symbols::With));
    let way = &Way::all("rig", &tree)[0];
    let is_seen = |kind: &&Kind| !UNSEEN.contains(&kind.name) && (kind.make)(way).is_some();
    kinds::all().filter(|kind| effects.contains(&kind.effect)).filter(is_seen).collect()
}

/// Makes one kind in each display, and holds the kernel and `audit` to what the kind says.
/// Returns the tree's path, and its folder.
fn boot_with(kinds: &[&Kind]) -> (Scratch, String) {
    let (source, scratch) = (rig(kinds.len()), Scratch::new());
    let compile = |edit: &str| source.compile(&scratch, edit, Symbols::With);
    let sound = Tree::read(&compile(""));
    let control = audit(&panel(kinds.len())).of(&compile("")).unwrap();
    assert_eq!(control.answer, "holds", "{:?}", control.causes);

    let mut edits = String::new();
    for (kind, way) in kinds.iter().zip(Way::all("rig", &sound)) {
        let edit = (kind.make)(&way).expect(kind.name);
        let report = audit(way.panel.unwrap()).of(&compile(&edit.source)).expect(kind.name);
        report.agrees(kind.effect, &edit.culprits, &control).expect(kind.name);
        edits += &edit.source;
    }
    let tree = compile(&edits);
    for (Kind { name, effect, .. }, seen) in kinds.iter().zip(observe(&tree, kinds.len())) {
        let lights = matches!(effect, Effect::Unsound | Effect::Harmless);
        assert_eq!(seen == LIT, lights, "{name}: on are [{seen}]");
    }
    (scratch, tree)
}

fn audit(panel: &str) -> Audit<'_> {
    Audit { profile: Some(PANEL), node: Some(panel) }
}

/// A display's name, and the upper half of its addresses in the RAM that the rig keeps for registers.
fn display(index: usize) -> (String, String) {
    (format!("d{index:x}"), format!("1f0{:x}", index + 2))
}

fn panel(index: usize) -> String {
    format!("/panel-{}", display(index).0)
}

/// The rig with so many displays, and the control.
fn rig(displays: usize) -> Source {
    let template = [include_str!("../audit/pipeline.dtsi"), include_str!("display.dtsi")].concat();
    let one =
        |(name, base): (String, String)| template.replace("NAME", &name).replace("BASE", &base);
    let displays: String = (0..=displays).map(display).map(one).collect();
    Source::new("rig", [include_str!("../board.dts"), &displays].concat())
}

/// Boots the tree, and returns the signals that are on at each display but the control.
fn observe(tree: &str, displays: usize) -> Vec<String> {
    let mut script = include_str!("observe.sh").to_owned();
    for (name, base) in (0..=displays).map(display) {
        writeln!(script, "observe {name} {base} >{name}").unwrap();
    }
    // QEMU puts the tree where the kernel's decompressor has its stack of 16 KiB, so that much of
    // it must be of no account.
    let root = format!("/ {{ padding = [{}];", "00".repeat(16 << 10));
    let source = run(Command::new("dtc").args(["-q", "-O", "dts", tree])).ok();
    let guest = Guest::with_overlay("/dts-v1/;\n/plugin/;\n&{/} { };")
        .board_source(&source.replacen("/ {", &root, 1))
        .kernel_argument("drm_kms_helper.fbdev_emulation=1");
    guest.run(&script);
    let seen = |index| guest.read(&display(index).0).trim().to_owned();
    assert_eq!(seen(displays), LIT, "the control");
    (0..displays).map(seen).collect()
}
