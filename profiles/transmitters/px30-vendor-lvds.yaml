# The PX30 under Rockchip's own kernels, whose driver has mainline's `compatible`.
# From its drivers rockchip-lvds, inno-dsidphy and panel-simple.
version: 1
matches: ["rockchip,px30-lvds"]
name: PX30 LVDS
linux: { vendor: rockchip, from: 5.10, to: 6.1 }

links: 1
mappings: [vesa, jeida]
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
unknown_clocks: true # one of its two display controllers retunes a PLL, and the other cannot
commit: { frames: 2, each_link: 20 ms, overrun: 8 ms } # at 250 ticks a second
clock_names: { pixel: [dclk_vopb, dclk_vopl] }
kernel: [DRM_ROCKCHIP, ROCKCHIP_VOP, ROCKCHIP_LVDS, PHY_ROCKCHIP_INNO_DSIDPHY]
kernel_for_pwm: [PWM_ROCKCHIP]

tree:
  label: lvds
  panel: simple-panel
  outputs: [{ port: ports/port@1, label: panel_lvds_out }]
  also_enable: ["rockchip,display-subsystem"]
