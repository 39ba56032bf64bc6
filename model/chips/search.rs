//! Finding the Vcom code with the least flicker, in few readings.
//!
//! Against the code, flicker is a V whose tip is lost in noise. So the tip is not hunted for: it
//! is where the arms meet.

use std::ops::RangeInclusive;

/// Below this share of the highest reading, the readings' spread is no V.
const LEAST_DEPTH: f64 = 0.3;
/// The most that readings may stray from the V, as a share of their spread.
const MOST_SCATTER: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoOptimum {
    #[error(
        "the curve is flat, so the pattern does not suit the panel's inversion or the meter does \
         not see the screen; try another with --pattern (`panelctl pattern` lists them)"
    )]
    Flat,
    #[error("the readings form no V; steady the meter, shade it, or give it a longer --settle")]
    Scattered,
    #[error(
        "flicker is least at the window's edge, code {0}, so the optimum may lie beyond it; check \
         the pattern, then widen `tcon.vcom.window`"
    )]
    AtEdge(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Measure(u16),
    Found(u16),
}

/// A code and the amplitude of its flicker.
pub type Point = (u16, f64);

/// What to do after these readings, which must be the ones that it asked for. Five span the
/// window, four go on the arms, and three check the tip and its neighbours.
pub fn step(window: &RangeInclusive<u16>, readings: &[Point]) -> Result<Step, NoOptimum> {
    let (low, high) = (f64::from(*window.start()), f64::from(*window.end()));
    let span = high - low;
    let mut used = 0;
    let mut round = |codes: &[f64]| {
        for code in codes.iter().map(|code| code.clamp(low, high).round() as u16) {
            if readings[..used].iter().all(|reading| reading.0 != code) {
                if used == readings.len() {
                    return Err(Step::Measure(code));
                }
                used += 1;
            }
        }
        Ok(&readings[..used])
    };
    let rounds: [&dyn Fn(f64) -> Vec<f64>; 3] = [
        &|_| (0..5).map(|quarter| low + span * f64::from(quarter) / 4.0).collect(),
        &|tip| [-8.0, 8.0, -16.0, 16.0].map(|part| tip + span / part).to_vec(),
        &|tip| [-1.0, 1.0, 0.0].map(|step| tip.round() + step).to_vec(),
    ];
    let mut tip = low;
    for (index, codes) in rounds.into_iter().enumerate() {
        match round(&codes(tip)) {
            Ok(points) => tip = judge(points, window, index > 0)?,
            Err(measure) => return Ok(measure),
        }
    }
    Ok(Step::Found(tip.round() as u16))
}

/// Where the tip is. Until there are points on both arms, it may seem to be at an edge.
fn judge(points: &[Point], window: &RangeInclusive<u16>, arms: bool) -> Result<f64, NoOptimum> {
    let highest = points.iter().map(|point| point.1).fold(0.0, f64::max);
    let spread = highest - points.iter().map(|point| point.1).fold(highest, f64::min);
    if spread <= LEAST_DEPTH * highest {
        return Err(NoOptimum::Flat);
    }
    let points: Vec<_> = points.iter().map(|&(code, y)| (f64::from(code), y / highest)).collect();
    let tenths = u32::from(*window.start()) * 10..=u32::from(*window.end()) * 10;
    let fits = tenths.filter_map(|tenth| Fit::new(&points, f64::from(tenth) / 10.0));
    let fit = fits.min_by(|a, b| a.cost.total_cmp(&b.cost)).ok_or(NoOptimum::Scattered)?;
    if fit.scatter > MOST_SCATTER * spread / highest {
        return Err(NoOptimum::Scattered);
    }
    // A V rounded by noise seems to turn just inside the edge when its tip is just outside.
    let margin = (f64::from(window.end() - window.start()) / 50.0).max(1.0);
    let near = |edge: &&u16| arms && (f64::from(**edge) - fit.tip).abs() < margin;
    [window.start(), window.end()]
        .iter()
        .copied()
        .find(near)
        .map_or(Ok(fit.tip), |&edge| Err(NoOptimum::AtEdge(edge)))
}

/// The best two lines that meet at `tip`.
struct Fit {
    tip: f64,
    /// The weighted sum of squared errors.
    cost: f64,
    /// The plain RMS error.
    scatter: f64,
}

