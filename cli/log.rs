//! The daemon's log. A thread of its own does the writing, so that a log which nobody reads costs
//! lines, and never holds up a command or a signal.

use std::fmt::{self, Write as _};
use std::io::{self, Write};
use std::os::unix::net::UnixDatagram;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{env, thread};

use nix::sys::signal::{SigSet, SigmaskHow};
use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

const JOURNAL: &str = "/run/systemd/journal/socket";
/// Several power cycles with every edge logged.
const BACKLOG: usize = 1024;
const FLUSH_PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub struct Log {
    /// None if no thread could be had. Whoever logs then writes.
    queue: Option<mpsc::SyncSender<Entry>>,
    sink: Arc<Sink>,
    dropped: Arc<AtomicU64>,
}

enum Entry {
    Record(Vec<u8>),
    /// Dropped once everything before it is written.
    Mark(#[expect(dead_code, reason = "its being dropped is the message")] mpsc::Sender<()>),
}

enum Sink {
    StandardError,
    Journal(UnixDatagram),
}

impl Log {
    /// To the journal, with fields, if that is where standard error goes.
    pub fn start(level: LevelFilter) -> Self {
        let mut log = Self { queue: None, sink: Arc::new(Sink::choose()), dropped: Arc::default() };
        let ((queue, entries), writer) = (mpsc::sync_channel(BACKLOG), log.clone());
        let thread = thread::Builder::new().name("log".to_owned());
        // The thread inherits this mask, and so never takes a signal that another is waiting for.
        let mask = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK);
        log.queue = thread.spawn(move || writer.drain(entries)).is_ok().then_some(queue);
        let _ = mask.map(|mask| mask.thread_set_mask());

        let is_journal = matches!(*log.sink, Sink::Journal(_));
        let plain = tracing_subscriber::fmt::layer().with_writer(log.clone()).with_target(false);
        let subscriber = (tracing_subscriber::registry().with(level))
            .with(is_journal.then(|| log.clone()))
            .with((!is_journal).then(|| plain.log_internal_errors(false)));
        tracing::subscriber::set_global_default(subscriber).expect("logging starts once");
        log
    }

    /// Waits a moment for what has been logged to be written, and says whether it was.
    pub fn flush(&self) -> bool {
        let (mark, written) = mpsc::channel();
        self.queue.as_ref().is_none_or(|queue| {
            queue.try_send(Entry::Mark(mark)).is_ok()
                && written.recv_timeout(FLUSH_PATIENCE) == Err(mpsc::RecvTimeoutError::Disconnected)
        })
    }

    fn drain(&self, entries: mpsc::Receiver<Entry>) {
        for entry in entries {
            if let Entry::Record(record) = entry {
                self.sink.write(&record);
            }
            let dropped = self.dropped.swap(0, Ordering::Relaxed);
            if dropped > 0 {
                let message =
                    format!("{dropped} lines of this log were lost, as nobody was reading it");
                self.sink.write(self.sink.warning(&message).as_bytes());
            }
        }
    }

    fn send(&self, record: Vec<u8>) {
        let Some(queue) = &self.queue else { return self.sink.write(&record) };
        if queue.try_send(Entry::Record(record)).is_err() {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }
}

impl Sink {
    fn choose() -> Self {
        let stream =
            nix::sys::stat::fstat(io::stderr()).map(|s| format!("{}:{}", s.st_dev, s.st_ino));
        let is_journal = stream.is_ok_and(|ours| env::var("JOURNAL_STREAM") == Ok(ours));
        let connect = || {
            let socket = UnixDatagram::unbound()?;
            socket.send_to(&[], JOURNAL).map(|_| socket)
        };
        is_journal.then(connect).and_then(Result::ok).map_or(Self::StandardError, Self::Journal)
    }

    /// There is nowhere to report that the log has failed.
    fn write(&self, record: &[u8]) {
        let _ = match self {
            Self::StandardError => io::stderr().write_all(record),
            Self::Journal(socket) => socket.send_to(record, JOURNAL).map(drop),
        };
    }

    fn warning(&self, message: &str) -> String {
        match self {
            Self::StandardError => format!("WARN {message}\n"),
            Self::Journal(_) => format!("{}MESSAGE={message}\n", Fields::new(Level::WARN).0),
        }
    }
}

impl Write for &Log {
    /// The formatter hands over one whole line at a time.
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.send(line.to_vec());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> MakeWriter<'a> for Log {
    type Writer = &'a Self;

    fn make_writer(&'a self) -> &'a Self {
        self
    }
}

/// Speaks the journal's own protocol. `tracing-journald` does too, but blocks whoever logs.
impl<S: Subscriber> Layer<S> for Log {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut fields = Fields::new(*event.metadata().level());
        event.record(&mut fields);
        self.send(fields.0.into_bytes());
    }
}

struct Fields(String);

impl Fields {
    fn new(level: Level) -> Self {
        let priority = match level {
            Level::ERROR => 3,
            Level::WARN => 4,
            Level::INFO => 5,
            _ => 6,
        };
        Self(format!("PRIORITY={priority}\nSYSLOG_IDENTIFIER=paneld\n"))
    }
}

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        let prefix = if field.name() == "message" { "" } else { "PANELD_" };
        let (name, value) = (field.name().to_uppercase(), value.replace('\n', " "));
        let _ = writeln!(self.0, "{prefix}{name}={value}");
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}
