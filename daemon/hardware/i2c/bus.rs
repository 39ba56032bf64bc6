//! What a real adapter and a simulated one have in common.

use std::io;

use paneld_model::units::Span;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The chip is absent, busy, or refusing the data.
    #[error("no acknowledgement")]
    Nack,
    #[error("another master is using the bus")]
    ArbitrationLost,
    /// Nothing was sent. An adapter shows its length limit in no other way.
    #[error("the adapter cannot send such a message")]
    Unsupported,
    /// Nothing was sent. The device is named as sysfs names it.
    #[error(
        "the kernel's {driver} driver owns the address, and paneld never forces one; remove the \
         chip's node from the device tree, or run `echo {device} > \
         /sys/bus/i2c/drivers/{driver}/unbind`"
    )]
    Owned { driver: String, device: String },
    #[error("{0}")]
    Other(io::Error),
}

/// What an adapter can send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abilities {
    /// Any message, and not just those of SMBus, which has no read from a two-byte offset.
    pub plain: bool,
    /// The longest write, as far as the adapter tells.
    pub longest_write: usize,
}

impl Abilities {
    /// i2c-dev's own limit.
    pub const PLAIN: Self = Self { plain: true, longest_write: 8192 };
}

pub trait Bus: Send {
    fn abilities(&self) -> Abilities;

    /// One transaction with a 7-bit address: a write, a read, or a write and then a read with a
    /// repeated start between. A part that is empty is left out.
    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error>;

    /// Lets a chip work.
    fn wait(&mut self, span: Span);
}
