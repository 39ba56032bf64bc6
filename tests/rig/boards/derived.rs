//! `panelctl board` and `overlay --base` on the kernel's own trees, judged by dtc and fdtoverlay.

use std::process::Command;

use super::tree::Tree;
use super::trees::{compile, merged_with_lvds_panels, upstream, with_lvds_panels};
use super::{fixture, merge};
use crate::support::{Run, Scratch, panelctl, run};

/// One of each transmitter and of each way to supply a panel.
const SAMPLE: [&str; 14] = [
    "imx53-ppd",
    "imx53-tx53-x13x",
    "imx6q-gw54xx",
    "imx6dl-tx6u-81xx-mb7",
    "imx6q-logicpd",
    "imx6q-mccmon6",
    "imx8mm-phg",
    "imx8mp-phyboard-pollux-rdk",
    "px30-engicam-px30-core-ctouch2-of10",
    "r8a774a1-beacon-rzg2m-kit",
    "r8a774c0-ek874-idk-2121wr",
    "stm32mp157a-icore-stm32mp1-ctouch2-of10",
    "sun8i-a83t-tbs-a711",
    "tegra30-asus-nexus7-tilapia-E1565",
];

/// A tree, and the board file that `panelctl board` makes of it.
pub struct Derived {
    pub scratch: Scratch,
    pub base: String,
    pub board: String,
    pub text: String,
}

impl Derived {
    #[track_caller]
    pub fn from(scratch: Scratch, base: String, options: &[&str]) -> Self {
        let text = panelctl(&[&["board", &base], options].concat()).ok();
        let board = scratch.write("board.yaml", &text);
        Self { scratch, base, board, text }
    }

    #[track_caller]
    pub fn new(name: &str) -> Self {
        Self::from(Scratch::new(), upstream(name), &[])
    }

    #[track_caller]
    pub fn changed(name: &str, changes: &str) -> Self {
        let scratch = Scratch::new();
        let base = compile(&scratch, name, changes, &["-@"]);
        Self::from(scratch, base, &[])
    }

    /// With `yaml` laid over the board file.
    pub fn overlay(&self, panel: &str, yaml: &str) -> Run {
        let board = self.scratch.write("edited.yaml", format!("extends: {}\n{yaml}\n", self.board));
        let dtb = self.scratch.path("ours.dtb");
        panelctl(&["overlay", panel, "--board", &board, "--base", &self.base, "--dtb", &dtb])
    }

    /// The tree as dtc and fdtoverlay merge it, which must be what `--dtb` wrote.
    #[track_caller]
    pub fn merged(&self, panel: &str, yaml: &str) -> Tree {
        self.applied(&self.overlay(panel, yaml).ok())
    }

    #[track_caller]
    fn applied(&self, dtso: &str) -> Tree {
        let theirs = Tree::read(&merge(&self.scratch, &self.base, dtso).0);
        assert_same(&Tree::read(&self.scratch.path("ours.dtb")), &theirs);
        theirs
    }
}

/// But for the numbers that the two give their phandles.
#[track_caller]
fn assert_same(ours: &Tree, theirs: &Tree) {
    let nodes = |tree: &Tree| -> Vec<String> {
        tree.nodes.keys().filter(|node| !node.starts_with("/__")).cloned().collect()
    };
    assert_eq!(nodes(ours), nodes(theirs));
    for node in nodes(ours) {
        let names = ours.nodes[&node].keys().chain(theirs.nodes[&node].keys());
        for name in names.filter(|name| *name != "phandle") {
            let lengths = [ours, theirs].map(|tree| tree.nodes[&node].get(name).map(Vec::len));
            assert_eq!(lengths[0], lengths[1], "{node} {name}");
            for (our, their) in ours.cells(&node, name).into_iter().zip(theirs.cells(&node, name)) {
                let same = our == their || ours.by_phandle(our) == theirs.by_phandle(their);
                assert!(same, "{node} {name}");
            }
        }
    }
}

pub fn our_panel(tree: &Tree) -> &str {
    let is_ours = |node: &&String| tree.has(node, "label") && tree.has(node, "data-mapping");
    let mut panels = tree.nodes.keys().filter(is_ours);
    panels.find(|node| tree.strings(node, "compatible")[0].starts_with("paneld,")).unwrap()
}

/// Takes a tree through every step with `panel`, and no edit, or says why `overlay` refused.
fn put_on(derived: &Derived, panel: &str) -> Result<(), String> {
    let made = derived.overlay(panel, "");
    let only_merged = made.stderr.contains("only the merged tree");
    if made.code != Some(0) || only_merged {
        return Err(made.stderr);
    }
    let tree = derived.applied(&made.stdout);
    let ends = tree.under(our_panel(&tree)).filter_map(|end| Some((end, tree.remote(end)?)));
    let joined: Vec<_> =
        ends.map(|(end, to)| tree.enabled(to) && tree.remote(to) == Some(end)).collect();
    assert!(!joined.is_empty() && !joined.contains(&false), "{}", derived.base);
    panelctl(&["check", panel, "--board", &derived.board]).ok();

    let merged = derived.scratch.path("merged.dtb");
    let audit = panelctl(&["audit", panel, &merged, "--board", &derived.board]);
    assert_eq!(audit.code, Some(0), "{}: {}{}", derived.base, audit.stdout, audit.stderr);
    Ok(())
}

