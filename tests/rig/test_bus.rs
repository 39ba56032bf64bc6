//! The I2C bus of `modules/tcon_bus.c`, with an EEPROM and a Vcom chip on it.

use crate::guest::Guest;

/// A guest with the module, and a configuration that names its chips.
pub fn guest(panel: &str, board: &str) -> Guest {
    let config = format!(
        "version: 1\npanel: {panel}\nboard: board.yaml\ntcon:\n  \
         eeprom: {{ part: 24C64, address: 0x50 }}\n  vcom: {{ chip: BUF16821, address: 0x74 }}\n"
    );
    Guest::new(panel, board)
        .module("tcon_bus")
        .file("board.yaml", format!("extends: {board}\ni2c: {{ adapter: T-CON test bus }}\n"))
        .file("paneld.yaml", config)
        .file("new.bin", image(8192))
}

/// Unlike the module's own content in every byte.
pub fn image(size: usize) -> Vec<u8> {
    (0..size).map(|at| !((at + at / 256) as u8)).collect()
}
