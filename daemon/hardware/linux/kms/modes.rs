//! Our modes in the kernel's form, and back.

use drm::control::ModeFlags;
use drm_ffi::drm_mode_modeinfo;

use paneld_model::mode::Mode;
use paneld_model::profile::Level;

pub fn to_drm(mode: &Mode) -> drm::control::Mode {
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
        // The STM32's LTDC takes any other mode only within 50 Hz of a clock that it can make.
        type_: drm_ffi::DRM_MODE_TYPE_USERDEF | drm_ffi::DRM_MODE_TYPE_PREFERRED,
        ..Default::default()
    };
    let name = format!("{}x{}", mode.hdisplay, mode.vdisplay);
    for (slot, byte) in raw.name.iter_mut().zip(name.bytes()) {
        *slot = std::ffi::c_char::from_ne_bytes([byte]);
    }
    raw.into()
}

pub fn from_drm(mode: drm::control::Mode) -> Mode {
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
