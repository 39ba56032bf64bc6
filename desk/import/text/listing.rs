//! Finds every mode in a text, and puts first the one that an LVDS panel runs.

use super::line::{Line, Output, counts, lines, quoted};
use super::mode::Mode;
use super::{fbdev, modeline, xorg};
use crate::import::error::Error;
use crate::import::found::{Found, Reading};

/// Reads the mode that starts on the first of these lines, if it is of the reader's kind.
type Reader = fn(&[Line]) -> Option<Result<Mode, Error>>;

/// An X modeline is the loosest, and comes last.
const READERS: [Reader; 7] = [
    modeline::kernel,
    modeline::modetest,
    xorg::xrandr,
    xorg::block,
    fbdev::fbset,
    fbdev::u_boot,
    modeline::x,
];

/// Far more than any output has, and each is compared with all the others.
const MOST_MODES: usize = 512;

/// The part of a listing that is about its LVDS outputs.
pub fn about_lvds(listing: &str) -> String {
    let lines = lines(listing).into_iter().filter(|line| line.output == Output::Lvds);
    lines.flat_map(|line| [line.raw, "\n"]).collect()
}

/// `None` if the text has nothing like a mode.
pub fn read(listing: &str) -> Option<Reading> {
    let lines = lines(listing);
    let (mut modes, mut faults) = (Vec::new(), Vec::new());
    for (index, line) in lines.iter().enumerate() {
        match READERS.iter().find_map(|reader| reader(&lines[index..])) {
            Some(Ok(mode)) => modes.push((line, mode)),
            // The kernel logs a mode of zeros for each output that is off.
            Some(Err(Error::Extent { total: 0, .. }))
                if !modes.is_empty() || line.text.contains("\"\"") => {}
            Some(Err(fault)) if faults.len() < MOST_MODES => {
                faults.push(fault.at(format!("line {}", line.number)))
            }
            _ => {}
        }
    }
    if modes.is_empty() && faults.is_empty() {
        faults.push(lines.iter().find_map(only_a_size)?);
    }
    let chosen = xorg::chosen(&lines);
    let is_chosen = |mode: &Mode| chosen.is_some() && mode.name.as_deref() == chosen;
    modes.sort_by_key(|(line, mode)| {
        (line.output, !is_chosen(mode), !mode.preferred, !mode.current)
    });
    let (kind, preference) = modes.first().map_or(("", ""), |(line, mode)| {
        let preference = match line.output {
            _ if is_chosen(mode) => "the configuration asks for it",
            _ if mode.preferred => "it is marked preferred",
            _ if mode.current => "it is the current one",
            Output::Lvds => "it is the LVDS output's",
            _ => "in the file's order",
        };
        (mode.kind, preference)
    });
    let mut timings = Vec::<Found>::new();
    for (line, Mode { mut found, .. }) in modes {
        if timings.len() < MOST_MODES && timings.iter().all(|known| known.video != found.video) {
            found.place = format!("line {}", line.number);
            describe(&lines, line, &mut found);
            timings.push(found);
        }
    }
    let timings = timings.into_iter().map(Ok).chain(faults.into_iter().map(Err)).collect();
    Some(Reading { kind, preference, timings, warnings: Vec::new() })
}

/// Takes what the lines around a mode say of its output.
fn describe(lines: &[Line], own: &Line, found: &mut Found) {
    if own.output == Output::Other {
        found.warnings.push("this mode is listed for an output that is not LVDS".to_owned());
    }
    for line in lines.iter().filter(|line| line.section == own.section) {
        let words = line.words();
        let millimetres = |word: &str| word.trim_end_matches("mm").parse().ok();
        let size = match words[..] {
            ["displaysize", width, height] | [_, "connected", .., width, "x", height] => {
                Some((width, height))
            }
            [_, _, "connected", _, size, ..] => size.split_once('x'),
            _ => None,
        };
        if let Some((width, height)) = size.and_then(|(w, h)| millimetres(w).zip(millimetres(h))) {
            found.set_size(width, height);
        }
        let turn = match words[..] {
            ["option", "\"rotate\"", ..] => quoted(&line.text, 1),
            [_, "connected", ..] => words
                .iter()
                .copied()
                .take_while(|it| *it != "(normal")
                .find(|it| ["left", "right", "inverted"].contains(it)),
            _ => line
                .text
                .split_once('=')
                .filter(|(key, _)| key.trim() == "transform")
                .map(|(_, turn)| turn.trim()),
        };
        if let Some(turn) = turn.filter(|turn| *turn != "normal") {
            found.warnings.push(format!(
                "line {} turns the picture ({turn}); a board file says that with `display.rotation`",
                line.number
            ));
        }
    }
}

/// Such as `video=LVDS-1:1280x800@60`, or the output of plain `xrandr`.
fn only_a_size(line: &Line) -> Option<Error> {
    let is_size = |word: &&str| {
        let sides: Vec<_> = word
            .split(|c: char| !c.is_ascii_digit() && c != 'x')
            .flat_map(|it| it.split_once('x'))
            .collect();
        sides.iter().any(|&(width, height)| {
            counts(&[width, height]).iter().filter(|&&n| n >= 100).count() == 2
        })
    };
    let names_mode =
        ["video=", "mode=", "mode =", " connected"].iter().any(|key| line.text.contains(key));
    let word = line.raw.split_whitespace().find(is_size).filter(|_| names_mode)?;
    Some(Error::OnlyASize(format!("{word:.60}")).at(format!("line {}", line.number)))
}
