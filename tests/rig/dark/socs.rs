//! The mistakes that only a SoC's own drivers can show, in upstream trees. Each takes a boot, and its
//! fix another.

use std::fs;

use super::kinds::{self, Effect};
use super::report::Audit;
use super::source::{Source, Symbols};
use super::way::Way;
use crate::boards::tree::Tree;
use crate::socs::guest::SocGuest;
use crate::socs::soc::{IMX6Q, IMX8MP, RZG2E, Soc};
use crate::support::Scratch;

const NO_OVERLAY: &str = "/dts-v1/;\n/plugin/;\n&{/} { };";

/// Whether the link runs once a program has asked for a picture. `fsl-ldb` starts it at whatever
/// rate the PLL gives, which is of no use to a panel, and says so in the kernel's log.
fn sends_a_picture(soc: &'static Soc, source: &str, overlay: Option<&str>) -> bool {
    let scratch = Scratch::new();
    // The source has been preprocessed, and the machines' files need these macros again.
    let macros = "\n#include <dt-bindings/interrupt-controller/arm-gic.h>\n";
    scratch.write("tree.dts", [source, macros].concat());
    let modules =
        if soc.machine == IMX8MP.machine { "panel-simple pwm-regulator" } else { "panel-simple" };
    let guest = SocGuest::new(soc, "")
        .tree(&scratch.path("tree"))
        .overlay(overlay.unwrap_or(NO_OVERLAY))
        .setting("SOC_MODULES", modules);
    // The first wait is longer than the kernel's for a missing supplier.
    guest.run("sleep 20; kms show 32 0 sleep 99 & sleep 3; save_trace trace; dmesg >log");
    let is_running = guest.trace("trace").edges().split(' ').rfind(|edge| edge.ends_with("lvds"))
        == Some("+lvds");
    is_running && !guest.read("log").contains("does not match requested LVDS clock")
}

fn stays_dark(soc: &'static Soc, source: &Source, kinds: &[&str]) {
    let scratch = Scratch::new();
    let tree = Tree::read(&source.compile(&scratch, "", Symbols::With));
    let way = &Way::all(&source.name, &tree)[0];
    assert!(sends_a_picture(soc, &source.with(""), None), "the control");
    for kind in kinds.iter().map(|name| kinds::named(name)) {
        let edit = (kind.make)(way).expect(kind.name).source;
        assert!(!sends_a_picture(soc, &source.with(&edit), None), "{}", kind.name);
        if kind.effect == Effect::Certain {
            lights_after_the_fix(soc, source, &edit);
        }
    }
}

fn lights_after_the_fix(soc: &'static Soc, source: &Source, edit: &str) {
    let scratch = Scratch::new();
    Audit::default().fix(&scratch, &source.compile(&scratch, edit, Symbols::With)).expect(edit);
    let fix = fs::read_to_string(scratch.path("fix.dtso")).unwrap();
    assert!(sends_a_picture(soc, &source.with(edit), Some(&fix)), "{edit}{fix}");
}

#[test]
fn linuxs_own_tree_with_a_wrong_pll_stays_dark_until_the_fix() {
    let source = Source::upstream("imx8mp-skov-revb-mi1010ait-1cp1");
    assert!(!sends_a_picture(&IMX8MP, &source.with(""), None));
    lights_after_the_fix(&IMX8MP, &source, "");
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn the_imx6q_stays_dark_until_the_fix() {
    let kinds = [
        "channel disabled",
        "display subsystem disabled",
        "no link back to the controller",
        "no link back to one of the controllers",
        "channel with no reg",
        "channel's mapping misspelt",
        "pad held by the pin controller's hog",
    ];
    stays_dark(&IMX6Q, &Source::upstream("imx6q-icore-ofcap10"), &kinds);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn the_imx8mp_stays_dark_until_the_fix() {
    let kinds = ["PLL at the wrong rate", "no link from the controller"];
    let evk = Source::upstream("imx8mp-evk+imx8mp-evk-mx8-dlvds-lcd1");
    // This line is on an I2C expander, which does not answer here.
    let source = Source::new(&evk.name, evk.with("&reg_per_12v { /delete-property/ gpio; };"));
    stays_dark(&IMX8MP, &source, &kinds);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn the_rzg2e_stays_dark_until_the_fix() {
    let kinds = ["second transmitter disabled", "controller's compositor disabled"];
    stays_dark(&RZG2E, &Source::upstream("r8a774c0-ek874-idk-2121wr"), &kinds);
}
