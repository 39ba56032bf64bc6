//! GPIO lines and pads: `gpiolib-of.c`, `pinmux.c` and `drivers/base/pinctrl.c`.

use super::{Kind, certain, open, rival};
use crate::boards::tree::parent;
use crate::dark::edit::{Edit, cells};
use crate::dark::way::{Line, Way};

pub const KINDS: &[Kind] = &[
    certain("GPIO controller disabled", |way| Some(Edit::disable(any_line(way)?.chip))),
    open("line beyond the controller's last", |way| {
        let Line { user, property, chip, .. } = any_line(way).filter(has_two_cells)?;
        Some(Edit::at(user, &format!("{property} = <&{{{chip}}} 300 0>;")))
    }),
    open("line with no flags cell", |way| {
        let Line { user, property, chip, cells } = any_line(way).filter(has_two_cells)?;
        Some(Edit::at(user, &format!("{property} = <&{{{chip}}} {}>;", cells[0])))
    }),
    open("line held by a hog", |way| {
        let line = way.own_line()?;
        let state = way.pick(&["output-low", "output-high", "input"])?;
        let hog = format!("gpio-hog; gpios = <{}>; {state};", cells(&line.cells));
        Some(Edit::add(line.chip, &rival(line.user), &hog))
    }),
    open("line held by an LED", |way| {
        let line = way.own_line()?;
        let (name, gpios) = (rival(line.user), specifier(&line));
        let leds = format!(r#"compatible = "gpio-leds"; led {{ gpios = {gpios}; }};"#);
        Some(Edit::add("", &name, &leds).or(&format!("/{name}/led")))
    }),
    open("line held by another regulator", |way| {
        let line = way.own_line()?;
        let gpio = specifier(&line);
        let body =
            format!(r#"compatible = "regulator-fixed"; regulator-name = "usb"; gpio = {gpio};"#);
        Some(Edit::add("", &rival(line.user), &body))
    }),
    open("line held by the panel's own regulator", |way| {
        let (panel, supply) = (way.panel?, way.regulator(way.panel?, "power-supply")?);
        let line = specifier(&way.switch(supply)?);
        Some(Edit::at(panel, &format!("enable-gpios = {line};")).or(supply))
    }),
    open("line held by both panel and backlight", |way| {
        let line = way.line(way.pwm_backlight()?, "enable-gpios")?;
        Some(Edit::at(way.panel?, &format!("enable-gpios = {};", specifier(&line))).or(line.user))
    }),
    certain("pin controller disabled", |way| pin_controller(way, way.pads()?.1).map(Edit::disable)),
    open("pads held by another device", |way| {
        let (user, group) = way.pads()?;
        let body = format!(r#"compatible = "gpio-leds"; {}"#, by_default(group));
        Some(Edit::add("", &rival(user), &body))
    }),
    open("pad held by the pin controller's hog", |way| {
        let (user, group) = way.pads()?;
        let mut pad = way.tree.cells(group, "fsl,pins").get(..6)?.to_vec();
        // The same pad, in another of its functions.
        pad[3] ^= 1;
        let controller = pin_controller(way, group)?;
        let (folder, name) = (parent(group)?, rival(user));
        let edit = Edit::add(folder, &name, &format!("fsl,pins = <{}>;", cells(&pad)));
        Some(edit.and(controller, &by_default(&format!("{folder}/{name}"))).or(controller))
    }),
    // The state is then called "0", and nothing selects it.
    certain("PWM's pads with no state name", |way| {
        let pwm = way.pwm().filter(|pwm| way.tree.strings(pwm, "pinctrl-names") == ["default"])?;
        way.without(pwm, "pinctrl-names")
    }),
];

fn any_line<'a>(way: &Way<'a>) -> Option<Line<'a>> {
    let switch = way.supply().and_then(|supply| way.switch(supply));
    way.pick(&way.own_line().into_iter().chain(switch).collect::<Vec<_>>())
}

fn pin_controller<'a>(way: &Way, group: &'a str) -> Option<&'a str> {
    let mut above = std::iter::successors(parent(group), |node| parent(node));
    above.find(|node| way.tree.has(node, "compatible"))
}

fn has_two_cells(line: &Line) -> bool {
    line.cells.len() == 2
}

pub fn specifier(line: &Line) -> String {
    format!("<&{{{}}} {}>", line.chip, cells(&line.cells))
}

fn by_default(group: &str) -> String {
    format!(r#"pinctrl-names = "default"; pinctrl-0 = <&{{{group}}}>;"#)
}
