//! Boots a SoC's own drivers around one shell script.

use std::collections::BTreeSet;
use std::env;
use std::ops::Deref;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::soc::{IMX8MM, RZG2E, Register, Soc, Wire};
use crate::folder::Folder;
use crate::support::{Run, Scratch, panelctl, project, run};
use crate::trace::{Event, Trace, field};

/// One boot, in counted time. The script runs as root, with BusyBox's tools, after the rig's `guest.sh` and
/// ours, with `$PANEL` and `$BOARD` set, in a folder that comes back for `read`.
pub struct SocGuest {
    soc: &'static Soc,
    panel: String,
    tree: String,
    overlay: Option<String>,
    folder: Folder,
    prelude: String,
    kernel_arguments: String,
    settings: Vec<(&'static str, String)>,
    aarch64: bool,
    release: bool,
}

impl Deref for SocGuest {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.folder
    }
}

impl SocGuest {
    /// The SoC's shipped board, on its upstream tree.
    pub fn new(soc: &'static Soc, panel: &str) -> Self {
        let guest = Self {
            soc,
            panel: panel.to_owned(),
            tree: soc.tree.to_owned(),
            overlay: None,
            folder: Folder::new(),
            prelude: [include_str!("../guest.sh"), include_str!("guest.sh")].concat(),
            kernel_arguments: String::new(),
            settings: Vec::new(),
            aarch64: false,
            release: false,
        };
        guest.board_with("")
    }

    /// Adds `yaml` to the shipped board, as in `vcc: daemon`.
    pub fn board_with(self, yaml: &str) -> Self {
        let board = format!("version: 1\nextends: {}\n{yaml}\n", self.soc.board);
        self.file("board.yaml", board)
    }

    /// Another upstream tree of this SoC, such as `imx8mp-verdin-wifi-dev`, or a source's whole path
    /// without `.dts`. Give its board file as `board.yaml`; the lines and the trace are read only
    /// where they are the shipped board's.
    pub fn tree(self, name: &str) -> Self {
        Self { tree: name.to_owned(), ..self }
    }

