//! Near misses, which a judge that fails too readily would call dark.

use super::backlight::{pwms, with_pwm_cells};
use super::lines::specifier;
use super::{Kind, harmless, rival};
use crate::dark::edit::{Edit, cells};

pub const KINDS: &[Kind] = &[
    harmless("status that is ok", |way| Some(Edit::at(way.sender, r#"status = "ok";"#))),
    harmless("regulator with no voltage", |way| {
        let ends = ["regulator-min-microvolt", "regulator-max-microvolt"];
        let [min, max] = ends.map(|end| way.without(way.supply()?, end));
        Some(min?.with(max?))
    }),
    harmless("two regulators on one line", |way| {
        let line = way.switch(way.supply()?)?;
        let polarity =
            if way.tree.has(line.user, "enable-active-high") { "enable-active-high;" } else { "" };
        let gpio = specifier(&line);
        let body = format!(
            r#"compatible = "regulator-fixed"; regulator-name = "touch"; gpio = {gpio}; {polarity}"#
        );
        Some(Edit::add("", &rival(line.user), &body))
    }),
    harmless("disabled hog on the line", |way| {
        let line = way.own_line()?;
        let hog =
            format!(r#"gpio-hog; gpios = <{}>; input; status = "disabled";"#, cells(&line.cells));
        Some(Edit::add(line.chip, &rival(line.user), &hog))
    }),
    harmless("disabled device on the PWM", |way| {
        let body =
            format!(r#"compatible = "pwm-backlight"; status = "disabled"; {}"#, pwms(way, |_| {})?);
        Some(Edit::add("", &rival(way.pwm()?), &body))
    }),
    harmless("PWM with a cell to spare", |way| with_pwm_cells(way, |cells| cells.push(0))),
    harmless("default level beyond the last", |way| {
        let backlight = way.pwm_backlight()?;
        let is_rising = way.tree.cells(backlight, "brightness-levels").is_sorted();
        is_rising.then(|| Edit::at(backlight, "default-brightness-level = <100000>;"))
    }),
    harmless("panel on its side", |way| Some(Edit::at(way.panel?, "rotation = <90>;"))),
    harmless("mapping that panel-simple ignores", |way| {
        way.transmitter_of(&["-ldb"])?;
        Some(Edit::at(
            way.simple_panel().filter(|&panel| !way.is(panel, "panel-lvds"))?,
            r#"data-mapping = "spwg";"#,
        ))
    }),
];
