//! The SoCs, and where the shipped board files put the panel on each.

pub struct Soc {
    /// Its files in `machines/`.
    pub machine: &'static str,
    /// The shipped board, if it has one.
    pub board: &'static str,
    /// The folder of its upstream trees, in the kernel's source.
    pub trees: &'static str,
    /// The shipped board's tree there.
    pub tree: &'static str,
    /// Where a GPIO bank has its outputs' levels. Each has their directions at 4.
    pub data_register: u32,
    pub wires: &'static [Wire],
    pub link: Register,
}

/// A GPIO line, as the registers and the kernel's trace know it.
pub struct Wire {
    pub name: &'static str,
    pub bank: u32,
    pub bit: u32,
    pub number: u32,
}

/// The transmitter runs after a write to this register with any bit of `mask`.
pub struct Register {
    pub device: &'static str,
    pub address: u32,
    pub mask: u32,
}

/// A bank is its address, and the number that the kernel gives its first line.
const fn wire(name: &'static str, (bank, first): (u32, u32), bit: u32) -> Wire {
    Wire { name, bank, bit, number: first + bit }
}

pub const IMX6Q: Soc = {
    const GPIO4: (u32, u32) = (0x020a_8000, 96);
    Soc {
        machine: "imx6q",
        board: "imx6q-sabresd",
        trees: "arch/arm/boot/dts/nxp/imx",
        tree: "imx6q-sabresd",
        data_register: 0,
        wires: &[
            wire("vcc", GPIO4, 21),
            wire("sellvds", GPIO4, 22),
            wire("vbl", GPIO4, 23),
            wire("blon", GPIO4, 24),
            wire("mode_3d", GPIO4, 27),
        ],
        link: Register { device: "20e0000.pinctrl", address: 0x8, mask: 0xf },
    }
};

pub const IMX8MP: Soc = {
    const GPIO1: (u32, u32) = (0x3020_0000, 0);
    const GPIO5: (u32, u32) = (0x3024_0000, 128);
    Soc {
        machine: "imx8mp",
        board: "imx8mp-evk",
        trees: "arch/arm64/boot/dts/freescale",
        tree: "imx8mp-evk",
        data_register: 0,
        wires: &[
            wire("vcc", GPIO1, 5),
            wire("sellvds", GPIO1, 6),
            wire("vbl", GPIO1, 7),
            wire("blon", GPIO1, 10),
            wire("mode_3d", GPIO5, 10),
        ],
        link: Register { device: "blk-ctrl@", address: 0x5c, mask: u32::MAX },
    }
};

pub const RK3288: Soc = {
    const GPIO7: (u32, u32) = (0xff7e_0000, 216);
    const GPIO8: (u32, u32) = (0xff7f_0000, 248);
    Soc {
        machine: "rk3288",
        board: "rk3288-firefly",
        trees: "arch/arm/boot/dts/rockchip",
        tree: "rk3288-firefly",
        data_register: 0,
        wires: &[
            wire("vcc", GPIO7, 3),
            wire("sellvds", GPIO8, 6),
            wire("vbl", GPIO7, 9),
            wire("blon", GPIO7, 2),
            wire("mode_3d", GPIO8, 8),
        ],
        // GRF_SOC_CON7 is never written as 0. Only the write that starts the link has bit 16.
        link: Register { device: "syscon@0xff770000", address: 0x260, mask: 0x1_0000 },
    }
};

pub const RZG2E: Soc = {
    const GPIO5: (u32, u32) = (0xe605_5000, 606);
    const GPIO6: (u32, u32) = (0xe605_5400, 626);
    Soc {
        machine: "rzg2e",
        board: "rzg2e-ek874",
        trees: "arch/arm64/boot/dts/renesas",
        tree: "r8a774c0-ek874",
        data_register: 8,
        wires: &[
            wire("vcc", GPIO5, 1),
            wire("sellvds", GPIO5, 2),
            wire("vbl", GPIO5, 3),
            wire("blon", GPIO6, 12),
            wire("mode_3d", GPIO5, 7),
        ],
        // LVRES in the first transmitter's LVDCR0, which modules/traced-writes.h puts in the trace.
        link: Register { device: "rcar_lvds", address: 0, mask: 1 },
    }
};

/// On the lines that `bridges.rs` fills in.
pub const IMX8MM: Soc = {
    const GPIO4: (u32, u32) = (0x3023_0000, 96);
    Soc {
        machine: "imx8mm",
        board: "",
        trees: "arch/arm64/boot/dts/freescale",
        tree: "imx8mm-tqma8mqml-mba8mx",
        data_register: 0,
        wires: &[wire("vcc", GPIO4, 1), wire("vbl", GPIO4, 2), wire("blon", GPIO4, 3)],
        // The bridge's PLL, which modules/imx8mm/bridge-bus.c puts in the trace.
        link: Register { device: "bridge_bus", address: 0, mask: 1 },
    }
};

/// Likewise.
pub const A20: Soc = {
    // Its banks have no bit for each direction, so the levels' register stands for that too.
    const PH: (u32, u32) = (0x01c2_0908, 224);
    Soc {
        machine: "a20",
        board: "",
        trees: "arch/arm/boot/dts/allwinner",
        tree: "sun7i-a20-olinuxino-lime2",
        data_register: 4,
        wires: &[wire("vcc", PH, 7), wire("vbl", PH, 8), wire("blon", PH, 9)],
        link: Register { device: "1c0c000.lcd-controller", address: 0x84, mask: 1 << 31 },
    }
};
