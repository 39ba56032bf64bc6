# shellcheck shell=bash disable=SC2034
# The Allwinner A20 with plain RAM for registers. Sourced by boot.
# Midway's RAM starts at 0 and so covers the SoC's 0x01c00000: devices keep their real names.
arch=armhf
modules="pwm-sun4i panel-lvds sun4i-frontend sun4i-backend sun4i-tcon sun4i-drm-hdmi sun4i-drm"
# The PMIC never answers, so nothing may wait for its regulators.
append="console=ttyAMA0 nosmp fw_devlink=permissive"
# The first TCON is in its vertical blank (GINT0). The back end has no interrupt, so it takes its new
# registers (REGBUFFCTL) at that of the idle second TCON.
append+=" fake_vblank.names=1c0c000.lcd-controller,1c0d000.lcd-controller"
append+=" fake_vblank.regs=0x01c0c004,0x01e60870 fake_vblank.set=0x8000 fake_vblank.clear=1"
qemu=(qemu-system-arm -M midway -smp 1 -m 768M)

# The clock controller, as U-Boot leaves it.
poke 0x01c20000 0xa1005310 # core PLL, 912 MHz
poke 0x01c20010 0x0010d063 # video PLL 0, 297 MHz
poke 0x01c20020 0xb1049091 # DRAM PLL, 384 MHz
poke 0x01c20028 0xa1009911 # peripheral PLL, 600 MHz
poke 0x01c20030 0x0010d063 # video PLL 1, 297 MHz
poke 0x01c20054 0x00020192 # the processor and its buses
