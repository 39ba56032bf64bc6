//! Who else has the card open. No DRM call tells, so this reads debugfs, or failing that /proc.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use crate::hardware::linux::store::STANDBY;
use crate::hardware::linux::sysfs;
use paneld_model::text::one_line;

/// debugfs is root's alone, so the service's unit binds this part of it at the second path.
const DEBUGFS: [&str; 2] = ["/sys/kernel/debug/dri", "/run/paneld/dri"];
/// These open the card for a compositor, and the kernel goes on listing it as theirs.
const SEAT_MANAGERS: [&str; 4] = ["systemd-logind", "elogind", "elogind-daemon", "seatd"];
/// What debugfs calls a process that has exited.
const GONE: &str = "<unknown>";

/// One open descriptor of the card.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Client {
    pub command: String,
    pub pid: u32,
    pub master: bool,
}

impl fmt::Display for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (process {})", one_line(&self.command), self.pid)
    }
}

impl Client {
    /// A descriptor whose opener has gone is one that a daemon stored for its successor.
    pub fn is_paneld(&self) -> bool {
        ["paneld", STANDBY, GONE].contains(&self.command.as_str())
    }

    /// Linux 6.1 lists the thread that opened the card, and later kernels its process.
    fn by_process(self, proc: &Path) -> Self {
        let leader = || {
            let status = sysfs::read(proc.join(format!("{}/status", self.pid)))?;
            let pid = status.lines().find_map(|line| line.strip_prefix("Tgid:"))?.trim();
            let command = sysfs::read(proc.join(pid).join("comm"))?;
            Some(Self { command, pid: pid.parse().ok()?, master: self.master })
        };
        leader().unwrap_or(self)
    }

    fn is_seat_manager(&self) -> bool {
        SEAT_MANAGERS.contains(&self.command.as_str())
    }

    /// The program that uses this descriptor, and so the one to stop. `ours` are the IDs of the
    /// caller's own frame buffers.
    pub fn user(&self, card: &Path, ours: &[u32]) -> String {
        if !self.is_seat_manager() {
            return self.to_string();
        }
        // The service may not look at other processes, but it can see who made each picture.
        let manager = &self.command;
        either(&openers(card))
            .or_else(|| {
                newest_painter(card, ours).map(|name| format!("{name} (through {manager})"))
            })
            .unwrap_or_else(|| format!("the program for which {manager} opened the card"))
    }

    /// None of its threads has made a frame buffer, as a program that means to draw would have.
    pub fn only_holds(&self, card: &Path) -> bool {
        let painters = painters(card, &[]);
        let threads = sysfs::entries(format!("/proc/{}/task", self.pid), "");
        let mut names = threads.iter().filter_map(|thread| sysfs::read(thread.join("comm")));
        let draws = painters.contains(&self.command) || names.any(|name| painters.contains(&name));
        !draws && !self.is_seat_manager()
    }
}

/// One of the card's files in debugfs.
pub fn debugfs(card: &Path, file: &str) -> Option<String> {
    let minor = nix::sys::stat::minor(fs::metadata(card).ok()?.rdev());
    DEBUGFS.iter().find_map(|root| fs::read_to_string(format!("{root}/{minor}/{file}")).ok())
}

/// The ID of the framebuffer console's picture, where debugfs is in reach.
pub fn console_picture(card: &Path) -> Option<u32> {
    let list = debugfs(card, "framebuffer")?;
    let id = |entry: &str| entry.split_once("]:\n\tallocated by = [fbcon]")?.0.parse().ok();
    list.split("framebuffer[").find_map(id)
}

/// None where debugfs is out of reach.
pub fn clients(card: &Path) -> Option<Vec<Client>> {
    let rows = debugfs(card, "clients")?;
    Some(rows.lines().skip(1).filter_map(parse).map(|it| it.by_process("/proc".as_ref())).collect())
}

/// The command fills 20 columns and may hold spaces; then come its ID, the minor and `y` or `n`.
fn parse(row: &str) -> Option<Client> {
    let (command, rest) = row.split_at_checked(20)?;
    let mut fields = rest.split_whitespace();
    let pid = fields.next()?.parse().ok()?;
    Some(Client { command: command.trim().to_owned(), pid, master: fields.nth(1)? == "y" })
}

/// The thread that made the newest picture that is not among `ours`.
pub fn newest_painter(card: &Path, ours: &[u32]) -> Option<String> {
    painters(card, ours).pop().map(|name| one_line(&name).to_string())
}

/// The threads that made the card's frame buffers, but for the console's and `ours`, oldest first.
fn painters(card: &Path, ours: &[u32]) -> Vec<String> {
    let list = debugfs(card, "framebuffer").unwrap_or_default();
    let painter = |entry: &str| {
        let (id, rest) = entry.split_once("]:\n\tallocated by = ")?;
        let name = rest.lines().next().filter(|&name| name != "[fbcon]")?;
        id.parse().ok().filter(|id| !ours.contains(id)).map(|_| name.to_owned())
    };
    list.rsplit("framebuffer[").filter_map(painter).collect()
}

/// The other program that is DRM master, as `weston (process 212)`. Without debugfs, the others
/// that have the card open and that we may look at.
pub fn other_master(card: &Path) -> Option<String> {
    match clients(card) {
        Some(clients) => name_master(clients, card, &[]),
        None => either(&openers(card)),
    }
}

pub fn name_master(mut clients: Vec<Client>, card: &Path, ours: &[u32]) -> Option<String> {
    // A master whose process has gone is a descriptor that our predecessor stored.
    clients.retain(|c| c.master && c.command != GONE && c.pid != std::process::id());
    either(&clients.iter().map(|client| client.user(card, ours)).collect::<Vec<_>>())
}

fn either(names: &[impl ToString]) -> Option<String> {
    names.iter().map(ToString::to_string).reduce(|a, b| format!("{a} or {b}"))
}

fn openers(card: &Path) -> Vec<Client> {
    let opener = |process: &PathBuf| {
        // Process 1 holds our own stored descriptors, and logind's.
        let pid = sysfs::file_name(process).parse().ok();
        let pid = pid.filter(|&pid| pid != 1 && pid != std::process::id())?;
        let mut fds = sysfs::entries(process.join("fd"), "").into_iter();
        fds.find(|fd| fs::read_link(fd).is_ok_and(|target| target == card))?;
        let command = sysfs::read(process.join("comm"))?;
        Some(Client { command, pid, master: false })
            .filter(|c| !c.is_paneld() && !c.is_seat_manager())
    };
    sysfs::entries("/proc", "").iter().filter_map(opener).collect()
}

#[test]
fn a_client_that_is_listed_by_its_thread_is_named_by_its_process() {
    let proc = tempfile::tempdir().unwrap();
    for (pid, file, text) in
        [(41, "status", "Name:\tdisplay\nTgid:\t37\n"), (37, "comm", "paneld\n")]
    {
        fs::create_dir(proc.path().join(pid.to_string())).unwrap();
        fs::write(proc.path().join(format!("{pid}/{file}")), text).unwrap();
    }
    let row = |pid| parse(&format!("{:>20} {pid:>5}   0   y    y     0          0", "display"));
    let named = |pid| row(pid).unwrap().by_process(proc.path()).to_string();
    assert_eq!([named(41), named(42)], ["paneld (process 37)", "display (process 42)"]);
}
