//! The connector, CRTC and plane, and the commits that drive them.

use std::collections::HashMap;
use std::io;

use drm::control::atomic::AtomicModeReq;
use drm::control::{
    AtomicCommitFlags, Device, ModeFlags, PlaneType, RawResourceHandle, ResourceHandle, connector,
    crtc, framebuffer, plane, property,
};
use drm_ffi::drm_mode_modeinfo;

use super::card::{Card, retry};
use crate::mode::Mode;
use crate::profile::Level;

type Properties = HashMap<String, (property::Handle, u64)>;

pub struct Pipe {
    connector: connector::Handle,
    pub crtc: crtc::Handle,
    /// The CRTC's place in the card's list, by which vblank requests name it.
    pub index: u32,
    /// None for the legacy calls.
    atomic: Option<Atomic>,
}

struct Atomic {
    primary: plane::Handle,
    /// Every plane that our CRTC can use.
    planes: Vec<plane::Handle>,
    connector: Properties,
    crtc: Properties,
    /// The standard properties have one ID for all planes.
    plane: Properties,
}

fn missing(what: &str) -> io::Error {
    io::Error::other(format!("the driver has no {what} for it"))
}

fn properties(card: &Card, object: impl ResourceHandle) -> io::Result<Properties> {
    let mut found = Properties::new();
    for (&handle, &value) in retry(|| card.get_properties(object))?.iter() {
        let name = card.get_property(handle)?.name().to_string_lossy().into_owned();
        found.insert(name, (handle, value));
    }
    Ok(found)
}

impl Pipe {
    pub fn find(card: &Card, name: &str, atomic: bool) -> io::Result<Self> {
        let resources = card.resource_handles()?;
        let connectors = resources.connectors().iter();
        let connector = connectors
            .filter_map(|&handle| card.get_connector(handle, false).ok())
            .find(|info| format!("{}-{}", info.interface().as_str(), info.interface_id()) == name)
            .ok_or_else(|| missing("connector"))?;
        let encoders = || connector.encoders().iter().filter_map(|&e| card.get_encoder(e).ok());
        let current =
            encoders().find(|encoder| Some(encoder.handle()) == connector.current_encoder());
        let idle = |&crtc: &crtc::Handle| card.get_crtc(crtc).is_ok_and(|c| c.mode().is_none());
        let possible = || encoders().flat_map(|e| resources.filter_crtcs(e.possible_crtcs()));
        let crtc = (current.and_then(|encoder| encoder.crtc()))
            .or_else(|| possible().find(idle))
            .ok_or_else(|| missing("free CRTC"))?;
        let index = resources.crtcs().iter().take_while(|&&other| other != crtc).count() as u32;
        let mut pipe = Self { connector: connector.handle(), crtc, index, atomic: None };
        if atomic {
            let mut planes = card.plane_handles()?;
            planes.retain(|&plane| {
                let info = card.get_plane(plane);
                info.is_ok_and(|info| resources.filter_crtcs(info.possible_crtcs()).contains(&crtc))
            });
            let is_primary = |found: &Properties| {
                found.get("type").is_some_and(|&(_, kind)| kind == PlaneType::Primary as u64)
            };
            let (primary, plane) = (planes.iter())
                .find_map(|&plane| Some((plane, properties(card, plane).ok().filter(is_primary)?)))
                .ok_or_else(|| missing("primary plane"))?;
            let (connector, crtc) = (properties(card, pipe.connector)?, properties(card, crtc)?);
            pipe.atomic = Some(Atomic { primary, planes, connector, crtc, plane });
        }
        Ok(pipe)
    }

    pub fn is_atomic(&self) -> bool {
        self.atomic.is_some()
    }

    /// The panel's driver states its bit mapping only when a master probes the connector. Without
    /// that the transmitter falls back to VESA, and says so only in the kernel's log.
    pub fn probe(&self, master: &Card) -> io::Result<()> {
        retry(|| master.get_connector(self.connector, true)).map(drop)
    }

    /// Whether the connector is still fed by our CRTC, or by none.
    pub fn is_current(&self, card: &Card) -> bool {
        let encoder =
            card.get_connector(self.connector, false).ok().and_then(|c| c.current_encoder());
        let crtc = encoder.and_then(|encoder| card.get_encoder(encoder).ok()?.crtc());
        crtc.is_none_or(|crtc| crtc == self.crtc)
    }

    /// What a lease holds. Without the atomic interface the kernel adds the planes itself.
    pub fn objects(&self) -> Vec<RawResourceHandle> {
        let plane = self.atomic.as_ref().map(|atomic| atomic.primary.into());
        [self.connector.into(), self.crtc.into()].into_iter().chain(plane).collect()
    }

    /// The CRTC's mode and picture. A blanked CRTC still has both.
    pub fn current(&self, card: &Card) -> io::Result<Option<(Mode, Option<framebuffer::Handle>)>> {
        let info = retry(|| card.get_crtc(self.crtc))?;
        Ok(info.mode().map(|mode| (from_drm(mode), info.framebuffer())))
    }

