# From the driver ti-sn65dsi83 of Linux 6.12. It works behind any DSI host.
version: 1
matches: ["ti,sn65dsi84"]
name: SN65DSI84
linux: { from: 5.14, tested: [6.12] }

links: 2
mappings: [vesa, jeida]
clock: { min: 25 MHz }
pixel_clock: { max: 154 MHz }
unknown_clocks: true # it divides the DSI clock, which is the host's
dsi: { fastest: 500 MHz, burst: true, lvds_clock: divided }
longest_porch: 255 # the driver keeps the lowest 8 bits without a word
swaps_links: true
# Before LVDS starts it sleeps for 11 ms and takes 8 ms over I2C, and an i.MX8M's host sleeps for 22.
commit: { frames: 2, plus: 42 ms }
# The hosts of the i.MX8M, Raspberry Pi, Rockchip and STM32MP1.
clock_names:
  pixel: [lcdif_pixel, disp_pixel, media_disp1_pix, dsi0p, dsi1p, dclk_vop0, dclk_vop1, ltdc_px]
kernel: [DRM_TI_SN65DSI83]

tree:
  outputs:
    - { port: ports/port@2, label: panel_bridge_out0 }
    - { port: ports/port@3, label: panel_bridge_out1, second_link_only: true }
