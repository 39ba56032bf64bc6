//! `pwm_bl.c`, `gpio_backlight.c` and the PWM core. A panel waits for ever for its backlight.

use super::{Kind, certain, open, rival};
use crate::dark::edit::{Edit, cells};
use crate::dark::way::Way;

pub const KINDS: &[Kind] = &[
    certain("backlight disabled", |way| way.backlight().map(Edit::disable)),
    certain("PWM disabled", |way| way.pwm().map(Edit::disable)),
    open("backlight with no PWM", |way| way.without(way.pwm_backlight()?, "pwms")),
    open("GPIO backlight with no line", |way| way.without(way.backlight()?, "gpios")),
    open("backlight that is only a PWM", |way| {
        Some(Edit::at(way.panel?, &format!("backlight = <&{{{}}}>;", way.pwm()?)))
    }),
    open("PWM with too few cells", |way| with_pwm_cells(way, |cells| _ = cells.pop())),
    open("PWM channel that does not exist", |way| with_pwm_cells(way, |cells| cells[0] = 9)),
    open("PWM with no period", |way| with_pwm_cells(way, |cells| cells[1] = 0)),
    open("inverted PWM on a driver that refuses it", |way| {
        let pwm = way.pwm().filter(|pwm| way.is(pwm, "lpc3220") || way.is(pwm, "pwm-rcar"))?;
        let edit = with_pwm_cells(way, |cells| _ = cells.splice(2.., [1]))?;
        Some(edit.and(pwm, "#pwm-cells = <3>;"))
    }),
    open("PWM held by another device", |way| {
        let (name, pwms) = (rival(way.pwm()?), pwms(way, |_| {})?);
        let user = way.pick(&["pwm-fan", "pwm-beeper", "pwm-backlight"])?;
        Some(Edit::add("", &name, &format!("compatible = \"{user}\"; {pwms}")))
    }),
    certain("levels with no default", |way| {
        let backlight = way.pwm_backlight()?;
        let edit = way.without(backlight, "default-brightness-level");
        edit.filter(|_| way.tree.has(backlight, "brightness-levels"))
    }),
    open("default level that is off", |way| {
        let levels = "brightness-levels = <0 50 100>; default-brightness-level = <0>;";
        Some(Edit::at(way.pwm_backlight()?, levels))
    }),
    // Its driver leaves it off for the panel's driver to switch on, because it has a phandle.
    open("backlight that no panel names", |way| {
        let backlight = way.pwm_backlight().filter(|node| way.tree.has(node, "enable-gpios"))?;
        // Beside another that is unnamed, no tree shows whether either is this panel's.
        if !lamps(way).all(|lamp| is_named_once(way, lamp)) {
            return None;
        }
        let phandle = cells(&way.tree.cells(backlight, "phandle"));
        Some(
            way.without(way.panel?, "backlight")?
                .and(backlight, &format!("phandle = <{phandle}>;"))
                .or(backlight),
        )
    }),
    open("one level to interpolate", |way| {
        let levels = "brightness-levels = <255>; num-interpolated-steps = <255>; \
                      default-brightness-level = <128>;";
        Some(Edit::at(way.pwm_backlight()?, levels))
    }),
];

/// The backlight's `pwms`, with a change to the cells that the PWM reads.
pub fn pwms(way: &Way, change: fn(&mut Vec<u32>)) -> Option<String> {
    let (backlight, pwm) = (way.pwm_backlight()?, way.pwm()?);
    let count = *way.tree.cells(pwm, "#pwm-cells").first()? as usize;
    let mut read = way.tree.cells(backlight, "pwms").get(1..=count)?.to_vec();
    change(&mut read);
    Some(format!("pwms = <&{{{pwm}}} {}>;", cells(&read)))
}

pub fn with_pwm_cells(way: &Way, change: fn(&mut Vec<u32>)) -> Option<Edit> {
    Some(Edit::at(way.pwm_backlight()?, &pwms(way, change)?))
}

/// The enabled backlights of the whole tree.
fn lamps<'a>(way: &Way<'a>) -> impl Iterator<Item = &'a str> {
    way.nodes().filter(|node| way.is(node, "-backlight"))
}

fn is_named_once(way: &Way, lamp: &str) -> bool {
    way.nodes().filter(|node| way.follow(node, "backlight") == Some(lamp)).count() == 1
}
