# From the driver tc358775 of Linux 6.12. It works behind any DSI host.
version: 1
matches: ["toshiba,tc358775"]
name: TC358775

links: 2
mappings: [vesa, jeida]
clock: { max: 135 MHz }
unknown_clocks: true # it divides the DSI clock, which is the host's
dsi: { fastest: 500 MHz, burst: true, lvds_clock: divided_for_four_lanes }
# Its sleeps while it starts come to 73 ms, and its registers take some 20 ms over I2C. An
# i.MX8M's host sleeps for 22.
commit: { frames: 2, plus: 115 ms }
# The hosts of the i.MX8M, Raspberry Pi, Rockchip and STM32MP1.
clock_names:
  pixel: [lcdif_pixel, disp_pixel, media_disp1_pix, dsi0p, dsi1p, dclk_vop0, dclk_vop1, ltdc_px]
kernel: [DRM_TOSHIBA_TC358775]

tree:
  outputs:
    - { port: ports/port@1, label: panel_bridge_out0 }
    - { port: ports/port@2, label: panel_bridge_out1, second_link_only: true }
