//! The connector, CRTC and plane, and the commits that drive them.

use std::io;

use drm::control::atomic::AtomicModeReq;
use drm::control::{AtomicCommitFlags, Device, RawResourceHandle, connector, crtc, framebuffer};

use super::card::{Card, retry};
use super::find::Port;
use super::modes::{from_drm, to_drm};
use super::objects::{NEUTRAL_CRTC, NEUTRAL_PLANE, Object, Planes};
use paneld_model::mode::Mode;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Commit {
    /// Asks whether `Start` would work, which the legacy calls cannot.
    Test,
    Start,
    /// Changes the picture. The kernel refuses with EINVAL where that would take a modeset, but
    /// only if the calls are atomic.
    Swap,
}

pub struct Pipe {
    connector: Object<connector::Handle>,
    crtc: Object<crtc::Handle>,
    planes: Planes,
    /// The CRTC's place in the card's list, by which vblank requests name it.
    pub index: u32,
    pub atomic: bool,
}

fn missing(what: &str) -> io::Error {
    io::Error::other(format!("the driver has no {what} for it"))
}

fn is_idle(card: &Card, crtc: crtc::Handle) -> bool {
    card.get_crtc(crtc).is_ok_and(|info| info.mode().is_none())
}

fn feeder(card: &Card, connector: connector::Handle) -> io::Result<Option<crtc::Handle>> {
    let encoder = retry(|| card.get_connector(connector, false))?.current_encoder();
    encoder.map_or(Ok(None), |encoder| Ok(retry(|| card.get_encoder(encoder))?.crtc()))
}

impl Pipe {
    /// With the CRTC that feeds the connector, or else an idle one.
    pub fn find(card: &Card, port: &Port, atomic: bool) -> io::Result<Self> {
        let resources = card.resource_handles()?;
        let connectors = resources.connectors().iter();
        let connector = connectors
            .filter_map(|&handle| card.get_connector(handle, false).ok())
            .find(|info| port.is(info.interface().as_str(), info.interface_id()))
            .ok_or_else(|| missing("connector"))?;
        let encoders = connector.encoders().iter().filter_map(|&e| card.get_encoder(e).ok());
        let mut possible = encoders.flat_map(|e| resources.filter_crtcs(e.possible_crtcs()));
        let crtc = feeder(card, connector.handle())?
            .or_else(|| possible.find(|&crtc| is_idle(card, crtc)))
            .ok_or_else(|| missing("free CRTC"))?;
        Ok(Self {
            connector: Object::read(card, connector.handle())?,
            crtc: Object::read(card, crtc)?,
            planes: Planes::find(card, crtc)?.ok_or_else(|| missing("primary plane"))?,
            index: resources.crtcs().iter().take_while(|&&other| other != crtc).count() as u32,
            atomic,
        })
    }

    pub fn crtc(&self) -> crtc::Handle {
        self.crtc.handle
    }

    /// The panel's driver states its bit mapping only when a master probes the connector. Without
    /// that the transmitter falls back to VESA, and says so only in the kernel's log.
    pub fn probe(&self, master: &Card) -> io::Result<()> {
        retry(|| master.get_connector(self.connector.handle, true)).map(drop)
    }

    /// Whether any CRTC feeds the connector. A failure must never pass for "no": VCC would then go
    /// down under a running link.
    pub fn is_fed(&self, card: &Card) -> io::Result<bool> {
        Ok(feeder(card, self.connector.handle)?.is_some())
    }

    /// A compositor may have moved the connector to another CRTC, or given our CRTC or our plane to
    /// another output.
    pub fn is_still_ours(&self, card: &Card) -> io::Result<bool> {
        let feeder = feeder(card, self.connector.handle)?;
        let has_crtc = feeder.map_or_else(|| is_idle(card, self.crtc()), |it| it == self.crtc());
        Ok(has_crtc && !self.planes.is_taken(card, self.crtc())?)
    }

    /// What a lease holds. Without the atomic interface the kernel adds the planes itself.
    pub fn objects(&self) -> Vec<RawResourceHandle> {
        let plane = self.atomic.then(|| self.planes.primary.handle.into());
        [self.connector.handle.into(), self.crtc().into()].into_iter().chain(plane).collect()
    }

    /// The CRTC's mode and picture. A blanked CRTC still has both.
    pub fn current(&self, card: &Card) -> io::Result<Option<(Mode, Option<framebuffer::Handle>)>> {
        let info = retry(|| card.get_crtc(self.crtc()))?;
        Ok(info.mode().map(|mode| (from_drm(mode), info.framebuffer())))
    }

