//! Auditing a large tree, on the host, beside `dtc` decompiling it.

use std::fs;
use std::process::Command;

use crate::boards::trees::compile;
use crate::row;
use crate::support::{PANELCTL, Scratch, run};

const LEAST_BYTES: u64 = 200_000;
const ROUNDS: u32 = 10;
const RUNS_TO_A_ROUND: u32 = 30;

/// No LVDS tree of Linux's is this large, so one gains chips. Each is enabled and has a pad, a line
/// and a supply, so that the search for conflicts grows with the tree.
fn large_tree(scratch: &Scratch) -> String {
    let chip = |n: usize| {
        let (register, line) = (0x1000 + 4 * n, n % 32);
        let bank = n / 32;
        format!(
            r#"&iomuxc {{ pads_{n}: chip{n}grp {{ fsl,pins = <{register} {register} 0 5 0 0x1b0b0>; }}; }};
            / {{
                bank_{bank}: bank-{bank} {{ compatible = "gpio-mmio"; gpio-controller; #gpio-cells = <2>; }};
                chip_{n}: chip-{n} {{
                    compatible = "regulator-fixed"; regulator-name = "chip{n}"; vin-supply = <&reg_3v3>;
                    pinctrl-names = "default"; pinctrl-0 = <&pads_{n}>; gpio = <&bank_{bank} {line} 1>;
                }};
            }};"#
        )
    };
    let with = |count| {
        compile(scratch, "imx6q-prti6q", &(0..count).map(chip).collect::<String>(), &["-@"])
    };
    (0..)
        .step_by(10)
        .map(with)
        .find(|tree| fs::metadata(tree).unwrap().len() >= LEAST_BYTES)
        .unwrap()
}

/// The processor time of this process's finished children, which the host's load does not add to.
fn children_ms() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    // `cutime` and `cstime`, in hundredths of a second.
    let fields = stat.rsplit_once(") ").unwrap().1.split(' ').skip(13).take(2);
    fields.map(|ticks| 10.0 * ticks.parse::<f64>().unwrap()).sum()
}

pub fn measure() {
    let scratch = Scratch::new();
    let tree = large_tree(&scratch);
    let mut programs =
        [(PANELCTL, vec!["audit", &tree], 0.0), ("dtc", vec!["-q", "-O", "dts", &tree], 0.0)];
    for _ in 0..ROUNDS {
        for (program, arguments, total_ms) in &mut programs {
            let start = children_ms();
            for _ in 0..RUNS_TO_A_ROUND {
                run(Command::new(*program).args(&*arguments)).ok();
            }
            *total_ms += children_ms() - start;
        }
    }
    let [ours, theirs] =
        programs.map(|(_, _, total_ms)| total_ms / f64::from(ROUNDS * RUNS_TO_A_ROUND));
    let measure = format!("audit of a {} kB tree", fs::metadata(&tree).unwrap().len() / 1000);
    row(&measure, "ms", ours, ("dtc", theirs), ours <= 2.0 * theirs);
}
