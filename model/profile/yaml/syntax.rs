//! Says where text stops being YAML, and why.

use std::sync::Arc;

use serde_saphyr::granit_parser::ErrorKind;
use serde_saphyr::{ExternalMessageSource, Location};

use crate::profile::diagnostic::{Error, Place, Source};

pub const MAX_DEPTH: usize = 16;
pub const MAX_NODES: usize = 20_000;
/// Of all values together, with each alias counted as the text that it stands for.
pub const MAX_TEXT: usize = 1 << 20;

pub fn explain(error: &serde_saphyr::Error, source: &Arc<Source>) -> Error {
    use serde_saphyr::Error as E;
    let text = source.text.as_str();
    let mut at = error.location().map(|location| offset(location, text));
    let too_much = format!(
        "too much nesting or alias expansion; the limits are {MAX_DEPTH} levels deep, \
         {MAX_NODES} values and 1 MiB of text"
    );
    let message = match error.original_error() {
        E::Budget { .. }
        | E::AliasReplayLimitExceeded { .. }
        | E::AliasExpansionLimitExceeded { .. }
        | E::AliasReplayStackDepthExceeded { .. } => too_much,
        _ if text.trim_start().starts_with("```") => {
            "the ``` lines are Markdown's, and not part of the file; remove them".to_owned()
        }
        E::MultipleDocuments { .. } => "a second YAML document; keep one to a file".to_owned(),
        E::ExternalMessage { source, msg, .. } => match &**source {
            // The scanner's own limit on brackets, which it meets before the budget does.
            ExternalMessageSource::Parser(fault)
                if *fault.kind() == ErrorKind::RecursionLimitExceeded =>
            {
                too_much
            }
            _ => match at.and_then(|noticed| earlier_cause(text, noticed)) {
                Some((start, cause)) => {
                    at = Some(start);
                    format!("not valid YAML: {cause}")
                }
                None => format!("not valid YAML: {msg}"),
            },
        },
        other => format!("not valid YAML: {other}"),
    };
    match at {
        Some(at) => {
            Error::unreadable(message, Some(Place { source: source.clone(), bytes: at..at + 1 }))
        }
        None => Error::unreadable(format!("{}: {message}", source.name), None),
    }
}

/// The scanner's errors count characters, and have no byte offset.
fn offset(location: Location, text: &str) -> usize {
    let character = text.char_indices().nth(location.span().offset() as usize);
    character.map_or(text.trim_end().len(), |(at, _)| at)
}

/// The scanner notices some slips only on a later line, which is not the one to correct.
fn earlier_cause(text: &str, noticed: usize) -> Option<(usize, String)> {
    if let Some((at, mark)) = unclosed(text).filter(|&(at, _)| at <= noticed) {
        return Some((at, format!("this `{mark}` is never closed")));
    }
    // A line with no colon runs on into the next as one long word.
    let mut starts = text[..noticed].rmatch_indices('\n').map(|(at, _)| at + 1).chain([0]);
    let content = |start: usize| text[start..].split(['\n', '#']).next().unwrap_or("").trim();
    let indent = |start: usize| text[start..].bytes().take_while(|&byte| byte == b' ').count();
    let this = starts.next()?;
    let previous = starts.find(|&start| !content(start).is_empty());
    let lacks_key = |&start: &usize| {
        let line = content(start);
        line.starts_with(|c: char| c.is_ascii_alphabetic())
            && !line.contains(": ")
            && !line.ends_with([':', '}', ']', ','])
    };
    let mut suspects =
        previous.filter(|&start| indent(start) <= indent(this)).into_iter().chain([this]);
    suspects.find(lacks_key).map(|start| {
        let cause = "this line has no `key: value`; a key needs a colon, and a space after it";
        (start + indent(start), cause.to_owned())
    })
}

/// The first bracket or quote that opens a value and has no partner.
fn unclosed(text: &str) -> Option<(usize, char)> {
    let (mut brackets, mut start) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let mut quote = None;
        // The last character that is not a space, and the very last one.
        let (mut mark, mut last) = (':', ' ');
        for (at, c) in line.char_indices() {
            let starts_value = ":-,[{".contains(mark);
            match (quote, c) {
                (Some((_, open)), _) if c == open && last != '\\' => quote = None,
                (Some(_), _) => {}
                (None, '#') if last == ' ' => break,
                (None, '"' | '\'') if starts_value => quote = Some((start + at, c)),
                (None, '{' | '[') if starts_value => brackets.push((start + at, c)),
                (None, '}' | ']') => drop(brackets.pop()),
                _ => {}
            }
            (mark, last) = (if c == ' ' { mark } else { c }, c);
        }
        start += line.len();
        // A quoted text may go on, on a line that is indented further.
        if quote.is_some_and(|(_, open)| !continues(line, &text[start..], open)) {
            return quote;
        }
    }
    brackets.first().copied()
}

fn continues(line: &str, rest: &str, quote: char) -> bool {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut deeper = rest.lines().take_while(|next| indent(next) > indent(line));
    deeper.any(|next| next.contains(quote))
}
