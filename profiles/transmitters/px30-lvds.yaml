# From the drivers rockchip-lvds, rockchip-vop and clk-px30 of Linux 6.12.
version: 1
matches: ["rockchip,px30-lvds"]
name: PX30 LVDS

links: 1
mappings: [vesa, jeida]
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
unknown_clocks: true # one of its two display controllers retunes a PLL, and the other cannot
drives_idle_lanes: true # the driver powers the PHY as it probes, and never switches it off
commit: { frames: 2 }
clock_names: { pixel: [dclk_vopb, dclk_vopl] }
kernel: [DRM_ROCKCHIP, ROCKCHIP_VOP, ROCKCHIP_LVDS, PHY_ROCKCHIP_INNO_DSIDPHY]
kernel_for_pwm: [PWM_ROCKCHIP]

tree:
  label: lvds
  outputs: [{ port: ports/port@1, label: panel_lvds_out }]
  single_link: rockchip,output = "lvds";
  also_enable: ["rockchip,display-subsystem"]
