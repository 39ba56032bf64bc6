//! The properties of the connector, CRTC and planes, and the atomic requests that set them.

use std::collections::HashMap;
use std::io;

use drm::control::atomic::AtomicModeReq;
use drm::control::{Device, PlaneType, RawResourceHandle, ResourceHandle, crtc, plane, property};

use super::card::{Card, retry};

/// Another program's colour correction and rotation outlast it, and would falsify a test pattern.
pub const NEUTRAL_CRTC: [(&str, u64); 3] = [("GAMMA_LUT", 0), ("DEGAMMA_LUT", 0), ("CTM", 0)];
pub const NEUTRAL_PLANE: [(&str, u64); 2] =
    [("rotation", drm_ffi::DRM_MODE_ROTATE_0 as u64), ("alpha", 0xffff)];

/// An object, with each property's handle and the value that it had when it was read.
pub struct Object<H> {
    pub handle: H,
    properties: HashMap<String, (property::Handle, u64)>,
}

impl<H: ResourceHandle> Object<H> {
    pub fn read(card: &Card, handle: H) -> io::Result<Self> {
        let mut properties = HashMap::new();
        for (&property, &value) in retry(|| card.get_properties(handle))?.iter() {
            let name = card.get_property(property)?.name().to_string_lossy().into_owned();
            properties.insert(name, (property, value));
        }
        Ok(Self { handle, properties })
    }

    /// Those of `values` that the driver has.
    fn known<'a>(
        &'a self,
        values: &'a [(&str, u64)],
    ) -> impl Iterator<Item = (property::Handle, u64)> + 'a {
        values.iter().filter_map(|&(name, value)| Some((self.properties.get(name)?.0, value)))
    }

    /// A later value for the same property replaces the earlier one.
    pub fn add(&self, request: &mut AtomicModeReq, values: &[(&str, u64)]) {
        self.add_for(self.handle, request, values);
    }

    /// For another object of this kind, with which it shares the standard properties.
    pub fn add_for(&self, other: H, request: &mut AtomicModeReq, values: &[(&str, u64)]) {
        let other: RawResourceHandle = other.into();
        self.known(values).for_each(|(key, value)| request.add_raw_property(other, key, value));
    }

    /// By the legacy call, which is a commit for each value and so skips those that are in force.
    pub fn set(&self, card: &Card, values: &[(&str, u64)]) -> io::Result<()> {
        let now = retry(|| card.get_properties(self.handle))?;
        let mut changes =
            self.known(values).filter(|(key, value)| !now.iter().any(|pair| pair == (key, value)));
        changes.try_for_each(|(key, value)| retry(|| card.set_property(self.handle, key, value)))
    }
}

/// The planes that one CRTC can use.
pub struct Planes {
    pub primary: Object<plane::Handle>,
    all: Vec<plane::Handle>,
}

impl Planes {
    /// None if the driver has no primary plane for it that another output is not using.
    pub fn find(card: &Card, crtc: crtc::Handle) -> io::Result<Option<Self>> {
        let resources = card.resource_handles()?;
        let (mut all, mut primaries, mut uses) = (Vec::new(), Vec::new(), Vec::new());
        for plane in card.plane_handles()? {
            let (info, object) = (retry(|| card.get_plane(plane))?, Object::read(card, plane)?);
            let fits = resources.filter_crtcs(info.possible_crtcs()).contains(&crtc);
            all.extend(fits.then_some(plane));
            if object.properties.get("type").is_some_and(|it| it.1 == PlaneType::Primary as u64) {
                primaries.push(object);
                uses.push(match info.crtc() {
                    Some(user) if user == crtc => Use::Ours,
                    None if fits => Use::Free,
                    _ => Use::Barred,
                });
            }
        }
        let place = resources.crtcs().iter().position(|&other| other == crtc);
        Ok(choose(&uses, place).map(|index| Self { primary: primaries.swap_remove(index), all }))
    }

    /// Another output has taken our plane since it was chosen.
    pub fn is_taken(&self, card: &Card, crtc: crtc::Handle) -> io::Result<bool> {
        Ok(retry(|| card.get_plane(self.primary.handle))?.crtc().is_some_and(|user| user != crtc))
    }

    /// A request that clears every plane on `crtc`, since a compositor may have left some.
    pub fn cleared(&self, card: &Card, crtc: crtc::Handle) -> AtomicModeReq {
        let mut request = AtomicModeReq::new();
        for &plane in &self.all {
            if card.get_plane(plane).is_ok_and(|info| info.crtc() == Some(crtc)) {
                self.primary.add_for(plane, &mut request, &[("FB_ID", 0), ("CRTC_ID", 0)]);
            }
        }
        request
    }
}

/// A primary plane, as one CRTC sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    Ours,
    Free,
    /// It cannot go on this CRTC, or is on another.
    Barred,
}

/// Some controllers let every plane go on every CRTC. Each CRTC still has its own, which the console
/// and the legacy calls take: no call names it, but drivers make them in the CRTCs' order.
fn choose(primaries: &[Use], crtc: Option<usize>) -> Option<usize> {
    let own = crtc.filter(|&index| primaries.get(index).is_some_and(|it| *it != Use::Barred));
    let first = |wanted| primaries.iter().position(|&it| it == wanted);
    own.or(first(Use::Ours)).or(first(Use::Free))
}

#[test]
fn a_crtc_gets_its_own_primary_plane_and_never_one_that_another_is_using() {
    use Use::{Barred, Free, Ours};
    assert_eq!(choose(&[Free, Free, Free], Some(1)), Some(1));
    assert_eq!(choose(&[Ours, Free], Some(1)), Some(1));
    assert_eq!(choose(&[Free, Barred, Ours], Some(1)), Some(2));
    assert_eq!(choose(&[Barred, Free], Some(0)), Some(1));
    assert_eq!(choose(&[Barred, Barred], Some(1)), None);
}