    pub fn show(
        &self,
        card: &Card,
        mode: &Mode,
        frame: framebuffer::Handle,
        commit: Commit,
    ) -> io::Result<()> {
        // Flags that we do not model must stay as they are, or the kernel would restart the link.
        let running = retry(|| card.get_crtc(self.crtc()))?.mode();
        let raw =
            running.filter(|&running| from_drm(running) == *mode).unwrap_or_else(|| to_drm(mode));
        if !self.atomic {
            return self.show_legacy(card, raw, frame, commit);
        }
        let blob: u64 = card.create_property_blob(&raw)?.into();
        let (crtc, frame) = (u32::from(self.crtc()).into(), u32::from(frame).into());
        let (width, height) = (u64::from(mode.hdisplay), u64::from(mode.vdisplay));
        let mut request = self.planes.cleared(card, self.crtc());
        self.connector.add(&mut request, &[("CRTC_ID", crtc)]);
        self.crtc.add(&mut request, &[("MODE_ID", blob), ("ACTIVE", 1)]);
        self.crtc.add(&mut request, &NEUTRAL_CRTC);
        let plane = [
            ("FB_ID", frame),
            ("CRTC_ID", crtc),
            ("SRC_X", 0),
            ("SRC_Y", 0),
            ("SRC_W", width << 16),
            ("SRC_H", height << 16),
            ("CRTC_X", 0),
            ("CRTC_Y", 0),
            ("CRTC_W", width),
            ("CRTC_H", height),
        ];
        self.planes.primary.add(&mut request, &plane);
        self.planes.primary.add(&mut request, &NEUTRAL_PLANE);
        let mut flags = AtomicCommitFlags::empty();
        flags.set(AtomicCommitFlags::ALLOW_MODESET, commit != Commit::Swap);
        flags.set(AtomicCommitFlags::TEST_ONLY, commit == Commit::Test);
        let result = retry(|| card.atomic_commit(flags, request.clone()));
        // The CRTC's state has its own reference.
        let _ = card.destroy_property_blob(blob);
        result
    }

    fn show_legacy(
        &self,
        card: &Card,
        mode: drm::control::Mode,
        frame: framebuffer::Handle,
        commit: Commit,
    ) -> io::Result<()> {
        if commit == Commit::Test {
            return Ok(());
        }
        self.crtc.set(card, &NEUTRAL_CRTC)?;
        self.planes.primary.set(card, &NEUTRAL_PLANE)?;
        let connectors = [self.connector.handle];
        retry(|| card.set_crtc(self.crtc(), Some(frame), (0, 0), &connectors, Some(mode)))
    }

    /// Stops the link by the gentlest commit that the driver takes.
    pub fn disable(&self, card: &Card) -> io::Result<()> {
        let mut clones = Vec::new();
        for &connector in card.resource_handles()?.connectors() {
            if connector != self.connector.handle && feeder(card, connector)? == Some(self.crtc()) {
                clones.push(connector);
            }
        }
        if !clones.is_empty() && self.leave_crtc(card, &clones).is_ok() {
            return Ok(());
        }
        match self.stop_crtc(card, &clones) {
            // The STM32MP25's transmitter refuses a connector that has no CRTC.
            Err(error) if error.kind() == io::ErrorKind::InvalidInput => self.blank(card),
            result => result,
        }
    }

    /// The CRTC runs on for the other outputs that show its picture.
    fn leave_crtc(&self, card: &Card, clones: &[connector::Handle]) -> io::Result<()> {
        if !self.atomic {
            let now = retry(|| card.get_crtc(self.crtc()))?;
            let (frame, place, mode) = (now.framebuffer(), now.position(), now.mode());
            return retry(|| card.set_crtc(self.crtc(), frame, place, clones, mode));
        }
        let mut request = AtomicModeReq::new();
        self.connector.add(&mut request, &[("CRTC_ID", 0)]);
        modeset(card, &request)
    }

    fn stop_crtc(&self, card: &Card, clones: &[connector::Handle]) -> io::Result<()> {
        if !self.atomic {
            return retry(|| card.set_crtc(self.crtc(), None, (0, 0), &[], None));
        }
        let mut request = self.planes.cleared(card, self.crtc());
        // The kernel will not stop a CRTC that still feeds anything.
        for &connector in clones.iter().chain([&self.connector.handle]) {
            self.connector.add_for(connector, &mut request, &[("CRTC_ID", 0)]);
        }
        self.crtc.add(&mut request, &[("MODE_ID", 0), ("ACTIVE", 0)]);
        modeset(card, &request)
    }

    /// The connector keeps its CRTC, and that its mode.
    fn blank(&self, card: &Card) -> io::Result<()> {
        if !self.atomic {
            return self.connector.set(card, &[("DPMS", drm_ffi::DRM_MODE_DPMS_OFF.into())]);
        }
        let mut request = AtomicModeReq::new();
        self.crtc.add(&mut request, &[("ACTIVE", 0)]);
        modeset(card, &request)
    }
}

fn modeset(card: &Card, request: &AtomicModeReq) -> io::Result<()> {
    retry(|| card.atomic_commit(AtomicCommitFlags::ALLOW_MODESET, request.clone()))
}
