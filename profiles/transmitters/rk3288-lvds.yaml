# From the drivers rockchip-lvds, rockchip-vop and clk-rk3288 of Linux 6.12.
version: 1
matches: ["rockchip,rk3288-lvds"]
name: RK3288 LVDS
linux: { tested: [6.12] }

links: 2
mappings: [vesa, jeida]
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
pll:
  kind: divider
  inputs: [594 MHz, 400 MHz] # GPLL and CPLL, which the whole SoC relies on
  # NPLL, from the driver's table. The GPU may run from it too, so it is only ever lowered.
  settings: [
    500 MHz, 456 MHz, 428 MHz, 408 MHz, 394 MHz, 384 MHz, 360 MHz, 356 MHz, 324 MHz, 312 MHz,
    308 MHz, 303 MHz, 300 MHz, 297.75 MHz, 293.25 MHz, 292.5 MHz, 273.6 MHz, 273 MHz, 270 MHz,
    266.25 MHz, 256.5 MHz, 252 MHz, 250.5 MHz, 238 MHz, 219.75 MHz, 216 MHz, 213 MHz,
    ]
commit: { frames: 2 }
clock_names: { pixel: [dclk_vop0, dclk_vop1] }
kernel: [DRM_ROCKCHIP, ROCKCHIP_VOP, ROCKCHIP_LVDS]
kernel_for_pwm: [PWM_ROCKCHIP]

tree:
  label: lvds
  outputs: [{ port: ports/port@1, label: panel_lvds_out }]
  both_links_on_first: true
  single_link: rockchip,output = "lvds";
  dual_link: rockchip,output = "duallvds";
  not_for_single_link: [dual-channel, "rockchip,dual-channel"] # as Rockchip's own kernels say it
  also_enable: ["rockchip,display-subsystem"]
  clocks:
    label: cru
    compatible: rockchip,rk3288-cru
    assign: [{ name: PLL_NPLL, id: 5, pll: true }]