    /// In place of the overlay that `panelctl overlay` makes for the panel and `board.yaml`.
    pub fn overlay(self, source: &str) -> Self {
        Self { overlay: Some(source.to_owned()), ..self }
    }

    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.folder.write(name, content);
        self
    }

    pub fn kernel_argument(mut self, argument: &str) -> Self {
        self.kernel_arguments += &format!(" {argument}");
        self
    }

    /// One of the variables that `boot` and `machines/` read.
    pub fn setting(mut self, name: &'static str, value: &str) -> Self {
        self.settings.push((name, value.to_owned()));
        self
    }

    /// Real systemd is PID 1, and the script also has `systemd/install.sh`.
    pub fn systemd(mut self) -> Self {
        self.prelude += include_str!("../systemd/install.sh");
        self.kernel_argument("rig.systemd")
    }

    /// 64-bit programs, for the i.MX8MP and RZ/G2E. By default every SoC runs the armv7 build.
    pub fn aarch64(self) -> Self {
        Self { aarch64: true, ..self }.setting("SOC_USERLAND", "arm64")
    }

    /// Release builds of the programs. Tests run debug builds, which are quicker to make.
    #[allow(dead_code, reason = "only the benchmark calls it")]
    pub fn release(self) -> Self {
        Self { release: true, ..self }
    }

    /// Boots, runs the script, and returns the console. Fails the test if the script fails.
    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        let Self { soc, panel, prelude, .. } = self;
        let overlay = self.overlay.clone().unwrap_or_else(|| {
            panelctl(&["overlay", panel, "--board", &self.path("board.yaml")]).ok()
        });
        let wire = |Wire { name, bank, bit, .. }: &Wire| format!("{name}:{bank}:{bit}");
        let wiring = soc.wires.iter().map(wire).collect::<Vec<_>>().join(" ");
        let script = format!(
            "RIG_PROJECT=/rig PANEL={panel} BOARD=/rig/files/board.yaml wiring='{wiring}'\n\
             data_register={}\n{prelude}\n{script}\n",
            soc.data_register
        );
        let scratch = Scratch::new();
        let mut boot = Command::new(project("tests/rig/socs/boot"));
        boot.arg(soc.machine)
            .arg(Path::new(soc.trees).join(format!("{}.dts", self.tree)))
            .arg(scratch.write("overlay.dtso", overlay))
            .arg(scratch.write("script", script))
            .env("SOC_FILES", self.path(""))
            .env("SOC_PROGRAMS", self.programs())
            .env("SOC_KERNEL_ARGUMENTS", &self.kernel_arguments)
            .envs(self.settings.iter().cloned());
        run(&mut boot).ok()
    }

    /// The folder of the cross-built programs. `SOC_PROGRAMS` names one that is already built.
    fn programs(&self) -> String {
        env::var("SOC_PROGRAMS").unwrap_or_else(|_| {
            let architecture = if self.aarch64 { "aarch64" } else { "armv7" };
            let mut cross = Command::new(project("tests/cross"));
            cross.arg("--build").args(self.release.then_some("--release")).arg(architecture);
            run(&mut cross).ok().lines().last().unwrap().to_owned()
        })
    }

    /// Asserts that each of the script's notes holds its text, and lists all that do not.
    #[track_caller]
    pub fn assert_notes(&self, expected: &[(&str, &str)]) {
        let wrong = expected.iter().filter_map(|&(name, text)| {
            let note = self.read(&format!("notes/{name}"));
            (!note.contains(text)).then(|| format!("{name}: no `{text}` in: {note}"))
        });
        assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
    }

    /// The edges and marks of a trace that `save_trace` wrote, read without paneld's code.
    pub fn trace(&self, file: &str) -> Trace {
        let mut high = BTreeSet::new();
        let text = self.read(file);
        let events = text.lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
            let [head, event, text] = line.splitn(3, ": ").collect::<Vec<_>>()[..] else {
                return None;
            };
            let what = match self.level(event, text) {
                Some((name, true)) if high.insert(name) => format!("+{name}"),
                Some((name, false)) if high.remove(name) => format!("-{name}"),
                Some((name, _)) => format!("={name}"),
                None if event.starts_with("drm_") => event.to_owned(),
                None => (event == "tracing_mark_write").then(|| text.to_owned())?,
            };
            let ms = head.rsplit(' ').next()?.parse::<f64>().unwrap() * 1e3;
            Some(Event { ms, what, text: text.to_owned() })
        });
        Trace(events.collect())
    }

    fn level(&self, event: &str, text: &str) -> Option<(&'static str, bool)> {
        let hex = |key| u32::from_str_radix(field(text, key), 16).unwrap();
        let Register { device, address, mask } = self.soc.link;
        match event {
            "gpio_value" => {
                let (number, value) = text.split_once(" set ")?;
                let number: u32 = number.trim().parse().ok()?;
                Some((self.soc.wires.iter().find(|wire| wire.number == number)?.name, value == "1"))
            }
            "regmap_reg_write" if text.starts_with(device) && hex("reg") == address => {
                Some(("lvds", hex("val") & mask != 0))
            }
            "status_level" => Some(("status", text == "1")),
            "pwm_apply" => {
                Some(("pwm", field(text, "enabled") == "1" && field(text, "duty_cycle") != "0"))
            }
            _ => None,
        }
    }

    /// `panelctl verify --json` on a saved trace.
    pub fn verify(&self, file: &str) -> Run {
        let (trace, board) = (self.path(file), self.path("board.yaml"));
        let mut arguments = vec!["verify", &self.panel, &trace, "--board", &board, "--json"];
        // `verify` finds the others' by itself. These links are in no ordinary kernel's trace.
        let map = self.map();
        if [RZG2E.machine, IMX8MM.machine].contains(&self.soc.machine) {
            arguments.extend(["--map", &map]);
        }
        panelctl(&arguments)
    }

    fn map(&self) -> String {
        let Register { device, address, mask } = self.soc.link;
        let lines = self.soc.wires.iter().map(|wire| format!(",{}={}", wire.name, wire.number));
        format!("lvds={device}:{address:x}/{mask:x}{}", lines.collect::<String>())
    }

    /// Asserts that the trace breaks no rule, and that each of `symbols` was really measured.
    #[track_caller]
    pub fn assert_kept(&self, file: &str, symbols: &[&str]) {
        let run = self.verify(file);
        let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
        assert_eq!(report["breaches"], serde_json::json!([]), "{}", self.trace(file).edges());
        assert_eq!(run.code, Some(0));
        let rules = report["rules"].as_array().unwrap();
        for symbol in symbols {
            let kept = |rule: &Value| rule["symbol"] == *symbol && rule["verdict"] == "kept";
            assert!(rules.iter().any(kept), "{symbol} was not measured");
        }
    }
}