impl Fit {
    fn new(points: &[(f64, f64)], tip: f64) -> Option<Self> {
        // A meter's error grows with its reading, and its floor hides the smallest ones.
        let weight = |y: f64| (y + 0.2).powi(-2);
        let left = points.iter().filter(|point| point.0 < tip).count();
        // An arm with too few points to show its own slope takes the other's.
        let apart = left >= 3 && points.len() - left >= 3;
        let arm = |x: f64| usize::from(apart && x >= tip);

        // Least squares for y = floor + slope[arm] * distance, with the slopes eliminated first.
        let (mut sum_w, mut sum_y, mut arms) = (0.0, 0.0, [[0.0; 3]; 2]);
        for &(x, y) in points {
            let (w, d, [sum_d, sum_dd, sum_dy]) = (weight(y), (x - tip).abs(), &mut arms[arm(x)]);
            (sum_w, sum_y) = (sum_w + w, sum_y + w * y);
            (*sum_d, *sum_dd, *sum_dy) = (*sum_d + w * d, *sum_dd + w * d * d, *sum_dy + w * d * y);
        }
        let used = &arms[..=usize::from(apart)];
        let floor = (sum_y - used.iter().map(|[d, dd, dy]| d * dy / dd).sum::<f64>())
            / (sum_w - used.iter().map(|[d, dd, _]| d * d / dd).sum::<f64>());
        let slopes: Vec<f64> = used.iter().map(|[d, dd, dy]| (dy - floor * d) / dd).collect();

        let error = |&(x, y): &(f64, f64)| (floor + slopes[arm(x)] * (x - tip).abs() - y).powi(2);
        slopes.iter().all(|&slope| slope > 0.0).then(|| Self {
            tip,
            cost: points.iter().map(|point| weight(point.1) * error(point)).sum(),
            scatter: (points.iter().map(error).sum::<f64>() / points.len() as f64).sqrt(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Roughly normal, with a deviation of one.
    fn noise(seed: &mut u64) -> f64 {
        let mut uniform = || {
            *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (*seed >> 40) as f64 / f64::from(1 << 24)
        };
        (0..12).map(|_| uniform()).sum::<f64>() - 6.0
    }

    /// A floor worth two codes, a 2 % error, and another worth a fifth of a code.
    fn panel(optimum: f64, right_slope: f64, mut seed: u64) -> impl FnMut(u16) -> f64 {
        move |code| {
            let off = f64::from(code) - optimum;
            let true_value = (if off > 0.0 { off * right_slope } else { off }).hypot(2.0);
            (true_value * (1.0 + 0.02 * noise(&mut seed)) + 0.2 * noise(&mut seed)).abs()
        }
    }

    fn run(
        window: RangeInclusive<u16>,
        mut meter: impl FnMut(u16) -> f64,
    ) -> Result<u16, NoOptimum> {
        let mut readings = Vec::new();
        loop {
            match step(&window, &readings)? {
                Step::Found(code) => return Ok(code),
                Step::Measure(code) => {
                    assert!(window.contains(&code) && readings.len() < 12);
                    readings.push((code, meter(code)));
                }
            }
        }
    }

    #[test]
    fn every_optimum_is_found_within_one_code_in_twelve_noisy_readings() {
        for (window, optima) in [(448..=576, 453..=571), (48..=80, 51..=77)] {
            for (optimum, slope) in optima.flat_map(|optimum| [(optimum, 1.0), (optimum, 1.2)]) {
                let found = run(window.clone(), panel(optimum.into(), slope, optimum.into()));
                assert!(found.is_ok_and(|code| code.abs_diff(optimum) <= 1), "{optimum} {found:?}");
            }
        }
    }

    #[test]
    fn an_optimum_at_or_beyond_the_edge_is_refused() {
        for (optimum, edge) in
            [(400.0, 448), (446.0, 448), (448.0, 448), (576.0, 576), (600.0, 576)]
        {
            for seed in 0..10 {
                assert_eq!(run(448..=576, panel(optimum, 1.0, seed)), Err(NoOptimum::AtEdge(edge)));
            }
        }
    }

    #[test]
    fn a_flat_curve_and_plain_noise_are_refused() {
        assert_eq!(run(448..=576, |_| 0.0), Err(NoOptimum::Flat));
        assert_eq!(run(5..=5, |_| 1.0), Err(NoOptimum::Flat));
        for mut seed in 0..100 {
            assert_eq!(run(448..=576, |_| 1.0 + 0.03 * noise(&mut seed)), Err(NoOptimum::Flat));
            assert!(run(448..=576, |_| noise(&mut seed).abs()).is_err());
        }
    }
}
