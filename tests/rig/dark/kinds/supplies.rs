//! `regulator-fixed` and the regulator core. A panel waits for ever for a supply that fails.

use super::{Kind, certain, doubtful, open, rival};
use crate::dark::edit::{Edit, cells};

pub const KINDS: &[Kind] = &[
    certain("regulator disabled", |way| way.supply().map(Edit::disable)),
    certain("regulator's parent disabled", |way| {
        way.regulator(way.supply()?, "vin-supply").map(Edit::disable)
    }),
    certain("PMIC disabled", |way| {
        let supply = way.follow(way.panel?, "power-supply")?;
        supply
            .split_once("/regulators/")
            .filter(|(chip, _)| chip.contains("pmic"))
            .map(|(chip, _)| Edit::disable(chip))
    }),
    certain("regulator with no name", |way| way.without(way.supply()?, "regulator-name")),
    certain("regulator's parent with no name", |way| {
        way.without(way.regulator(way.supply()?, "vin-supply")?, "regulator-name")
    }),
    open("regulator with a range of voltages", |way| {
        let range = "regulator-min-microvolt = <3000000>; regulator-max-microvolt = <3600000>;";
        Some(Edit::at(way.supply()?, range))
    }),
    open("regulator with one end of a range", |way| {
        let end = way.pick(&["regulator-min-microvolt", "regulator-max-microvolt"])?;
        way.without(way.supply()?, end)
    }),
    open("regulators that feed each other", |way| {
        let child = way.supply()?;
        let parent = way.regulator(child, "vin-supply")?;
        Some(Edit::at(parent, &format!("vin-supply = <&{{{child}}}>;")).or(child))
    }),
    open("regulator in a node that is no bus", |way| {
        let (panel, group) = (way.panel?, rival(way.panel?));
        let regulator = r#"vcc { compatible = "regulator-fixed"; regulator-name = "vcc"; };"#;
        let edit = Edit::add("", &group, regulator).or(&format!("/{group}/vcc"));
        Some(edit.and(panel, &format!("power-supply = <&{{/{group}/vcc}}>;")))
    }),
    open("supply that is no regulator", |way| {
        let chip = way.own_line()?.chip;
        Some(Edit::at(way.panel?, &format!("power-supply = <&{{{chip}}}>;")))
    }),
    certain("regulator's line called enable-gpios", |way| {
        let line = way.switch(way.supply()?)?;
        let renamed = format!("enable-gpios = <&{{{}}} {}>;", line.chip, cells(&line.cells));
        Some(way.without(line.user, line.property)?.and(line.user, &renamed))
    }),
    // The driver ignores the line's own flags, and drives it low.
    doubtful("regulator without enable-active-high", |way| {
        let line = way.switch(way.supply()?).filter(|line| line.cells.last() == Some(&0))?;
        way.without(line.user, "enable-active-high")
    }),
];
