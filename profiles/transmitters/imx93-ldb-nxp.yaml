# From the drivers imx93-ldb, fsl-imx-ldb, lcdifv3 and clk-fracn-gppll of NXP's kernels.
extends: imx8mp-ldb-nxp
matches: ["fsl,imx93-ldb", "fsl,imx93-ldb-nxp"]
name: i.MX93 LDB
linux: { vendor: nxp, from: 6.1, to: 6.12 }

links: 1
forced_clock: null
pll:
  kind: divider
  step: 7 # the bit clock is a whole division of the same PLL
  settings: [
    1039.5 MHz, 650 MHz, 594 MHz, 560 MHz, 498 MHz, 484 MHz, 445.333333 MHz, 400 MHz, 393.216 MHz,
    300 MHz,
    ]
clock_names: { pixel: [media_disp_pix_root], bit: [media_ldb_root] }
kernel: [
  DRM_IMX, IMX_LCDIFV3_CORE, DRM_IMX_LCDIFV3, DRM_FSL_IMX_LVDS_BRIDGE, DRM_IMX93_LDB,
  PHY_FSL_IMX8MP_LVDS,
  ]
kernel_for_pwm: [PWM_IMX_TPM]

tree:
  controller: lcdif
  outputs: [{ channel: lvds-channel@0, port: port@1, label: panel_ldb_out }]
  dual_link: null
  clocks:
    compatible: fsl,imx93-ccm
    always: true
    assign:
      - { name: VIDEO_PLL, id: 10, pll: true }
      - { name: MEDIA_LDB, id: 79, parent: 10 }
      - { name: MEDIA_DISP_PIX, id: 80, parent: 10 }
    # The one controller feeds these too.
    shared_with: ["fsl,imx93-mipi-dsi", "fsl,imx93-parallel-display-format"]
