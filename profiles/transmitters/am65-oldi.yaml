# From the driver tidss of Linux 6.12, in which OLDI is the display controller's first port.
version: 1
matches: ["ti,am65x-dss"]
name: AM65 OLDI

links: 1
mappings: [vesa, jeida]
pixel_clock: { max: 165 MHz }
unknown_clocks: true # firmware sets the PLL, and the driver only warns when it is 5 % out
starts_early: true # LVDS starts and stops with the CRTC, outside the panel's supply
stops_late: true
commit: { frames: 2 }
clock_names: { pixel: ["clk:216:1"] }
kernel: [DRM_TIDSS]

tree:
  label: dss
  makes_pixels: true
  outputs: [{ port: ports/port@0, label: panel_oldi_out }]
