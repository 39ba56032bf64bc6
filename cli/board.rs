//! `panelctl board`

use std::path::PathBuf;

use serde_json::json;

use super::output::{self, say};
use super::{Context, Failure, Result, tree};
use paneld_model::text::one_line;
use paneld_tree::board::{BoardFile, board_file};

/// Print a board file from a board's device tree
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A compiled tree (.dtb), or the running system's: /sys/firmware/fdt or /proc/device-tree
    tree: PathBuf,
    /// The LVDS output, by the label or path of its node or its panel's [default: the first that
    /// has a panel]
    #[arg(long, value_name = "NODE")]
    output: Option<String>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let tree = tree::read(&args.tree)?;
    let BoardFile { text, complete, outputs, warnings } = board_file(&tree, args.output.as_deref())
        .map_err(|cause| {
            let path = args.tree.display();
            Failure::Refused(one_line(&format!("no board file can be made from {path}: {cause}")))
        })?;
    warnings.iter().for_each(|warning| output::warn(warning));
    if !complete {
        output::warn("the tree has no LVDS panel on that output, so the wiring is left to fill in");
    }
    if context.json {
        return output::json(
            &json!({ "yaml": text, "complete": complete, "outputs": outputs, "warnings": warnings }),
        );
    }
    say!("{}", text.trim_end());
    Ok(())
}
