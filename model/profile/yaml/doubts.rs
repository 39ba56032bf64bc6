//! What is sound YAML, and may not mean what its author thinks.

use crate::profile::diagnostic::Error;
use crate::profile::tree::{Node, Value};
use crate::text::decimal::could_be_thousands;
use crate::units::number_and_unit;

/// A figure in one of these may well run into thousands, as one in `MHz` or `s` never does.
const SMALL_UNITS: &str = "ns us µs μs usec ms msec h hr hrs hours hz cd/m2 cd/m² nit nits";

const MOST_WARNINGS: usize = 20;

/// The warnings about one file, before `extends:` is applied.
pub fn doubts(tree: &Node) -> Result<Vec<String>, Error> {
    // JSON is a program's work, such as several files merged to be handed on at a restart.
    if tree.place.source.text.starts_with("{\"") {
        return Ok(Vec::new());
    }
    let nodes = tree.descendants();
    let entries = nodes.iter().flat_map(|node| node.entries());
    let empty = entries.filter(|entry| matches!(entry.node.value, Value::Empty)).map(|entry| {
        let key = &entry.key;
        entry.key_place.remark(&format!(
            "`{key}` is empty, so it changes nothing; to remove what it inherits, write `{key}: null`"
        ))
    });
    let mut warnings: Vec<_> = empty.take(MOST_WARNINGS).collect();
    let comma = nodes.iter().find(|node| has_decimal_comma(node));
    for (node, whole, rest) in nodes.iter().filter_map(|node| dotted_thousands(node)) {
        let ambiguous = format!("the point in `{whole}.{rest}` is ambiguous");
        if let Some(comma) = comma {
            let message = format!(
                "{ambiguous}, since line {} has a decimal comma; write `{whole}{rest}`, or use one \
                 decimal mark throughout",
                comma.place.line()
            );
            return Err(Error::invalid(message, Some(node.place.clone())));
        }
        // A fraction needs no zeros at its end, and a round thousand does.
        if rest.ends_with('0') && warnings.len() < MOST_WARNINGS {
            let message = format!(
                "{ambiguous}, and is read as a decimal one; for thousands write `{whole}{rest}`"
            );
            warnings.push(node.place.remark(&message));
        }
    }
    Ok(warnings)
}

fn has_decimal_comma(node: &Node) -> bool {
    let (number, unit) = number_and_unit(node.scalar().unwrap_or_default());
    let digits = |part: &str| part.parse::<i64>().is_ok();
    // Prose and pin lists may start with digits and a comma too.
    number.split_once(',').is_some_and(|(whole, rest)| digits(whole) && digits(rest))
        && !unit.contains(' ')
}

fn dotted_thousands(node: &Node) -> Option<(&Node, &str, &str)> {
    let (number, unit) = number_and_unit(node.scalar()?);
    let (whole, rest) = could_be_thousands(number, '.')?;
    let small = SMALL_UNITS.split(' ').any(|small| small.eq_ignore_ascii_case(unit));
    (small && whole.len() <= 3).then_some((node, whole, rest))
}
