//! `/dev/i2c-*`, with plain I2C or with SMBus alone.

use std::ffi::c_ulong;
use std::io;
use std::os::fd::AsRawFd;
use std::path::PathBuf;

use i2cdev::core::{I2CDevice, I2CMessage, I2CTransfer};
use i2cdev::linux::{LinuxI2CDevice, LinuxI2CError, LinuxI2CMessage};
use nix::errno::Errno;

use super::adapters;
use super::bus::{Abilities, Bus, Error};
use paneld_model::units::Span;

// From linux/i2c.h and linux/i2c-dev.h.
const I2C_FUNCS: u16 = 0x0705;
const FUNC_I2C: c_ulong = 0x1;
const FUNC_READ_BYTE: c_ulong = 0x2_0000;
const FUNC_WRITE_BYTE: c_ulong = 0x4_0000;
const FUNC_READ_BYTE_DATA: c_ulong = 0x8_0000;
const FUNC_WRITE_BYTE_DATA: c_ulong = 0x10_0000;
const FUNC_READ_WORD_DATA: c_ulong = 0x20_0000;
const FUNC_WRITE_WORD_DATA: c_ulong = 0x40_0000;
const FUNC_WRITE_I2C_BLOCK: c_ulong = 0x800_0000;
/// `i2cdev` would cut a longer block short without a word.
const BLOCK_BYTES: usize = 32;

pub struct LinuxBus {
    device: LinuxI2CDevice,
    path: PathBuf,
    functions: c_ulong,
}

impl LinuxBus {
    /// By the adapter's name, its parent device's name, or a path. Sends nothing.
    pub fn open(adapter: &str) -> Result<Self, adapters::Error> {
        let path = adapters::find(adapter)?;
        let failed = |error: io::Error| adapters::Error::Unopened { path: path.clone(), error };
        // Opening needs an address. No driver can own 0, and nothing is ever sent to it.
        let device = LinuxI2CDevice::new(&path, 0).map_err(|error| failed(error.into()))?;
        let functions = functions(&device).map_err(|errno| failed(errno.into()))?;
        Ok(Self { device, path, functions })
    }

    fn has(&self, function: c_ulong) -> bool {
        self.functions & function != 0
    }

    /// `I2C_RDWR` does not ask whether a driver owns the address, so ask before each message.
    fn select(&mut self, address: u8) -> Result<(), Error> {
        match self.device.set_slave_address(address.into()) {
            Err(LinuxI2CError::Errno(errno)) if errno == Errno::EBUSY as i32 => {
                let unknown = || ("DRIVER".to_owned(), format!("BUS-{address:04x}"));
                let (driver, device) = adapters::owner(&self.path, address).unwrap_or_else(unknown);
                Err(Error::Owned { driver, device })
            }
            other => Ok(other?),
        }
    }

    fn plain(&mut self, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        let write = (!write.is_empty()).then(|| LinuxI2CMessage::write(write));
        let read = (!read.is_empty()).then(|| LinuxI2CMessage::read(read));
        let mut messages: Vec<_> = write.into_iter().chain(read).collect();
        // Some drivers report a NACK only by counting fewer messages.
        let done = self.device.transfer(&mut messages)?;
        if done as usize == messages.len() { Ok(()) } else { Err(Error::Nack) }
    }

    /// The SMBus command that puts the same bytes on the wire. Block reads are left out: they
    /// would save under a second, and i2c-i801 under QEMU gets their last byte wrong.
    fn smbus(&mut self, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        match (write, read.len()) {
            ([], 1) if self.has(FUNC_READ_BYTE) => read[0] = self.device.smbus_read_byte()?,
            (&[byte], 0) if self.has(FUNC_WRITE_BYTE) => self.device.smbus_write_byte(byte)?,
            (&[register], 1) if self.has(FUNC_READ_BYTE_DATA) => {
                read[0] = self.device.smbus_read_byte_data(register)?;
            }
            (&[register], 2) if self.has(FUNC_READ_WORD_DATA) => {
                read.copy_from_slice(&self.device.smbus_read_word_data(register)?.to_le_bytes());
            }
            (&[register, byte], 0) if self.has(FUNC_WRITE_BYTE_DATA) => {
                self.device.smbus_write_byte_data(register, byte)?;
            }
            (&[register, first, second], 0) if self.has(FUNC_WRITE_WORD_DATA) => {
                self.device.smbus_write_word_data(register, u16::from_le_bytes([first, second]))?;
            }
            ([register, block @ ..], 0)
                if self.has(FUNC_WRITE_I2C_BLOCK) && (1..=BLOCK_BYTES).contains(&block.len()) =>
            {
                self.device.smbus_write_i2c_block_data(*register, block)?;
            }
            _ => return Err(Error::Unsupported),
        }
        Ok(())
    }
}

impl Bus for LinuxBus {
    fn abilities(&self) -> Abilities {
        if self.has(FUNC_I2C) {
            return Abilities::PLAIN;
        }
        let writes = [(FUNC_WRITE_I2C_BLOCK, 1 + BLOCK_BYTES), (FUNC_WRITE_WORD_DATA, 3)];
        let longest = writes.into_iter().find(|&(function, _)| self.has(function));
        Abilities { plain: false, longest_write: longest.map_or(2, |(_, bytes)| bytes) }
    }

    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        self.select(address)?;
        if self.has(FUNC_I2C) { self.plain(write, read) } else { self.smbus(write, read) }
    }

    fn wait(&mut self, span: Span) {
        std::thread::sleep(span.to_duration());
    }
}

#[allow(unsafe_code)]
fn functions(device: &LinuxI2CDevice) -> nix::Result<c_ulong> {
    nix::ioctl_read_bad!(i2c_funcs, I2C_FUNCS, c_ulong);
    let mut functions = 0;
    // SAFETY: the descriptor is open, and I2C_FUNCS writes one `unsigned long`.
    unsafe { i2c_funcs(device.as_raw_fd(), &mut functions) }?;
    Ok(functions)
}

impl From<LinuxI2CError> for Error {
    fn from(error: LinuxI2CError) -> Self {
        let error = io::Error::from(error);
        // Drivers disagree on how to report a NACK.
        match error.raw_os_error().map(Errno::from_raw) {
            Some(Errno::ENXIO | Errno::EREMOTEIO | Errno::EIO) => Self::Nack,
            Some(Errno::EAGAIN) => Self::ArbitrationLost,
            Some(Errno::EOPNOTSUPP) => Self::Unsupported,
            _ => Self::Other(error),
        }
    }
}
