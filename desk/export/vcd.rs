//! Edges as a value change dump, for PulseView, GTKWave and `panelctl verify`.

use std::io;

use vcd::{SimulationCommand, TimescaleUnit, Writer};

use paneld_model::sequence::{Edge, Rules};
use paneld_model::text::one_line;
use paneld_model::units::{Span, Time};

/// A viewer shows no edge at time zero.
const LEAD_IN: Span = Span::from_ms(10);

/// Every signal starts off, and time zero is 10 ms before the first edge. The levels are those at
/// the panel, and PWM is a level too.
pub fn write(title: &str, rules: &Rules, edges: &[Edge], end: Time) -> String {
    let mut file = Vec::new();
    dump(&mut Writer::new(&mut file), title, rules, edges, end).expect("a Vec takes any write");
    String::from_utf8_lossy(&file).into_owned()
}

fn dump(
    out: &mut Writer<&mut Vec<u8>>,
    title: &str,
    rules: &Rules,
    edges: &[Edge],
    end: Time,
) -> io::Result<()> {
    out.version(concat!("paneld ", env!("CARGO_PKG_VERSION")))?;
    // A `$` could end the comment and start a command.
    out.comment(&one_line(title).replace('$', "_"))?;
    // Viewers make a sample of every tick, so nanoseconds would cost them gigabytes.
    out.timescale(1, TimescaleUnit::US)?;
    out.add_module("panel")?;
    let wires = rules.signals.iter().map(|signal| Ok((signal, out.add_wire(1, signal.key())?)));
    let wires: Vec<_> = wires.collect::<io::Result<_>>()?;
    out.upscope()?;
    out.enddefinitions()?;

    out.timestamp(0)?;
    out.begin(SimulationCommand::Dumpvars)?;
    wires.iter().try_for_each(|&(signal, wire)| {
        out.change_scalar(wire, rules.active_low.contains(signal))
    })?;
    out.end()?;

    let origin = edges.first().map_or(end, |edge| edge.earliest) - LEAD_IN;
    let tick = |time: Time| u64::try_from((time - origin).as_ns() / 1000).unwrap_or(0);
    let mut now = 0;
    for edge in edges {
        let Some(&(signal, wire)) = wires.iter().find(|wire| wire.0 == edge.change.signal) else {
            continue;
        };
        if tick(edge.earliest) > now {
            now = tick(edge.earliest);
            out.timestamp(now)?;
        }
        out.change_scalar(wire, edge.change.high != rules.active_low.contains(signal))?;
    }
    out.timestamp(tick(end).max(now + 1))
}
