//! A `panel-timing` node or a child of `display-timings`, or else what the kernel's driver knows.

use crate::import::error::Error;
use crate::import::found::Found;
use crate::import::settings::Settings;
use crate::import::video::{Axis, Video, level};
use paneld_model::profile::Panel;
use paneld_model::units::Frequency;

pub fn read(timing: &Settings, found: &mut Found) -> Result<(), Error> {
    if let Some(flag) =
        ["interlaced", "doublescan", "doubleclk"].into_iter().find(|flag| timing.has(flag))
    {
        return Err(Error::NotProgressive(flag));
    }
    let warnings = &mut found.warnings;
    let [slowest, hz, fastest] = range(timing, "clock-frequency", warnings)?.map(f64::from);
    let (horizontal, htotal) = axis(timing, 'h', warnings)?;
    let (vertical, vtotal) = axis(timing, 'v', warnings)?;
    if timing.number("de-active") == Some(0) {
        warnings.push("`de-active` is low here, and paneld's overlays send DE high".to_owned());
    }
    // LVDS has no choice of clock edge.
    timing.understand("*clk-active");
    found.video = Video { clock: Frequency::from_hz(hz), horizontal, vertical };
    // A clock of 0 leaves the choice to the driver.
    if hz == 0.0 {
        found
            .warnings
            .push("`clock-frequency` is 0, so the clock that gives 60 Hz is assumed".to_owned());
        found.assume_clock(60.0);
    }
    found.video = found.video.checked()?;
    found.limit([slowest, fastest], htotal, vtotal);
    Ok(())
}

/// A property that is one value, or min, typ and max.
fn range(timing: &Settings, name: &str, warnings: &mut Vec<String>) -> Result<[u32; 3], Error> {
    match *timing.numbers(name).unwrap_or_default() {
        [] => Err(Error::Missing(name.to_owned())),
        [typ] => Ok([typ; 3]),
        [min, typ, max] if min <= typ && typ <= max => Ok([min, typ, max]),
        [min, typ, max] => {
            warnings.push(format!(
                "`{name}` is <{min} {typ} {max}>, which is not min, typ, max; {typ} is used alone"
            ));
            Ok([typ; 3])
        }
        _ => Err(Error::malformed(name, "have one cell, or three for min, typ and max")),
    }
}

/// The typical figures, and the ends of their total.
fn axis(
    timing: &Settings,
    h_or_v: char,
    warnings: &mut Vec<String>,
) -> Result<(Axis, [u32; 2]), Error> {
    let mut part = |name: &str| range(timing, &format!("{h_or_v}{name}"), warnings);
    let [_, active, _] = part("active")?;
    let (front, sync, back) = (part("front-porch")?, part("sync-len")?, part("back-porch")?);
    let sync_active = timing.number(&format!("{h_or_v}sync-active")).map(|cell| level(cell != 0));
    let [least, typical, most] = [0, 1, 2].map(|column| Axis {
        active,
        front: front[column],
        sync: sync[column],
        back: back[column],
        sync_active,
    });
    Ok((typical, [least.total(), most.total()]))
}

/// What a profile of the catalogue states, without its guesses.
pub fn of_profile(panel: &Panel) -> Found {
    let exact = panel.timing.exact.expect("the catalogue's timings are exact");
    let stated = |path: &str| !panel.assumed.contains_key(path);
    let axis = |active: u16, [front, sync, back]: [u16; 3], sync_active| Axis {
        active: active.into(),
        front: front.into(),
        sync: sync.into(),
        back: back.into(),
        sync_active,
    };
    let hsync = exact.hsync_active.filter(|_| stated("timing.exact.hsync_active"));
    let vsync = exact.vsync_active.filter(|_| stated("timing.exact.vsync_active"));
    Found {
        video: Video {
            clock: exact.clock,
            horizontal: axis(panel.pixels.width, [exact.hfront, exact.hsync, exact.hback], hsync),
            vertical: axis(panel.pixels.height, [exact.vfront, exact.vsync, exact.vback], vsync),
        },
        clock: panel.timing.clock.clone(),
        htotal: panel.timing.htotal.clone(),
        vtotal: panel.timing.vtotal.clone(),
        model: Some(panel.model.clone()),
        maker: panel.maker.clone(),
        size: panel.size,
        links: Some(panel.lvds.links).filter(|_| stated("lvds.links")),
        lanes: Some(panel.lvds.lanes),
        mapping: panel.lvds.mapping,
        ..Found::default()
    }
}
