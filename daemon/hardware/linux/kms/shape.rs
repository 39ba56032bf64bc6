//! How a frame buffer lies in memory, and the drivers to which that matters.

use std::os::fd::AsFd;

use drm::buffer::DrmFourcc;
use drm::control::{framebuffer, from_u32};

use super::card::Card;
use super::clients;
use super::find::Port;
use crate::hardware::linux::sysfs;
use paneld_model::profile::{Pixels, Setup};

const XRGB8888: u32 = DrmFourcc::Xrgb8888 as u32;
/// The GPUs of the i.MX6 and i.MX8M pad each row to this many bytes.
const GPU_ROW: u32 = 64;
/// The console's frame buffer is made with the card, so its ID follows the CRTCs' and planes'.
const LAST_CONSOLE_ID: u32 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub format: u32,
    pub modifier: u64,
    /// Bytes from one row to the next.
    pub pitch: u32,
}

/// A frame buffer, whoever made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer {
    pub id: framebuffer::Handle,
    pub shape: Shape,
    width: u32,
    height: u32,
}

impl Shape {
    /// The controller reads both alike. It ignores the alpha of its bottom plane.
    pub fn scans_like(self, other: Self) -> bool {
        let opaque = |shape: Self| match DrmFourcc::try_from(shape.format) {
            Ok(DrmFourcc::Argb8888) => Self { format: XRGB8888, ..shape },
            _ => shape,
        };
        opaque(self) == opaque(other)
    }
}

impl Buffer {
    /// By the older call, which every kernel has.
    pub fn exists(card: &Card, id: framebuffer::Handle) -> bool {
        match drm_ffi::mode::get_framebuffer(card.as_fd(), id.into()) {
            Ok(info) => {
                close_handles(card, [info.handle]);
                true
            }
            Err(error) => error.kind() != std::io::ErrorKind::NotFound,
        }
    }

    pub fn read(card: &Card, id: framebuffer::Handle) -> Option<Self> {
        let info = drm_ffi::mode::get_framebuffer2(card.as_fd(), id.into()).ok()?;
        close_handles(card, info.handles);
        let shape =
            Shape { format: info.pixel_format, modifier: info.modifier[0], pitch: info.pitches[0] };
        Some(Self { id, shape, width: info.width, height: info.height })
    }

    /// The framebuffer console's, if it covers the panel. No call names it, so this looks for the
    /// oldest that has the measures of the card's `fb` device. With no such device, debugfs tells.
    pub fn of_console(card: &Card, port: &Port, pixels: Pixels) -> Option<Self> {
        let Some(device) = port.console() else {
            let found = Self::read(card, from_u32(clients::console_picture(&port.card)?)?)?;
            let covers = found.width >= pixels.width.into() && found.height >= pixels.height.into();
            return covers.then_some(found);
        };
        let pitch: u32 = sysfs::read(device.join("stride"))?.parse().ok()?;
        let size = sysfs::read(device.join("virtual_size"))?;
        let (width, height) = size.split_once(',')?;
        let (width, height): (u32, u32) = (width.parse().ok()?, height.parse().ok()?);
        if width < pixels.width.into() || height < pixels.height.into() {
            return None;
        }
        let mut all = (1..=LAST_CONSOLE_ID).filter_map(|id| Self::read(card, from_u32(id)?));
        all.find(|found| (found.width, found.height, found.shape.pitch) == (width, height, pitch))
    }
}

/// Root is given handles for a picture's memory, which would keep another program's alive.
fn close_handles(card: &Card, handles: impl IntoIterator<Item = u32>) {
    for handle in handles.into_iter().filter(|&handle| handle != 0) {
        let _ = drm_ffi::gem::close(card.as_fd(), handle);
    }
}

/// Whether the driver sets pitch and format only as the CRTC starts. It then accepts a picture of
/// another shape, and shows it sheared.
pub fn keeps_first_shape(port: &Port) -> bool {
    matches!(port.driver.as_str(), "imx-lcdif" | "mxsfb")
}

/// The least pitch for our own pictures. On the i.MX drivers a change of pitch shears the picture or
/// restarts the link, so ours is that of whoever is likeliest to follow us.
pub fn least_pitch(port: &Port, setup: &Setup, console: Option<Buffer>) -> u32 {
    let packed = 4 * u32::from(setup.panel.pixels.width);
    if let Some(multiple) = setup.board.display.pitch_multiple {
        return packed.next_multiple_of(multiple.get().into());
    }
    let console = console.map(|console| console.shape).filter(|shape| shape.format == XRGB8888);
    let fussy = matches!(port.driver.as_str(), "imx-lcdif" | "imx-drm");
    match console {
        Some(console) if fussy => console.pitch,
        _ if fussy && setup.hands_over() => packed.next_multiple_of(GPU_ROW),
        _ => packed,
    }
}
