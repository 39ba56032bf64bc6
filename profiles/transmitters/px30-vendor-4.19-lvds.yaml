# Rockchip's 4.19 has another PHY driver, which does not sleep.
version: 1
extends: px30-vendor-lvds
linux: { vendor: rockchip, from: 4.19, to: 4.19 }

commit: { each_link: null, overrun: null, plus: 11 ms } # it polls for the PLL's lock
kernel: [DRM_ROCKCHIP, ROCKCHIP_LVDS, PHY_ROCKCHIP_INNO_VIDEO_COMBO_PHY]
