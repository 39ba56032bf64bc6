//! X's modes that take several lines: `xrandr --verbose`, and `Mode` blocks in xorg.conf.

use super::line::{Line, counts, quoted};
use super::mode::{Clock, Mode};
use crate::import::error::Error;

/// Far more lines than a block has keys.
const LONGEST_BLOCK: usize = 32;

/// ```text
/// 1280x800 (0x45) 71.100MHz -HSync +VSync *current +preferred
///       h: width  1280 start 1328 end 1360 total 1440 skew    0 clock  49.38KHz
///       v: height  800 start  803 end  809 total  823           clock  59.99Hz
/// ```
pub fn xrandr(lines: &[Line]) -> Option<Result<Mode, Error>> {
    let (before, flags) = lines[0].text.split_once("mhz")?;
    let mut axes = lines[1..].iter().take(4).map(Line::words).filter(|words| !words.is_empty());
    let mut edges = Vec::new();
    for axis in ["h:", "v:"] {
        match axes.next()?[..] {
            [name, _, active, "start", start, "end", end, "total", total, ..] if name == axis => {
                edges.extend(counts(&[active, start, end, total]));
            }
            _ => return None,
        }
    }
    let mut words = before.split_whitespace();
    let (name, clock) = (words.next(), words.last()?);
    let mode = Clock::megahertz(clock)
        .and_then(|clock| Mode::from_edges("xrandr's output", clock, &edges, flags));
    Some(mode.map(|mode| mode.named(name)))
}

pub fn block(lines: &[Line]) -> Option<Result<Mode, Error>> {
    let ["mode", ..] = lines[0].words()[..] else { return None };
    let body = lines[1..].iter().take(LONGEST_BLOCK).map(Line::words);
    let body: Vec<_> = body.take_while(|words| words.first() != Some(&"endmode")).collect();
    let value = |key: &str| {
        let line =
            body.iter().find(|words| words.first().is_some_and(|it| it.eq_ignore_ascii_case(key)));
        line.map(|words| &words[1..]).ok_or_else(|| Error::Missing(key.to_owned()))
    };
    // `fbset` has blocks of the same name.
    value("DotClock").or(value("HTimings")).ok()?;
    let edges = |key: &str| match counts(value(key)?) {
        edges if edges.len() == 4 => Ok(edges),
        _ => Err(Error::malformed(key, "have four whole numbers")),
    };
    let read = || {
        let clock = Clock::megahertz(value("DotClock")?.first().unwrap_or(&""))?;
        let edges = [edges("HTimings")?, edges("VTimings")?].concat();
        let flags = value("Flags").unwrap_or_default().join(" ");
        Mode::from_edges("an X mode", clock, &edges, &flags)
    };
    Some(read().map(|mode| mode.named(quoted(&lines[0].text, 0))))
}

/// The name of the mode that xorg.conf asks for.
pub fn chosen<'a>(lines: &'a [Line]) -> Option<&'a str> {
    let preferred = lines.iter().filter(|line| quoted(&line.text, 0) == Some("preferredmode"));
    let preferred = preferred.min_by_key(|line| line.output).and_then(|line| quoted(&line.text, 1));
    let listed = || lines.iter().find(|line| line.words().first() == Some(&"modes"));
    preferred.or_else(|| quoted(&listed()?.text, 0))
}
