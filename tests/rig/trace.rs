//! The kernel's trace, read here without any of paneld's code, and judged by `panelctl verify`.

use serde_json::Value;

use crate::guest::Guest;
use crate::support::{Run, panelctl};

/// The named lines of board.dts. Those after them are `spare1` and so on.
const LINES: [&str; 10] =
    ["vcc", "sellvds", "vbl", "blon", "status", "wp", "mode_3d", "lr", "i2c_enable", "aging"];

#[derive(Clone, Debug)]
pub struct Event {
    pub ms: f64,
    /// `+vcc` or `-lvds` for an edge, or a mark's text.
    pub what: String,
    /// The kernel's own words.
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Trace(pub Vec<Event>);

/// The number after `key=`.
pub fn field<'a>(text: &'a str, key: &str) -> &'a str {
    let rest =
        text.split_once(&format!("{key}=")).unwrap_or_else(|| panic!("no {key} in {text}")).1;
    rest.split([' ', ',']).next().unwrap()
}

fn level(event: &str, text: &str) -> Option<(String, bool)> {
    match event {
        "gpio_value" => {
            let (number, value) = text.split_once(" set ")?;
            let offset = number.trim().parse::<usize>().ok()? - 512;
            let spare = || format!("spare{}", offset + 1 - LINES.len());
            Some((LINES.get(offset).map_or_else(spare, |&name| name.into()), value == "1"))
        }
        "regmap_reg_write" if text.contains("reg=5c ") => {
            Some(("lvds".into(), field(text, "val") != "0"))
        }
        "pwm_apply" => {
            Some(("pwm".into(), field(text, "enabled") == "1" && field(text, "duty_cycle") != "0"))
        }
        _ => None,
    }
}

impl Trace {
    /// Keeps marks and edges; a write that changes no level is `=name`.
    pub fn read(guest: &Guest, file: &str) -> Self {
        let mut high = std::collections::BTreeSet::new();
        let mut events = Vec::new();
        for line in guest.read(file).lines().filter(|line| !line.starts_with('#')) {
            let [head, event, text] = line.splitn(3, ": ").collect::<Vec<_>>()[..] else {
                continue;
            };
            let what = match level(event, text) {
                Some((name, true)) if high.insert(name.clone()) => format!("+{name}"),
                Some((name, false)) if high.remove(&name) => format!("-{name}"),
                Some((name, _)) => format!("={name}"),
                // A mark shows the address of its writer, as the kernel has no symbols.
                None if event.starts_with("0x") => text.to_owned(),
                None if event.starts_with("drm_") => event.to_owned(),
                None => continue,
            };
            let ms = head.rsplit(' ').next().unwrap().parse::<f64>().unwrap() * 1e3;
            events.push(Event { ms, what, text: text.to_owned() });
        }
        Self(events)
    }

    /// From one mark to the next mark.
    #[track_caller]
    pub fn part(&self, mark: &str) -> Self {
        let start = self.0.iter().position(|event| event.what == mark).expect(mark);
        let is_mark = |event: &&Event| {
            !event.what.starts_with(['+', '-', '=']) && !event.what.starts_with("drm_")
        };
        let rest = self.0[start + 1..].iter().take_while(|event| !is_mark(event));
        Self([&self.0[start]].into_iter().chain(rest).cloned().collect())
    }

    /// The edges, with spaces between.
    pub fn edges(&self) -> String {
        let edges = self.0.iter().filter(|event| event.what.starts_with(['+', '-']));
        edges.map(|event| event.what.as_str()).collect::<Vec<_>>().join(" ")
    }

    pub fn all<'a>(&'a self, what: &'a str) -> impl Iterator<Item = &'a Event> {
        self.0.iter().filter(move |event| event.what == what)
    }

    #[track_caller]
    pub fn first<'a>(&'a self, what: &'a str) -> &'a Event {
        self.all(what).next().unwrap_or_else(|| panic!("no {what} in: {}", self.edges()))
    }

    /// In milliseconds, between the first of each.
    #[track_caller]
    pub fn between(&self, from: &str, to: &str) -> f64 {
        self.first(to).ms - self.first(from).ms
    }

    /// Each duty that the running PWM was given, in percent.
    pub fn duties(&self) -> Vec<f64> {
        let number = |event: &Event, key| field(&event.text, key).parse::<f64>().unwrap();
        let applied = self.0.iter().filter(|event| ["+pwm", "=pwm"].contains(&&*event.what));
        let running = applied.filter(|event| field(&event.text, "enabled") == "1");
        running
            .map(|event| {
                (1e3 * number(event, "duty_cycle") / number(event, "period")).round() / 10.0
            })
            .collect()
    }
}

pub fn verify(guest: &Guest, panel: &str, board: &str) -> Run {
    panelctl(&["verify", panel, &guest.path("trace"), "--board", board, "--json"])
}

/// Asserts that the trace breaks no rule, and that each of `symbols` was really measured.
#[track_caller]
pub fn assert_kept(guest: &Guest, panel: &str, board: &str, symbols: &[&str]) -> Value {
    let run = verify(guest, panel, board);
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    assert_eq!(
        report["breaches"],
        serde_json::json!([]),
        "{panel} on {board}: {}",
        Trace::read(guest, "trace").edges()
    );
    assert_eq!(run.code, Some(0));
    for symbol in symbols {
        let rules = report["rules"].as_array().unwrap();
        assert!(
            rules.iter().any(|rule| rule["symbol"] == *symbol && rule["verdict"] == "kept"),
            "{symbol}"
        );
    }
    report
}

/// The keys of the rules that the trace breaks.
pub fn broken_rules(guest: &Guest, panel: &str, board: &str) -> Vec<String> {
    let report: Value = serde_json::from_str(&verify(guest, panel, board).stdout).unwrap();
    let broken =
        report["rules"].as_array().unwrap().iter().filter(|rule| rule["verdict"] == "broken");
    broken.map(|rule| rule["key"].as_str().unwrap().to_owned()).collect()
}
