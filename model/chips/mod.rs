//! What to say to the T-CON's chips, and what to make of their answers. Nothing here does I/O.

pub mod eeprom;
pub mod flicker;
pub mod image;
pub mod search;
pub mod vcom;
