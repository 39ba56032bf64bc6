# From the driver lontium-lt9211 of Linux 6.12, which serves only its DSI input. It works behind
# any DSI host.
version: 1
matches: ["lontium,lt9211"]
name: LT9211
linux: { from: 5.19 }

links: 2
mappings: [vesa, jeida]
pixel_clock: { min: 25 MHz, max: 175.999 MHz }
unknown_clocks: true # it follows the display controller's
# The driver checks no DSI clock; this is the limit of the other bridges.
dsi: { fastest: 500 MHz, lvds_clock: recovered }
swaps_links: true
# It sleeps for 221 ms while it starts, and then waits for its PLL to settle, for up to 10 s.
commit: { frames: 2, plus: 1 s }
# The hosts of the i.MX8M, Raspberry Pi, Rockchip and STM32MP1.
clock_names:
  pixel: [lcdif_pixel, disp_pixel, media_disp1_pix, dsi0p, dsi1p, dclk_vop0, dclk_vop1, ltdc_px]
kernel: [DRM_LONTIUM_LT9211]

tree:
  outputs:
    - { port: ports/port@2, label: panel_bridge_out0 }
    - { port: ports/port@3, label: panel_bridge_out1, second_link_only: true }
