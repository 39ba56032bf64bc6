//! A mode's figures in a row: X modelines, `weston.ini`, the kernel's log and `modetest`.

use super::line::{Line, counts, is_numeric, quoted};
use super::mode::{Clock, Mode};
use crate::import::error::Error;

const QUOTES: [char; 4] = ['"', '\'', '“', '”'];

/// As in xorg.conf, Xorg's log, `cvt`'s output, `xrandr --newmode` and `mode=` in weston.ini.
pub fn x(lines: &[Line]) -> Option<Result<Mode, Error>> {
    let first = match lines[0].text.split_once('=') {
        Some((key, value)) if key.trim() == "mode" => value.replace(QUOTES, " "),
        _ => lines[0].text.clone(),
    };
    let is_keyword = |word: &&str| matches!(*word, "modeline" | "--newmode");
    let mut words: Vec<&str> = first.split_whitespace().collect();
    let keyword = words.iter().position(is_keyword);
    words.drain(..keyword.map_or(0, |index| index + 1));
    // A quoted name may hold spaces and numbers, and Xorg's log follows it with the rate.
    let leading = words.iter().position(|word| word.contains("sync")).unwrap_or(words.len());
    let name_end = words[..leading].iter().rposition(|word| word.contains(QUOTES));
    let name_end = name_end.or(words.first().filter(|word| !is_numeric(word)).map(|_| 0));
    let name = quoted(&first, 0).or(name_end.map(|index| words[index]));
    words.drain(..name_end.map_or(0, |index| index + 1));
    // X takes any line end for a space, and a shell takes one after `\`.
    let goes_on = |line: &&Line| {
        line.words()
            .first()
            .is_none_or(|word| is_numeric(word) || word.ends_with("sync") || *word == "interlace")
    };
    let following = lines[1..].iter().take(if keyword.is_some() { 4 } else { 0 });
    for line in following.take_while(goes_on) {
        let is_whole = words.iter().filter(|word| is_numeric(word)).count() >= 9;
        if is_whole && line.words().first().is_some_and(|word| is_numeric(word)) {
            break;
        }
        words.extend(line.words());
    }
    words.retain(|word| *word != "\\");
    let (numbers, flags) = words.split_at(words.iter().take_while(|word| is_numeric(word)).count());
    // Prose and a log's chatter use the word too.
    let is_meant = keyword.is_some_and(|index| index == 0 || !numbers.is_empty());
    (is_meant || numbers.len() == 9).then(|| {
        let [clock, edges @ ..] = numbers else { return Err(Error::Modeline) };
        let clock = Clock::megahertz(clock)?;
        let mut mode = Mode::from_edges("an X modeline", clock, &counts(edges), &flags.join(" "))?;
        // Xorg's log ends the line with the mode's type, as in `(47.4 kHz eP)`.
        mode.preferred |= flags.last().is_some_and(|kinds| kinds.ends_with("p)"));
        Ok(mode.named(name))
    })
}

/// `"1280x800": 60 71100 1280 1328 1360 1440 800 803 809 823 0x48 0x6`, in the log and in debugfs.
pub fn kernel(lines: &[Line]) -> Option<Result<Mode, Error>> {
    let (before, after) = lines[0].text.rsplit_once('"')?;
    let words: Vec<&str> = after.trim_start_matches(':').split_whitespace().collect();
    let (&[_rate, khz, ref edges @ ..], [.., kinds, flags]) =
        (&counts(&words)[..], words.get(..12)?)
    else {
        return None;
    };
    let bits =
        |word: &str| u32::from_str_radix(word.strip_prefix("0x")?.trim_end_matches(','), 16).ok();
    let (kinds, flags) = (bits(kinds)?, bits(flags)?);
    // `DRM_MODE_FLAG_*`, from bit 0.
    let names = ["+hsync", "-hsync", "+vsync", "-vsync", "interlace", "doublescan"];
    let set = names.into_iter().zip(0..).filter(|(_, bit)| flags >> bit & 1 == 1);
    let flags: Vec<&str> = set.map(|(name, _)| name).collect();
    let mode = Mode::from_edges("the kernel's log", Clock::kilohertz(khz), edges, &flags.join(" "));
    const PREFERRED: u32 = 1 << 3;
    Some(mode.map(|mode| {
        Mode { preferred: kinds & PREFERRED != 0, ..mode }.named(before.rsplit('"').next())
    }))
}

/// `#0 1280x800 59.99 1280 ... 823 71100 flags: nhsync; type: preferred`. Older versions print no
/// index, and the oldest no clock.
pub fn modetest(lines: &[Line]) -> Option<Result<Mode, Error>> {
    let (figures, flags) = lines[0].text.split_once("flags:")?;
    let mut words: Vec<&str> = figures.split_whitespace().collect();
    let numbers =
        words.split_off(words.len() - words.iter().rev().take_while(|it| is_numeric(it)).count());
    let (rate, rest) = numbers.split_first()?;
    let rest = counts(rest);
    let clock = match rest.get(8..)? {
        [] => Clock::Rate(rate.replace(',', ".").parse().ok()?),
        &[khz] => Clock::kilohertz(khz),
        _ => return None,
    };
    let mode = Mode::from_edges("modetest's output", clock, &rest[..8], flags);
    Some(mode.map(|mode| mode.named(words.last().copied())))
}
