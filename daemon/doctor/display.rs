//! The connector, who commands it, and the clock that it really runs at.

use nix::unistd::AccessFlags;

use super::devices::forbidden;
use super::finding::{Finding, Outcome, fault, ok, unknown, warning};
use crate::hardware;
use crate::hardware::linux::kms::{self, LinkClock, Port, Reading};
use crate::hardware::linux::sysfs;
use paneld_model::profile::Setup;
use paneld_model::units::Frequency;

const DEBUGFS: &str = "/sys/kernel/debug";
const NEED_DEBUGFS: &str = "run as root, with debugfs mounted on /sys/kernel/debug";

pub fn examine(port: hardware::Result<Port>, setup: &Setup) -> Vec<Finding> {
    let port = match port {
        Ok(port) => port,
        Err(error) => return vec![no_connector(error.cause()).of("connector")],
    };
    let found = format!("{} on {} ({})", port.connector, port.card.display(), port.driver);
    let connector = forbidden(&port.card, AccessFlags::R_OK | AccessFlags::W_OK);
    let mut findings = vec![connector.unwrap_or_else(|| ok(found)).of("connector")];
    findings.push(master(&port, setup).of("DRM master"));
    findings.push(fbdev(&port, setup).of("fbdev"));
    findings.extend(clocks(&port, setup));
    findings
}

fn no_connector(message: &str) -> Outcome {
    let deferred = sysfs::read(format!("{DEBUGFS}/devices_deferred")).unwrap_or_default();
    let waiting: Vec<_> = deferred.lines().filter_map(|row| row.split('\t').next()).collect();
    let remedy = "load the overlay, check `display` in the board file, and see that the kernel has \
                  panel-lvds and the transmitter's driver";
    match waiting.is_empty() {
        true => fault(message, remedy),
        false => {
            fault(format!("{message}; still waiting to probe: {}", waiting.join(", ")), remedy)
        }
    }
}

fn master(port: &Port, setup: &Setup) -> Outcome {
    let Some(clients) = kms::clients(&port.card) else {
        let message = match kms::other_master(&port.card) {
            Some(opener) => format!("perhaps {opener}, which has the card open"),
            None => "only debugfs tells".to_owned(),
        };
        return unknown(message, NEED_DEBUGFS);
    };
    // A lessee shows as a master too, and is listed before its lessor.
    let Some(master) = clients.iter().rfind(|client| client.master) else { return ok("nobody") };
    let name = master.user(&port.card, &[]);
    let remedy = "stop it, and once paneld is running start it with `panelctl lease`";
    let link_is_off = sysfs::read(port.folder.join("enabled")).as_deref() == Some("disabled");
    if master.is_paneld() {
        ok(name)
    } else if link_is_off && master.only_holds(&port.card) {
        fault(
            format!("{name}, which has the card open and shows nothing, so the panel stays dark"),
            "stop it, or start it after paneld: the first program to open the card becomes master",
        )
    } else if setup.hands_over() {
        ok(name)
    } else if setup.kernel_vcc() {
        warning(format!("{name}, and `handover` is off, so paneld expects to be"), remedy)
    } else {
        fault(format!("{name}, which with `vcc: daemon` can drive an unpowered panel"), remedy)
    }
}

fn fbdev(port: &Port, setup: &Setup) -> Outcome {
    let console = port.console();
    let depth = console.as_ref().and_then(|device| sysfs::read(device.join("bits_per_pixel")));
    let parameter = sysfs::read("/sys/module/drm_kms_helper/parameters/fbdev_emulation");
    let client = sysfs::read("/sys/module/drm_client_lib/parameters/active").unwrap_or_default();
    if !["", "fbdev"].contains(&client.as_str()) && !setup.kernel_vcc() {
        return fault(
            format!(
                "the kernel's `{client}` client puts LVDS on an unpowered panel with `vcc: daemon`"
            ),
            "add an empty drm_client_lib.active= to the kernel's command line, and reboot",
        );
    }
    match (console.is_some() || parameter.as_deref() == Some("Y"), setup.kernel_vcc()) {
        (false, _) => ok("emulation is off"),
        (true, true) if port.driver == "imx-drm" && depth.as_deref() == Some("16") => warning(
            "the console is RGB565, and this controller restarts the link at each change of format",
            "add imxdrm.legacyfb_depth=32 to the kernel's command line, and reboot",
        ),
        (true, true) => ok("emulation is on, which is safe while the kernel switches VCC"),
        (true, false) => fault(
            "emulation is on, so with `vcc: daemon` the console puts LVDS on an unpowered panel",
            "add drm_kms_helper.fbdev_emulation=0 to the kernel's command line, and reboot",
        ),
    }
}

fn clocks(port: &Port, setup: &Setup) -> Vec<Finding> {
    let alone = |outcome: Outcome| vec![outcome.of("pixel clock")];
    if setup.board.transmitter.clock_names.pixel.is_empty() {
        let remedy = "measure it, or name it under `transmitter.clock_names` in the board file";
        return alone(unknown("the board file names no clock in debugfs", remedy));
    }
    let Some(state) = kms::debugfs(&port.card, "state") else {
        return alone(unknown("only debugfs tells", NEED_DEBUGFS));
    };
    let Some(asked) = asked_clock(&state, &port.connector) else {
        return alone(unknown("the link is off", "run doctor again while the panel is lit"));
    };
    LinkClock::all(setup).iter().map(|one| clock(one, asked).of(one.name)).collect()
}

/// The pixel clock of the mode that is running on `connector`, from DRM's dump of its state.
fn asked_clock(state: &str, connector: &str) -> Option<Frequency> {
    let field = |kind: &str, name: &str, key: &str| {
        let heading = |line: &str| line.starts_with(kind) && line.ends_with(&format!("]: {name}"));
        let lines = state.lines().skip_while(|line| !heading(line)).skip(1);
        let mut fields = lines.map_while(|line| line.strip_prefix('\t'));
        fields.find_map(|line| line.strip_prefix(key))
    };
    let crtc = field("connector[", connector, "crtc=")?;
    field("crtc[", crtc, "active=").filter(|&active| active == "1")?;
    // "NAME": rate, kilohertz, and the eight edges.
    let (_, figures) = field("crtc[", crtc, "mode: ")?.rsplit_once("\": ")?;
    Some(Frequency::from_hz(figures.split(' ').nth(1)?.parse::<f64>().ok()? * 1e3))
}

fn clock(clock: &LinkClock, pixel: Frequency) -> Outcome {
    match clock.read(pixel) {
        Reading::Unknown => unknown(
            format!("debugfs shows no running clock called {}", clock.candidates.join(" or ")),
            "find it in clk/clk_summary, and correct `transmitter.clock_names` in the board file",
        ),
        Reading::Right(rate) => ok(rate.to_string()),
        Reading::Wrong(wrong) => fault(
            wrong.to_string(),
            "load the overlay made for this rate, disable any other display that shares the PLL, \
             and check `transmitter.pll` in the board file",
        ),
    }
}
