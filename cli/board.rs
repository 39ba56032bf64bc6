//! `panelctl board`

use std::path::PathBuf;

use serde_json::json;

use super::output::{self, say};
use super::{Context, Failure, Result, tree};
use paneld_model::text::one_line;
use paneld_tree::board::{BoardFile, board_file_for};
use paneld_tree::kernel::Linux;

/// Print a board file from a board's device tree
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A compiled tree (.dtb), or the running system's: /sys/firmware/fdt or /proc/device-tree
    tree: PathBuf,
    /// The LVDS output, by the label or path of its node or its panel's [default: the first that
    /// has a panel]
    #[arg(long, value_name = "NODE")]
    output: Option<String>,
    /// The kernel, such as 6.1 or nxp-6.6 [default: the running one for a live tree, else by the tree's signs, else 6.12]
    #[arg(long, value_name = "NAME")]
    linux: Option<Linux>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let tree = tree::read(&args.tree)?;
    let kernel = tree::kernel(&args.tree, &tree, args.linux);
    let BoardFile { text, complete, outputs, warnings } =
        board_file_for(&tree, args.output.as_deref(), &kernel).map_err(|cause| {
            let path = args.tree.display();
            Failure::Refused(one_line(&format!("no board file can be made from {path}: {cause}")))
        })?;
    warnings.iter().for_each(|warning| output::warn(warning));
    if !complete {
        output::warn("the tree has no LVDS panel on that output, so the wiring is left to fill in");
    }
    if context.json {
        let linux = json!({ "name": kernel.linux.to_string(), "why": kernel.why });
        return output::json(
            &json!({ "yaml": text, "complete": complete, "outputs": outputs, "linux": linux, "warnings": warnings }),
        );
    }
    say!("{}", text.trim_end());
    Ok(())
}
