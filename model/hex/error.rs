//! What can be wrong with bytes written as text.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{fault}", line.map_or(String::new(), |line| format!("line {line}: ")))]
pub struct Error {
    pub line: Option<usize>,
    pub fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the record is corrupt or cut short ({0})")]
    Corrupt(Corruption),
    #[error("it comes after the end record; are two files joined?")]
    AfterEnd,
    #[error("it is cut short: the end record, {0}, is missing")]
    NoEnd(&'static str),
    #[error("it counts {counted} data records, and {found} come before it")]
    Miscounted { counted: u64, found: u64 },
    #[error("it has no data records")]
    NoData,
    #[error("offset {offset:#06x} is past the end")]
    PastEnd { offset: u64 },
    #[error("offset {offset:#06x} was given another value earlier")]
    Contradiction { offset: u64 },
    #[error(
        "row {found:02x} stands where row {wanted:02x} should; the dump must hold the whole chip, \
         once"
    )]
    Misplaced { found: usize, wanted: usize },
    #[error("XX at offset {offset:#04x} is a failed read; dump the chip again")]
    FailedRead { offset: usize },
    #[error("there is no byte for offset {offset:#04x}; every row must be full, and in hex")]
    ShortRow { offset: usize },
    #[error(
        "it shows words, and nothing tells which of their bytes comes first; dump single bytes, \
         as i2cdump does in modes b, c and i"
    )]
    WordOrder,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Corruption {
    #[error("it is not a mark and then pairs of hex digits")]
    Digits,
    #[error("its length is not the one that it states")]
    Length,
    #[error("its checksum is wrong")]
    Checksum,
    #[error("its type is unknown")]
    Type,
}

impl Fault {
    pub(super) fn at(self, line: usize) -> Error {
        Error { line: Some(line), fault: self }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { line: None, fault }
    }
}
