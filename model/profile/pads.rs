//! Which pad of an i.MX carries each GPIO line. Its device tree says so only of the pads in use.

use schemars::JsonSchema;
use serde::Deserialize;

macro_rules! socs {
    ($($name:ident = $key:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
        #[serde(rename_all = "lowercase")]
        pub enum Soc {
            $($name,)*
        }

        impl Soc {
            /// From its pin controller's `compatible`.
            pub fn of(compatible: &str) -> Option<Self> {
                match compatible.strip_prefix("fsl,")?.strip_suffix("-iomuxc")? {
                    $($key => Some(Self::$name),)*
                    _ => None,
                }
            }

            fn table(self) -> &'static str {
                match self {
                    $(Self::$name => include_str!(concat!("../../profiles/pads/", $key, ".txt")),)*
                }
            }
        }
    };
}

socs! {
    Imx53 = "imx53",
    Imx6q = "imx6q",
    Imx6dl = "imx6dl",
    Imx6sx = "imx6sx",
    Imx8mm = "imx8mm",
    Imx8mn = "imx8mn",
    Imx8mp = "imx8mp",
    Imx93 = "imx93",
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pad {
    /// As in `gpio1`, which is the first.
    pub bank: u32,
    pub offset: u32,
    /// The register that selects its function.
    pub mux: u32,
    /// The register that sets its pull and drive.
    pub conf: u32,
    /// The function that makes it a GPIO.
    pub mode: u32,
}

impl Soc {
    pub fn pads(self) -> impl Iterator<Item = Pad> {
        let rows = self.table().lines().filter_map(|row| row.split_once(' '));
        rows.flat_map(|(bank, pads)| pads.split(' ').filter_map(move |pad| Pad::parse(bank, pad)))
    }

    pub fn pad(self, bank: u32, offset: u32) -> Option<Pad> {
        self.pads().find(|pad| (pad.bank, pad.offset) == (bank, offset))
    }
}

impl Pad {
    fn parse(bank: &str, entry: &str) -> Option<Self> {
        let (offset, words) = entry.split_once('=')?;
        let mut words = words.split('/').map(|word| u32::from_str_radix(word, 16).ok());
        let (mux, conf, mode) = (words.next()??, words.next()??, words.next()??);
        Some(Self { bank: bank.parse().ok()?, offset: offset.parse().ok()?, mux, conf, mode })
    }

    /// The five cells that start its entry in `fsl,pins`.
    pub fn cells(self) -> String {
        format!("{:#05x} {:#05x} 0x000 {:#x} 0x0", self.mux, self.conf, self.mode)
    }
}
