//! Results on standard output, warnings on standard error.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::{Failure, Result};
use paneld_model::text::one_line;

/// `println!`, except that a closed pipe ends the command and does not panic.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write as _;
        writeln!(std::io::stdout(), $($argument)*)?
    }};
}
pub(crate) use say;

pub fn warn(message: &str) {
    eprintln!("warning: {}", one_line(message));
}

/// For a file about to be replaced that may be the user's only one. Named as `cp --backup` would.
pub fn keep_copy(path: &Path) -> Result {
    if fs::metadata(path).is_ok_and(|file| file.len() == 0) {
        return Ok(());
    }
    let mut names = (1..).map(|number| format!("{}.~{number}~", path.display()));
    let copy = names.find(|name| !Path::new(name).exists()).expect("the numbers never end");
    fs::copy(path, &copy).map_err(|error| Failure::unwritable(Path::new(&copy), error))?;
    warn(&format!("the old {} is kept as {copy}", path.display()));
    Ok(())
}

pub fn json(value: &impl Serialize) -> Result {
    let mut out = io::stdout().lock();
    serde_json::to_writer_pretty(&mut out, value).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}

/// Prints rows in aligned columns.
pub fn table<const N: usize>(rows: &[[String; N]]) -> Result {
    let rows: Vec<[String; N]> =
        rows.iter().map(|row| row.each_ref().map(|c| one_line(c))).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    for row in &rows {
        let cells: Vec<_> = row.iter().zip(widths).map(|(cell, w)| format!("{cell:w$}")).collect();
        say!("{}", cells.join("  ").trim_end());
    }
    Ok(())
}
