//! Drawing a pattern, on the host.

use std::hint::black_box;
use std::time::Instant;

use paneld::{Eye, Layout, Pattern};

use crate::row;

/// In milliseconds. The least of many runs is the one that nothing else disturbed.
fn quickest(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..200).map(once).fold(f64::INFINITY, f64::min)
}

pub fn measure() {
    let layout = Layout::packed(1920, 1080);
    let source = vec![1; layout.pitch * layout.height];
    let mut frame = source.clone();
    let copy = quickest(|| black_box(&mut frame).copy_from_slice(black_box(&source)));
    let times = ["white", "bars", "ramps", "checkerboard", "flicker-dot", "card"].map(|name| {
        let pattern: Pattern = name.parse().unwrap();
        (quickest(|| pattern.draw(Eye::Left, black_box(&mut frame), layout)), name)
    });
    let (slowest, name) = times.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let measure = format!("1080p pattern, the slowest ({name})");
    row(&measure, "ms", slowest, ("memcpy", copy), slowest <= 2.0 * copy);
}