    /// With `test`, only asks whether it would work, which the legacy calls cannot.
    pub fn show(
        &self,
        card: &Card,
        mode: &Mode,
        frame: framebuffer::Handle,
        test: bool,
    ) -> io::Result<()> {
        // Flags that we do not model must stay as they are, or the kernel would restart the link.
        let running = retry(|| card.get_crtc(self.crtc))?.mode();
        let raw =
            running.filter(|&running| from_drm(running) == *mode).unwrap_or_else(|| to_drm(mode));
        let Some(atomic) = &self.atomic else {
            let set =
                || card.set_crtc(self.crtc, Some(frame), (0, 0), &[self.connector], Some(raw));
            return if test { Ok(()) } else { retry(set) };
        };
        let blob: u64 = card.create_property_blob(&raw)?.into();
        let (crtc, frame) = (u32::from(self.crtc).into(), u32::from(frame).into());
        let (width, height) = (u64::from(mode.hdisplay), u64::from(mode.vdisplay));
        let mut request = atomic.without_planes(card, self.crtc);
        add(&mut request, self.connector, &atomic.connector, &[("CRTC_ID", crtc)]);
        add(&mut request, self.crtc, &atomic.crtc, &[("MODE_ID", blob), ("ACTIVE", 1)]);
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
        add(&mut request, atomic.primary, &atomic.plane, &plane);
        let mut flags = AtomicCommitFlags::ALLOW_MODESET;
        flags.set(AtomicCommitFlags::TEST_ONLY, test);
        let result = retry(|| card.atomic_commit(flags, request.clone()));
        // The CRTC's state has its own reference.
        let _ = card.destroy_property_blob(blob);
        result
    }

    pub fn disable(&self, card: &Card) -> io::Result<()> {
        let Some(atomic) = &self.atomic else {
            return retry(|| card.set_crtc(self.crtc, None, (0, 0), &[], None));
        };
        let mut request = atomic.without_planes(card, self.crtc);
        add(&mut request, self.connector, &atomic.connector, &[("CRTC_ID", 0)]);
        add(&mut request, self.crtc, &atomic.crtc, &[("MODE_ID", 0), ("ACTIVE", 0)]);
        retry(|| card.atomic_commit(AtomicCommitFlags::ALLOW_MODESET, request.clone()))
    }
}

impl Atomic {
    /// A request that clears every plane on `crtc`, since a compositor may have left some.
    fn without_planes(&self, card: &Card, crtc: crtc::Handle) -> AtomicModeReq {
        let mut request = AtomicModeReq::new();
        for &plane in &self.planes {
            if card.get_plane(plane).is_ok_and(|info| info.crtc() == Some(crtc)) {
                add(&mut request, plane, &self.plane, &[("FB_ID", 0), ("CRTC_ID", 0)]);
            }
        }
        request
    }
}

/// A later value for the same property replaces the earlier one.
fn add(
    request: &mut AtomicModeReq,
    object: impl ResourceHandle,
    known: &Properties,
    values: &[(&str, u64)],
) {
    for (name, value) in values {
        if let Some(&(property, _)) = known.get(*name) {
            request.add_raw_property(object.into(), property, *value);
        }
    }
}

fn to_drm(mode: &Mode) -> drm::control::Mode {
    let pick =
        |level: Level, high: ModeFlags, low: ModeFlags| if level.is_high() { high } else { low };
    let flags = pick(mode.hsync_active, ModeFlags::PHSYNC, ModeFlags::NHSYNC)
        | pick(mode.vsync_active, ModeFlags::PVSYNC, ModeFlags::NVSYNC);
    let mut raw = drm_mode_modeinfo {
        clock: mode.clock_khz,
        hdisplay: mode.hdisplay,
        hsync_start: mode.hsync_start,
        hsync_end: mode.hsync_end,
        htotal: mode.htotal,
        vdisplay: mode.vdisplay,
        vsync_start: mode.vsync_start,
        vsync_end: mode.vsync_end,
        vtotal: mode.vtotal,
        vrefresh: mode.rate().hz().round() as u32,
        flags: flags.bits(),
        type_: drm_ffi::DRM_MODE_TYPE_USERDEF,
        ..Default::default()
    };
    let name = format!("{}x{}", mode.hdisplay, mode.vdisplay);
    for (slot, byte) in raw.name.iter_mut().zip(name.bytes()) {
        *slot = std::ffi::c_char::from_ne_bytes([byte]);
    }
    raw.into()
}

fn from_drm(mode: drm::control::Mode) -> Mode {
    let level = |high| if mode.flags().contains(high) { Level::High } else { Level::Low };
    let (hdisplay, vdisplay) = mode.size();
    let (hsync_start, hsync_end, htotal) = mode.hsync();
    let (vsync_start, vsync_end, vtotal) = mode.vsync();
    Mode {
        clock_khz: mode.clock(),
        hdisplay,
        hsync_start,
        hsync_end,
        htotal,
        vdisplay,
        vsync_start,
        vsync_end,
        vtotal,
        hsync_active: level(ModeFlags::PHSYNC),
        vsync_active: level(ModeFlags::PVSYNC),
    }
}
