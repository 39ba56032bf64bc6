//! Becoming DRM master, on kernels that enforce it and on those that do not.
//!
//! With `CONFIG_DRM_IGNORE_IOTCL_PERMIT`, as in Rockchip's kernel, every program may commit. The
//! first opener still becomes master, but a compositor that came second runs just as well.

use std::collections::BTreeSet;
use std::path::Path;

use drm::Device as _;
use drm::control::{Device as _, from_u32};

use super::card::Card;
use super::shape::Buffer;
use crate::hardware::Result;

/// A new object gets the lowest ID that is free, so a compositor's pictures are among the first.
const LAST_ID: u32 = 1024;

pub enum Permission {
    Enforced,
    /// With the frame buffers that were there before us, such as a boot logo's and the console's.
    Ignored {
        older: BTreeSet<u32>,
    },
}

impl Permission {
    /// `keeper` is open on `path`, and was not the first.
    pub fn find(keeper: &Card, path: &Path) -> Result<Self> {
        // Two descriptors cannot both be master.
        if keeper.may_commit() && Card::open(path)?.may_commit() {
            return Ok(Self::Ignored { older: others_pictures(keeper) });
        }
        Ok(Self::Enforced)
    }

    pub fn is_enforced(&self) -> bool {
        matches!(self, Self::Enforced)
    }

    /// Whether `card`, which we have just opened, is master.
    pub fn is_master(&self, card: &Card) -> bool {
        match self {
            Self::Enforced => card.may_commit(),
            // This call checks for itself, and changes nothing for a descriptor that is master.
            Self::Ignored { .. } => card.acquire_master_lock().is_ok(),
        }
    }

    /// Whether a program uses the screen without being master. It then has pictures on the card,
    /// even while it has blanked the screen. One that only renders there makes none.
    pub fn has_intruder(&mut self, keeper: &Card, is_console: impl Fn(u32) -> bool) -> bool {
        let Self::Ignored { older } = self else { return false };
        let pictures = others_pictures(keeper);
        older.retain(|id| pictures.contains(id));
        pictures.iter().any(|&id| !older.contains(&id) && !is_console(id))
    }
}

fn others_pictures(keeper: &Card) -> BTreeSet<u32> {
    let ours = keeper.resource_handles().map(|all| all.fbs).unwrap_or_default();
    let ids = (1..=LAST_ID).filter_map(from_u32).filter(|id| !ours.contains(id));
    ids.filter(|&id| Buffer::exists(keeper, id)).map(u32::from).collect()
}
