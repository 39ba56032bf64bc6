//! A time axis on which a millisecond and a minute both fit.

use paneld_model::units::{Span, Time};

/// Piecewise linear: each gap between two instants gets room by the logarithm of its length.
pub struct Axis {
    knots: Vec<(Time, f64)>,
}

impl Axis {
    /// `instants` must not be empty. The first lies at `left`, and the axis is stretched to be at
    /// least `width` long.
    pub fn new(mut instants: Vec<Time>, left: f64, width: f64) -> Self {
        instants.sort_unstable();
        instants.dedup();
        let gaps: Vec<f64> = instants.windows(2).map(|pair| room(pair[1] - pair[0])).collect();
        let stretch = (width / gaps.iter().sum::<f64>()).clamp(1.0, 4.0);
        let places = gaps.iter().scan(left, |x, gap| {
            *x += gap * stretch;
            Some(*x)
        });
        Self { knots: instants.into_iter().zip([left].into_iter().chain(places)).collect() }
    }

    pub fn x(&self, time: Time) -> f64 {
        let next = self.knots.partition_point(|knot| knot.0 < time).min(self.knots.len() - 1);
        let ((before, left), (after, right)) =
            (self.knots[next.saturating_sub(1)], self.knots[next]);
        if time >= after || before == after {
            return right;
        }
        left + (right - left) * (time - before).as_ms() / (after - before).as_ms()
    }

    pub fn right(&self) -> f64 {
        self.knots.last().map_or(0.0, |knot| knot.1)
    }
}

fn room(gap: Span) -> f64 {
    let size = gap.as_ms().ln_1p();
    (5.0 + 2.0 * size + 1.8 * size * size).min(84.0)
}
