//! Modes with margins and a period in picoseconds: `fbset`, and U-Boot's `video=`.

use super::line::{Line, counts, quoted};
use super::mode::{Clock, Mode};
use crate::import::error::Error;
use crate::import::video::{Axis, clock_of_period, level};

const LONGEST_BLOCK: usize = 32;

/// A block of `fbset` or /etc/fb.modes, or the command with `-g` and `-t`.
pub fn fbset(lines: &[Line]) -> Option<Result<Mode, Error>> {
    let first = lines[0].words();
    let length = match first.first() {
        Some(&"mode" | &"geometry") => LONGEST_BLOCK,
        _ if first.iter().any(|word| word.ends_with("fbset")) => 1,
        _ => return None,
    };
    let words = lines.iter().take(length).flat_map(Line::words).take_while(|it| *it != "endmode");
    let words: Vec<&str> = words.map(|word| word.trim_start_matches('-')).collect();
    let after =
        |keys: &[&str]| words.iter().position(|it| keys.contains(it)).map(|at| &words[at + 1..]);
    let timings = counts(after(&["timings", "t"])?);
    let is =
        |key: &str, value: &str| after(&[key]).is_some_and(|rest| rest.first() == Some(&value));
    let read = || {
        let [width, height, ..] = counts(after(&["geometry", "g"]).unwrap_or_default())[..] else {
            return Err(Error::Missing("geometry".to_owned()));
        };
        let [period, left, right, upper, lower, hsync, vsync] = timings[..] else {
            return Err(Error::malformed("timings", "have seven whole numbers"));
        };
        if let Some(flag) = ["laced", "double"].into_iter().find(|flag| is(flag, "true")) {
            return Err(Error::NotProgressive(flag));
        }
        // A DRM driver's framebuffer keeps the timing to itself.
        if timings[1..].iter().all(|&length| length == 0) {
            return Err(Error::OnlyASize("timings ... 0 0 0 0 0 0".to_owned()));
        }
        let clock =
            if period == 0 { Clock::Rate(60.0) } else { Clock::Stated(clock_of_period(period)) };
        let horizontal = axis([width, right, hsync, left], is("hsync", "high"));
        let vertical = axis([height, lower, vsync, upper], is("vsync", "high"));
        Mode::new("an fbset mode", clock, horizontal, vertical)
    };
    Some(read().map(|mode| mode.named(quoted(&lines[0].text, 0))))
}

/// `x:1280,y:800,depth:24,pclk:14065,le:80,ri:48,up:14,lo:3,hs:32,vs:6,sync:0,vmode:0`
pub fn u_boot(lines: &[Line]) -> Option<Result<Mode, Error>> {
    let in_word = |at: usize| lines[0].text[..at].ends_with(|c: char| c.is_ascii_alphanumeric());
    let (start, _) = lines[0].text.match_indices("x:").find(|&(at, _)| !in_word(at))?;
    // A C header breaks the string after a comma.
    let mut text = String::new();
    for line in std::iter::once(&lines[0].text[start..])
        .chain(lines[1..].iter().take(4).map(|it| &*it.text))
    {
        text += line.trim_matches(|c: char| c.is_whitespace() || "\"\\".contains(c));
        if !text.ends_with(',') {
            break;
        }
    }
    let list = text.split(|c: char| c.is_whitespace() || "\\\"';)".contains(c)).next()?;
    let pairs: Vec<_> = list.split(',').filter_map(|pair| pair.split_once(':')).collect();
    pairs.iter().any(|(key, _)| *key == "y").then(|| read_u_boot(&pairs))
}

fn read_u_boot(pairs: &[(&str, &str)]) -> Result<Mode, Error> {
    let optional = |key: &str| {
        let Some((_, value)) = pairs.iter().find(|(name, _)| *name == key) else { return Ok(None) };
        let number = value
            .strip_prefix("0x")
            .map_or_else(|| value.parse(), |hex| u32::from_str_radix(hex, 16));
        number.map(Some).map_err(|_| Error::malformed(key, "be a whole number"))
    };
    let get = |key: &str| optional(key)?.ok_or_else(|| Error::Missing(key.to_owned()));
    if optional("vmode")?.is_some_and(|vmode| vmode & 3 != 0) {
        return Err(Error::NotProgressive("vmode"));
    }
    let clock = match (optional("pclk_khz")?, optional("pclk")?) {
        (Some(khz), _) => Clock::kilohertz(khz),
        (None, Some(period @ 1..)) => Clock::Stated(clock_of_period(period)),
        _ => Clock::Rate(optional("refresh")?.unwrap_or(60).into()),
    };
    let sync = optional("sync")?.unwrap_or(0);
    let horizontal = axis([get("x")?, get("ri")?, get("hs")?, get("le")?], sync & 1 != 0);
    let vertical = axis([get("y")?, get("lo")?, get("vs")?, get("up")?], sync & 2 != 0);
    let mut mode = Mode::new("a U-Boot mode", clock, horizontal, vertical)?;
    // Allwinner's U-Boot, which gives the clock in kilohertz, means the panel's depth. Others mean
    // the framebuffer's, which is never 18.
    mode.found.lanes = match (optional("depth")?, optional("pclk_khz")?) {
        (Some(18), _) => Some(3),
        (Some(24), Some(_)) => Some(4),
        _ => None,
    };
    const KNOWN: &str = "x y depth mode refresh pclk pclk_khz le ri up lo hs vs sync vmode";
    let unknown = pairs.iter().filter(|(key, _)| !KNOWN.split(' ').any(|known| known == *key));
    mode.found.warnings.extend(
        unknown.map(|(key, value)| format!("`{key}:{value}` is not understood, and left out")),
    );
    Ok(mode)
}

fn axis([active, front, sync, back]: [u32; 4], high: bool) -> Axis {
    Axis { active, front, sync, back, sync_active: Some(level(high)) }
}
