# The RK3566 and RK3568 under Rockchip's own kernels; Linux 6.12 has no driver for their LVDS.
# From its drivers rockchip-lvds, rockchip-vop2, inno-dsidphy and panel-simple.
version: 1
matches: ["rockchip,rk3568-lvds"]
name: RK356x LVDS
linux: { vendor: rockchip, from: 5.10, to: 6.1, booted: [6.1] }

links: 2 # the RK3566 has no second transmitter
mappings: [vesa, jeida]
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
unknown_clocks: true # they depend on the PLL that the tree gives the video port
width_multiple: 4
swaps_links: true
commit: { frames: 2, each_link: 20 ms, overrun: 8 ms } # at the 250 ticks a second of its defconfig
clock_names: { pixel: [dclk_vop1, dclk_vop2] }
kernel: [DRM_ROCKCHIP, ROCKCHIP_VOP2, ROCKCHIP_LVDS, PHY_ROCKCHIP_INNO_DSIDPHY]
kernel_for_pwm: [PWM_ROCKCHIP]

tree:
  label: lvds
  panel: simple-panel
  outputs:
    - { port: ports/port@1, label: panel_lvds_out }
    - { port: ports/port@1, label: panel_lvds_out1, companion: { label: lvds1 } }
  dual_link: dual-channel;
  not_for_single_link: [dual-channel, "rockchip,dual-channel"]
  also_enable: ["rockchip,display-subsystem"]