/// With another panel, and with the one that `import` makes of the same tree.
fn take(base: String) -> [Result<(), String>; 2] {
    let derived = Derived::from(Scratch::new(), base, &[]);
    assert!(
        !derived.text.contains("FILL_IN") && derived.text.lines().count() < 50,
        "{}",
        derived.base
    );
    let imported = panelctl(&["import", &derived.base]);
    let own = match imported.code {
        Some(0) => put_on(&derived, &derived.scratch.write("own.yaml", imported.stdout)),
        _ => Err(imported.stderr),
    };
    [put_on(&derived, &fixture("panel.yaml")), own]
}

#[test]
fn a_sample_of_the_kernels_trees_takes_another_panel_and_its_own_with_no_edit() {
    for name in SAMPLE {
        let [another, own] = take(upstream(name));
        another.unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
        assert!(own.as_ref().err().is_none_or(|it| is_of_timing(it)), "{name}: {own:?}");
    }
}

/// The tree has no timing for its panel, or one that its own transmitter cannot send.
fn is_of_timing(refusal: &str) -> bool {
    ["no timing", "the exact timing has", "its driver rounds"].iter().any(|it| refusal.contains(it))
}

/// With `--nocapture` it prints the figures of docs/boards.md.
#[test]
#[ignore = "a long sweep: tests/run --all"]
fn a_hundred_of_the_kernels_trees_take_another_panel_and_their_own_with_no_edit() {
    let scratch = Scratch::new();
    let plain = with_lvds_panels().into_iter().map(|name| (name.clone(), upstream(&name)));
    let (mut trees, mut through, mut fitting) = (0, 0, 0);
    for (name, base) in plain.chain(merged_with_lvds_panels(&scratch)) {
        let [another, own] = take(base);
        println!("{name}: {another:?}; its own: {own:?}");
        assert!(another.is_err() || own.as_ref().err().is_none_or(|it| is_of_timing(it)));
        trees += 1;
        through += usize::from(another.is_ok());
        fitting += usize::from(own.is_ok());
    }
    println!("of {trees} trees, {through} took another panel and {fitting} their own");
    assert!(through >= 100 && fitting >= 100);
}

#[test]
fn the_wiring_comes_from_the_old_panels_nodes_which_then_make_way() {
    let derived = Derived::new("imx6q-mccmon6");
    for line in [
        "vcc: { chip: 209c000.gpio, offset: 19 }",
        "blon: { chip: 209c000.gpio, offset: 2, inverted: true }",
        "pwm: { chip: 2084000.pwm, channel: 0, inverted: true }",
        "rails.vcc: no tree tells",
    ] {
        assert!(derived.text.contains(line), "no `{line}` in {}", derived.text);
    }
    let tree = derived.merged(&fixture("panel.yaml"), "");
    let (old, panel) = (["/panel-lvds0", "/regulator-lvds", "/backlight"], our_panel(&tree));
    assert!(old.iter().all(|node| !tree.enabled(node)));
    let groups = |node| tree.cells(node, "pinctrl-0");
    assert_eq!(groups(panel), [groups(old[2]), groups(old[1])].concat());
    let supply = tree.by_phandle(tree.cells(panel, "power-supply")[0]);
    assert_eq!(tree.cells(supply, "gpio"), tree.cells(old[1], "gpio"));
    let channel = "/ldb/lvds-channel@0";
    assert_eq!(tree.strings(channel, "fsl,data-mapping"), ["spwg"]);

    // Its PWM is inverted, and an i.MX's then rests at 100 %.
    derived.overlay(&fixture("panel.yaml"), "converter: kernel").exits(1, &["rests at 100 %"]);
    let derived =
        Derived::changed("imx6q-mccmon6", "&backlight_lvds { pwms = <&pwm2 0 5000000 0>; };");
    let tree = derived.merged(&fixture("panel.yaml"), "converter: kernel");
    let backlight = tree.by_phandle(tree.cells(our_panel(&tree), "backlight")[0]);
    assert!(tree.enabled(backlight) && !tree.enabled(old[2]));
    assert_eq!(tree.cells(backlight, "enable-gpios"), tree.cells(old[2], "enable-gpios"));
    let reuse = "converter: kernel\nbacklight_device: { name: backlight, label: backlight_lvds }";
    let tree = derived.merged(&fixture("panel.yaml"), reuse);
    assert_eq!(tree.by_phandle(tree.cells(our_panel(&tree), "backlight")[0]), old[2]);
    assert!(tree.enabled(old[2]) && tree.cells(old[2], "pwm-off-delay-ms") == [200]);
}

