# From the drivers fsl-ldb, imx-lcdif and clk-fracn-gppll of Linux 6.12, whose imx93.dtsi has no
# node for it yet.
version: 1
matches: ["fsl,imx93-ldb"]
name: i.MX93 LDB
linux: { from: 6.3 }

links: 1
mappings: [vesa, jeida]
clock: { max: 80 MHz }
pll:
  kind: divider
  step: 7 # the bit clock is a whole division of the same PLL
  settings: [
    1039.5 MHz, 650 MHz, 594 MHz, 560 MHz, 519.75 MHz, 498 MHz, 484 MHz, 445.333333 MHz, 400 MHz,
    393.216 MHz, 300 MHz,
    ]
commit: { frames: 2 }
clock_names: { pixel: [media_disp_pix_root], bit: [media_ldb_root] }
kernel: [DRM_FSL_LDB, DRM_IMX_LCDIF]
kernel_for_pwm: [PWM_IMX_TPM]

tree:
  label: lvds_bridge
  controller: lcdif
  outputs: [{ port: ports/port@1, label: panel_ldb_out }]
  clocks:
    label: clk
    compatible: fsl,imx93-ccm
    always: true
    assign:
      - { name: VIDEO_PLL, id: 10, pll: true }
      - { name: MEDIA_LDB, id: 79, parent: 10 }
      - { name: MEDIA_DISP_PIX, id: 80, parent: 10 }
    shared_with: ["fsl,imx93-mipi-dsi"]
