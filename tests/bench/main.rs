//! Measures paneld beside its peers, and prints each ratio against its goal.
//! `docs/measurements.md` explains the methods. An argument picks groups by name.

// The tests' helpers, of which a benchmark uses only some.
#[allow(dead_code)]
#[path = "../rig/boards"]
mod boards {
    mod tree;
    pub mod trees;
}
#[allow(dead_code)]
#[path = "../rig/folder.rs"]
mod folder;
#[allow(dead_code)]
#[path = "../rig/guest.rs"]
mod guest;
#[path = "../rig/machine.rs"]
mod machine;
#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../rig/shared_boots.rs"]
mod shared_boots;
#[allow(dead_code)]
#[path = "../rig/socs"]
mod socs {
    pub mod guest;
    pub mod soc;
}
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;
#[path = "../rig/test_bus.rs"]
mod test_bus;
#[allow(dead_code)]
#[path = "../rig/trace.rs"]
mod trace;

mod audit;
mod boot;
mod drawing;
mod eeprom;
mod lateness;
mod real_drivers;
mod rest;
mod scripts;
mod sequence;

/// One figure, what it stands beside, and whether the goal holds.
fn row(measure: &str, unit: &str, ours: f64, (peer, theirs): (&str, f64), met: bool) {
    let ratio = if theirs > 0.0 { format!("{:6.3}", ours / theirs) } else { "     -".to_owned() };
    let verdict = if met { "ok" } else { "MISSED" };
    println!("{measure:56} {ours:9.3} {unit:6} {ratio} of {theirs:8.3} {peer:22} {verdict}");
}

fn main() {
    let groups: [(&str, fn()); 10] = [
        ("audit", audit::measure),
        ("drawing", drawing::measure),
        ("socs", real_drivers::first_light),
        ("sequence", sequence::measure),
        ("boot", boot::measure),
        ("faults", real_drivers::faults),
        ("lateness", lateness::under_load),
        ("tables", lateness::large_tables),
        ("eeprom", eeprom::measure),
        ("rest", rest::measure),
    ];
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, measure) in groups {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            measure();
        }
    }
}
