//! Showing where two images differ.

use crate::Result;
use crate::output::say;
use paneld_model::hex;

/// The rows that differ, as they are and as they would be, with a mark under each change.
pub fn show_rows(old: &[u8], new: &[u8], most: usize) -> Result {
    let rows = (0..).step_by(16).zip(old.chunks(16).zip(new.chunks(16)));
    let mut rows = rows.filter(|(_, (old, new))| old != new);
    for (offset, (old, new)) in rows.by_ref().take(most) {
        let marks: String =
            old.iter().zip(new).map(|(a, b)| if a == b { "   " } else { " ^^" }).collect();
        say!(
            "- {}\n+ {}\n{:7}{}",
            hex::row(offset, old),
            hex::row(offset, new),
            "",
            marks.trim_end()
        );
    }
    match rows.count() {
        0 => {}
        more => say!("and {} more", count(more, "row")),
    }
    Ok(())
}

pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}
