//! Why a file, or one timing in it, cannot be imported.

use paneld_model::units::{Frequency, QuantityError};
use paneld_tree::devicetree::BlobError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is empty (as a connector's `edid` is when the panel has none)")]
    Empty,
    #[error("every byte is {0:#04x}, as from a blank EEPROM")]
    Blank(u8),
    #[error(
        "it is not an EDID (binary or in hex, from 00 ff ff ff ff ff ff 00), a compiled device \
         tree, an X modeline, a mode as modetest, xrandr --verbose, fbset, the kernel's log or \
         U-Boot give it, an MStar panel .ini or an Allwinner .fex"
    )]
    UnknownKind,
    #[error("`--timing` takes 1 to {0} for this file")]
    NoSuchTiming(usize),
    #[error("{place}: {cause}")]
    At { place: String, cause: Box<Error> },

    #[error(transparent)]
    Blob(#[from] BlobError),
    #[error(
        "it is device tree source (.dts); compile it first, with `make dtbs` or \
         `dtc -@ -o board.dtb board.dts`, and import the .dtb"
    )]
    TreeSource,
    #[error("the device tree has no timing in a `panel-timing` or `display-timings` node")]
    NoTiming,
    #[error(
        "the device tree has no timing, and its panel `{0}` is none of the LVDS panels in Linux's \
         panel-simple; if it works on the board, import the output of `modetest -c`"
    )]
    UnknownPanel(String),

    #[error(transparent)]
    Hex(#[from] paneld_model::hex::Error),
    #[error("the EDID is truncated: {found} bytes of {size}")]
    EdidTruncated { found: usize, size: usize },
    #[error("the EDID's header is damaged; it must be 00 ff ff ff ff ff ff 00")]
    EdidHeader,
    #[error("the EDID has {0}; read it from the panel again")]
    EdidChecksum(BadChecksum),
    #[error("the EDID is version {0}, and we read 1")]
    EdidVersion(u8),
    #[error("the EDID has no detailed timing, so it does not describe a panel")]
    EdidWithoutTiming,

    #[error(
        "a modeline is a name, the clock in MHz and eight whole numbers, as in \
         `Modeline \"768p\" 76 1366 1414 1446 1560 768 771 777 806`"
    )]
    Modeline,
    #[error(
        "`{0}` gives a size and no timing; on the running board, import the output of \
         `modetest -c` or `xrandr --verbose`"
    )]
    OnlyASize(String),
    #[error("`{0}` is missing")]
    Missing(String),
    #[error("`{key}` must {must}")]
    Malformed { key: String, must: String },
    #[error(transparent)]
    Quantity(#[from] QuantityError),

    #[error("`{0}` is not for an LVDS panel, which takes each line and each pixel once")]
    NotProgressive(&'static str),
    #[error("{0} is another interface than LVDS")]
    NotLvds(String),
    #[error("a pixel clock of {0} is not a panel's")]
    Clock(Frequency),
    #[error("a {side} of {active} in a total of {total} is not a panel's")]
    Extent { side: &'static str, active: u32, total: u32 },
    #[error(
        "{} {} {} {} must not fall: they are the active size, the start and end of the sync, and \
         the total", .0[0], .0[1], .0[2], .0[3]
    )]
    Falling([u32; 4]),
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("a bad checksum: {stored:#04x}, where its bytes give {wanted:#04x}")]
pub struct BadChecksum {
    pub stored: u8,
    pub wanted: u8,
}

impl Error {
    pub fn at(self, place: impl Into<String>) -> Self {
        Self::At { place: place.into(), cause: Box::new(self) }
    }

    pub fn malformed(key: &str, must: impl Into<String>) -> Self {
        Self::Malformed { key: key.to_owned(), must: must.into() }
    }
}
