//! The delays for a fixed order of edges.

use paneld_model::units::Span;

/// Edge `to` comes `min` to `max` after edge `from`. Edges go by their places in the order.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub from: usize,
    pub to: usize,
    pub min: Span,
    pub max: Option<Span>,
}

/// The wait after each edge. `can_wait` says where a driver has a delay to set.
///
/// Each edge comes as late as the last one allows, so no rail is up for longer than it must be.
/// Timers only ever run late, so each interval with a maximum stays as far under it as it can.
/// Limits that contradict each other get their minimums, and the checker names what that breaks.
pub fn waits(can_wait: &[bool], limits: &[Limit]) -> Vec<Span> {
    let mut limits = limits.to_vec();
    for index in 0..limits.len() {
        let Limit { min, max: Some(max), .. } = limits[index] else { continue };
        for eighths in 0..=8 {
            limits[index].max = Some(min + (max - min) * eighths / 8);
            if leads(can_wait, &limits).is_some() {
                break;
            }
        }
    }
    let leads = leads(can_wait, &limits).or_else(|| {
        limits.retain(|limit| can_wait[limit.from..limit.to].contains(&true));
        limits.iter_mut().for_each(|limit| limit.max = None);
        leads(can_wait, &limits)
    });
    let leads = leads.unwrap_or_else(|| vec![Span::ZERO; can_wait.len()]);
    leads.windows(2).map(|pair| pair[0] - pair[1]).chain([Span::ZERO]).collect()
}

/// The least time by which each edge can lead the last, by Bellman and Ford's relaxation.
fn leads(can_wait: &[bool], limits: &[Limit]) -> Option<Vec<Span>> {
    let order = (1..can_wait.len()).map(|to| {
        let max = (!can_wait[to - 1]).then_some(Span::ZERO);
        Limit { from: to - 1, to, min: Span::ZERO, max }
    });
    let limits: Vec<Limit> = order.chain(limits.iter().copied()).collect();
    let mut leads = vec![Span::ZERO; can_wait.len()];
    for _ in 0..=leads.len() {
        let before = leads.clone();
        for &Limit { from, to, min, max } in &limits {
            leads[from] = leads[from].max(leads[to] + min);
            leads[to] = max.map_or(leads[to], |max| leads[to].max(leads[from] - max));
        }
        if leads == before {
            return Some(leads);
        }
    }
    None
}
