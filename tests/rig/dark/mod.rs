//! Mistakes that leave a panel dark: `audit` must name each, and `--fix` must mend the certain ones.
//!
//! The kinds are written from the kernel's probe functions, and use none of the product's code. One
//! table serves twice. `sweep` makes its mistakes in the kernel's own trees and asks `audit`.
//! `boots` and `socs` make them and ask the kernel, so that the table is itself tested.

mod boots;
mod edit;
mod kinds;
mod report;
mod soc_nodes;
mod socs;
mod source;
mod sweep;
mod upstream;
mod way;
