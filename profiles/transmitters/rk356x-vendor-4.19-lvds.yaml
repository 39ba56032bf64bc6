# Rockchip's 4.19 drives only the first transmitter, through a PHY driver that does not sleep.
version: 1
extends: rk356x-vendor-lvds
linux: { vendor: rockchip, from: 4.19, to: 4.19 }

links: 1
swaps_links: false
commit: { each_link: null, overrun: null, plus: 11 ms } # it polls for the PLL's lock
kernel: [DRM_ROCKCHIP, ROCKCHIP_LVDS, PHY_ROCKCHIP_INNO_VIDEO_COMBO_PHY]

tree:
  outputs: [{ port: ports/port@1, label: panel_lvds_out }]
  dual_link: null
