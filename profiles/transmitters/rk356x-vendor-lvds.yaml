# The RK3566 and RK3568 under Rockchip's own kernels; Linux 6.12 has no driver for their LVDS.
# From the vendor's rockchip_lvds.c and panel-simple.c. Untried: no such kernel has booted here.
version: 1
matches: ["rockchip,rk3568-lvds"]
name: RK356x LVDS (vendor kernel)
linux: { vendor: rockchip }
untried: true

links: 1 # the vendor's driver pairs no second transmitter with this one
mappings: [vesa, jeida]
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
unknown_clocks: true # they depend on the PLL that the tree gives the video port
commit: { frames: 2 }
clock_names: { pixel: [dclk_vop1, dclk_vop2] }
kernel: [DRM_ROCKCHIP, ROCKCHIP_LVDS]
kernel_for_pwm: [PWM_ROCKCHIP]

tree:
  label: lvds
  panel: simple-panel
  outputs: [{ port: ports/port@1, label: panel_lvds_out }]
  not_for_single_link: [dual-channel, "rockchip,dual-channel"] # as Rockchip's own kernels say it
  also_enable: ["rockchip,display-subsystem"]
  # The bootloader's logo, which would light the panel out of turn.
  also_disable: [route-lvds]
