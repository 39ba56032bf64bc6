# The RK3288 under Rockchip's own kernels, whose driver has mainline's `compatible`.
# From its drivers rockchip-lvds, inno-video-phy and panel-simple.
version: 1
matches: ["rockchip,rk3288-lvds"]
name: RK3288 LVDS
linux: { vendor: rockchip, from: 4.19, to: 6.1 }

links: 2
mappings: [vesa, jeida]
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
unknown_clocks: true # its trees run Ethernet from NPLL, which is therefore not ours to set
commit: { frames: 2, plus: 6 ms } # it polls for the PLL's lock
clock_names: { pixel: [dclk_vop0, dclk_vop1] }
kernel: [DRM_ROCKCHIP, ROCKCHIP_LVDS]
kernel_for_pwm: [PWM_ROCKCHIP]

tree:
  label: lvds
  panel: simple-panel
  outputs: [{ port: ports/port@1, label: panel_lvds_out }]
  both_links_on_first: true
  dual_link: dual-channel;
  not_for_single_link: [dual-channel, "rockchip,dual-channel"]
  also_enable: ["rockchip,display-subsystem"]
