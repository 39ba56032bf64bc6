# From the drivers rcar-lvds and rcar-du of Linux 6.12.
version: 1
matches: [
  "renesas,r8a774c0-lvds", "renesas,r8a77990-lvds", "renesas,r8a77995-lvds",
  ]
name: R-Car D3, E3 and RZ/G2E LVDS
linux: { tested: [6.12] }

links: 2
mappings: [vesa, jeida]
pixel_clock: { min: 5 MHz, max: 148.5 MHz } # the driver clamps to this without a word
pll: { kind: rcar, inputs: [48 MHz] } # EXTAL; a board may feed it more
least_blanking: { hsync_and_back: 20, vback: 3 } # 45 pixels where the colour module is in use
swaps_links: true
stops_late: true # LVDS stops with the CRTC, after the panel's driver has run
commit: { frames: 2 }
kernel: [DRM_RCAR_DU, DRM_RCAR_LVDS]
kernel_for_pwm: [PWM_RCAR]

tree:
  label: lvds0
  outputs:
    - { port: ports/port@1, label: panel_lvds0_out }
    - port: ports/port@1
      label: panel_lvds1_out
      companion: { property: "renesas,companion", label: lvds1 }
  pll_inputs: [extal, dclkin.0, dclkin.1]
