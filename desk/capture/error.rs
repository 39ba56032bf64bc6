//! Why a capture cannot be judged.

use std::{fmt, io};

use paneld_model::sequence::Signal;
use paneld_model::text::decimal::NumberError;
use paneld_model::text::one_line;
use paneld_model::units::Frequency;

/// What to do when a trace's GPIO numbers are not known.
pub const NAME_THE_LINES: &str = "put the kernel's list ahead of the trace, as in `cat \
    /sys/kernel/debug/gpio /sys/kernel/tracing/trace`, and give --board; or number the lines as \
    that list does, as in `--map vcc=517,blon=522`";
const MAP_USAGE: &str = "write SIGNAL=CHANNEL, as in `vcc=D0`, or `blon=!D5` to invert";
const NAME_THE_UNIT: &str = "head it `Time [s]` or `Time [ms]`, or give `--time-unit`";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("line {0}: {1}")]
    Line(u64, Fault),
    #[error(transparent)]
    File(#[from] Fault),
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    // The file as a whole.
    #[error(
        "it is an archive, such as a sigrok or Saleae session; export it as VCD or CSV, as with \
         `sigrok-cli -i FILE -O vcd`"
    )]
    Archive,
    #[error("it is trace-cmd's binary file; give the output of `trace-cmd report`")]
    BinaryTrace,
    #[error("it is compressed; use `zcat FILE | panelctl verify PANEL -`")]
    Compressed,
    #[error("it is not text; export the capture as VCD or CSV")]
    NotText,
    #[error("it is empty")]
    Empty,
    #[error("it is over 1 MiB long, so this is no VCD, CSV or trace")]
    EndlessLine,
    #[error(
        "it has no samples; give a VCD, a CSV with a row of levels or voltages for each sample, or \
         the kernel's trace as text"
    )]
    NoSamples,

    // The options, and the channels that they name.
    #[error("{MAP_USAGE}")]
    MapUsage,
    #[error("{name} is not a signal ({known}); {MAP_USAGE}")]
    NotASignal { name: Quoted, known: String },
    #[error("--map names {} twice; keep one", .0.key())]
    MappedTwice(Signal),
    #[error("two channels are called {0}; rename one")]
    TwoChannels(Quoted),
    #[error("--map names {name}, but the channels are {channels}")]
    NoSuchChannel { name: Quoted, channels: String },
    #[error(
        "no channel is called vcc, lvds, sellvds, vbl, pwm or blon; say which of {0} is which, as \
         in `--map vcc=D0,lvds=D1`"
    )]
    NoSignals(String),
    #[error("write SIGNAL=VOLTS, as in `blon=2.5V`, or a rail's two, as in `vcc=1.2V:10.8V`")]
    ThresholdUsage,
    #[error("--threshold names {0}, which is none of the signals that were captured")]
    StrayThreshold(Quoted),

    // Time.
    #[error("{0} is not a time; export times as seconds from the start")]
    NotATime(Quoted),
    #[error("{0} is no sample's number; if the column holds times, {NAME_THE_UNIT}")]
    NotACount(Quoted),
    #[error(transparent)]
    Ambiguous(#[from] NumberError),
    #[error("time runs backwards; give one capture, in the order it was taken")]
    Backwards,
    #[error(
        "the samples' times are all the same; export without the time column, or with more digits"
    )]
    TimeStandsStill,
    #[error("its {0} column has no unit that we know; {NAME_THE_UNIT}")]
    NoTimeUnit(Quoted),
    #[error(
        "its {0} column has a unit of its own, which is not that of --time-unit; drop the option"
    )]
    OtherTimeUnit(Quoted),
    #[error("it was sampled at {0}, which is not what --sample-rate says; drop the option")]
    OtherRate(Frequency),
    #[error(
        "it has no time column and no sample rate; head the column `Time [s]`, or give \
         `--time-unit` for a first column of times, or `--sample-rate`, as in `--sample-rate 1MHz`"
    )]
    NoClock,
    #[error(
        "its {0} column only ever rises, so it may be the time; if it is, head it `Time [s]` or \
         `Time [ms]`, and if not, delete it"
    )]
    LooksLikeTime(Quoted),
    #[error("its channels have different times; save them all from one acquisition")]
    TwoTimes,

    // A table's rows.
    #[error("this row ends before column {0}; is the file cut short?")]
    ShortRow(usize),
    #[error(
        "this row has more numbers than there are headings; with decimal commas, part them by `;`"
    )]
    LongRow,
    #[error("{0} is not 0 or 1, nor a voltage")]
    NotAValue(Quoted),
    #[error(
        "{0} is not 0 or 1, and there are too few rows for an oscilloscope's record; give the whole \
         record, or export digital channels and not voltages"
    )]
    Voltage(Quoted),
    #[error("{0} changed where the capture has no data, so its edge has no time; capture it again")]
    EdgeInGap(Signal),

    // Value change dumps.
    #[error("it ends before `$enddefinitions`; export it again")]
    NoDefinitions,
    #[error("there are over {0} channels; dump only the panel's")]
    TooManyChannels(usize),
    #[error("its times have no unit; add `$timescale 1 us $end` or the like")]
    NoTimescale,
    #[error("{0} is not a timescale such as `1 us`")]
    NotATimescale(Quoted),
    #[error("{0} is neither a time nor a value change")]
    NotAChange(Quoted),

    // The kernel's traces.
    #[error(
        "it has no event of the panel's signals; enable gpio_value, pwm_apply and \
         regmap_reg_write, and {NAME_THE_LINES}"
    )]
    NoEvents,
    #[error("the numbers of this board's lines are not known; {NAME_THE_LINES}")]
    UnknownNumbers,
    #[error("the kernel's list of its controllers must stand ahead of the events")]
    LateList,
    #[error(
        "the kernel lost events, so edges may be missing; raise buffer_size_kb, or filter \
         regmap_reg_write, and trace again"
    )]
    LostEvents,
    #[error("its time is not in seconds; set trace_clock to `mono`")]
    TraceClock,
    #[error("time runs backwards; give one trace, made with trace_clock `mono`")]
    TraceBackwards,
    #[error("this {0} event is cut short or not as Linux writes it")]
    BadEvent(String),
    #[error("{0} and {1} are both traced; name the backlight's with `--map pwm=NAME`")]
    TwoPwms(Quoted, Quoted),
}

/// A piece of the input, short enough for a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quoted(String);

pub fn quoted(text: &str) -> Quoted {
    let start: String = text.chars().take(40).collect();
    let more = if start.len() < text.len() { "..." } else { "" };
    Quoted(one_line(&start) + more)
}

impl fmt::Display for Quoted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.0)
    }
}