#[test]
fn a_tree_without_symbols_is_only_merged_and_no_overlay_for_it_can_be_applied() {
    for (name, new_line) in [
        ("imx6q-mccmon6", "{ chip: 20ac000.gpio, offset: 2 }"),
        ("imx8mp-phyboard-pollux-rdk", "{ chip: 30220000.gpio, offset: 14 }"),
        ("px30-engicam-px30-core-ctouch2-of10", "{ chip: ff270000.gpio, offset: 3 }"),
    ] {
        let scratch = Scratch::new();
        let base = compile(&scratch, name, "", &[]);
        let derived = Derived::from(scratch, base, &[]);
        let panel = fixture("panel.yaml");
        let alone =
            panelctl(&["overlay", &panel, "--board", &derived.board, "--base", &derived.base]);
        assert_eq!(alone.exits(1, &["no symbols", "--dtb"]).stdout, "");

        let made = derived.overlay(&panel, &format!("lines: {{ blon: {new_line} }}"));
        let record =
            derived.scratch.write("record.dtso", made.exits(0, &["boot the merged"]).stdout);
        let load = r#"dtc -q -o "$1.dtbo" "$1" && fdtoverlay -i "$2" -o "$1.dtb" "$1.dtbo""#;
        assert_ne!(
            run(Command::new("sh").args(["-c", load, "sh", &record, &derived.base])).code,
            Some(0)
        );
        let tree = Tree::read(&derived.scratch.path("ours.dtb"));
        let group = tree.by_phandle(tree.cells(our_panel(&tree), "pinctrl-0")[0]);
        assert!(group.ends_with("/panel-lvds-grp"), "{name}");
    }
}

#[test]
fn a_tree_with_no_panel_leaves_blanks_that_the_user_can_fill_from_its_lists() {
    let panel = fixture("panel.yaml");
    for (name, gpio, pwm) in [
        ("imx8mp-verdin-wifi-dev", "30230000.gpio", "30680000.pwm"),
        ("imx6q-apalis-eval", "20a8000.gpio", "208c000.pwm"),
        ("imx6q-udoo", "20a8000.gpio", "2080000.pwm"),
        ("imx6dl-riotboard", "20a8000.gpio", "208c000.pwm"),
        ("rk3288-firefly", "ff7e0000.gpio", "ff680010.pwm"),
    ] {
        let derived = Derived::new(name);
        assert!(derived.text.contains(&format!("#   {pwm} (pwm")), "{}", derived.text);
        panelctl(&["check", &panel, "--board", &derived.board]).exits(1, &["FILL_IN"]);
        let listed = derived.text.split(&format!("#   {gpio} (gpio")).nth(1).unwrap();
        let first: String = listed[4..].chars().take_while(char::is_ascii_digit).collect();
        let filled = format!(
            "lines: {{ vcc: {{ chip: {gpio}, offset: {first} }}, vbl: null, blon: null }}\n\
             pwm: {{ chip: {pwm}, channel: 0 }}"
        );
        let tree = derived.merged(&panel, &filled);
        assert!(tree.enabled(tree.by_device(pwm)), "{name}");
    }
}

#[test]
fn a_tree_with_no_known_transmitter_says_what_it_has() {
    let found = ["no LVDS transmitter", "fsl,imx8mm-mipi-dsim", "lcdif"];
    panelctl(&["board", &upstream("imx8mm-evk")]).exits(1, &found);
    let wrong = panelctl(&["board", &upstream("imx6q-sabresd"), "--output", "hdmi"]);
    wrong.exits(1, &["`hdmi` is none", "/ldb/lvds-channel@0, /ldb/lvds-channel@1"]);
}

#[test]
fn either_of_two_panels_can_be_chosen_and_the_other_gives_up_the_pll() {
    let base = upstream("imx6q-var-mx6customboard");
    let derived = Derived::from(Scratch::new(), base, &["--output", "/lvds-panel1"]);
    let tree = derived.merged(&fixture("panel.yaml"), "");
    let end = format!("{}/port/endpoint", our_panel(&tree));
    assert!(tree.remote(&end).unwrap().contains("lvds-channel@1") && !tree.enabled("/lvds-panel0"));
    let refused = derived.overlay(&fixture("panel.yaml"), "overlay: { disable: [] }");
    refused.exits(1, &["/lvds-panel0 uses the PLL"]);
}

#[test]
fn the_trees_other_assigned_clocks_survive() {
    let (derived, clks) =
        (Derived::new("imx6dl-victgo"), "/soc/bus@2000000/clock-controller@20c4000");
    let ids = |tree: &Tree| -> Vec<u32> {
        tree.cells(clks, "assigned-clocks").chunks(2).map(|clock| clock[1]).collect()
    };
    let before = ids(&Tree::read(&derived.base));
    let after = ids(&derived.merged(&fixture("panel.yaml"), ""));
    assert!(!before.is_empty() && before.iter().chain(&[33, 34]).all(|id| after.contains(id)));
}
