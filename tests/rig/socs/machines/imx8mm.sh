# shellcheck shell=bash disable=SC2034
# The i.MX8MM of an MBa8Mx, with plain RAM for registers, as in imx8mp.sh. Sourced by boot.
arch=arm64
modules="fixed bridge-bus pwm-imx27 panel-lvds samsung-dsim ti-sn65dsi83 mxsfb"
# The PMIC has no driver here, so nothing may wait for its regulators.
append="console=ttyAMA0 mem=768M fw_devlink=permissive"
# The LCDIF has ended a frame (CTRL1).
append+=" fake_vblank.names=mxsfb-drm fake_vblank.regs=0x32e00010 fake_vblank.set=0x200"
append+=" bridge_bus.bridge=0x2d bridge_bus.expander=0x23 bridge_bus.enable=6"
qemu=(qemu-system-aarch64 -M xlnx-versal-virt -m 1G)

# usage: pll OFFSET M P S. Leaves it locked, out of reset and ungated, at 24 MHz * M / P / 2^S.
pll() {
    poke $((0x30360000 + $1)) 0x80002a00
    poke $((0x30360004 + $1)) $(($2 << 12 | $3 << 4 | $4))
}
pll 0x000 262 2 3 # audio 1
pll 0x014 361 3 3 # audio 2
pll 0x028 198 2 2 # video, 594 MHz
pll 0x050 250 3 1 # DRAM
pll 0x064 200 3 1 # GPU
pll 0x074 200 3 1 # VPU
pll 0x084 300 3 1 # ARM, 1.2 GHz
pll 0x114 300 3 2 # system 3, 600 MHz
poke 0x32e10004 0x8000010f # the DSI host's status: its PLL is stable, and its lanes are stopped
