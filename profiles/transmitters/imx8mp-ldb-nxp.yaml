# From the drivers imx8mp-ldb, fsl-imx-ldb, lcdifv3 and clk-pll14xx of NXP's kernels.
version: 1
matches: ["fsl,imx8mp-ldb", "fsl,imx8mp-ldb-nxp"]
name: i.MX8MP LDB
linux: { vendor: nxp, from: 6.1, to: 6.12, booted: [6.6] }

links: 2
mappings: [vesa, jeida]
clock: { max: 80 MHz } # the driver only warns above this
forced_clock: 74.25 MHz
pll: { kind: imx8m } # no driver retunes it, so the overlay sets it
# The controller sleeps for up to 25 ms once the link has stopped.
commit: { frames: 2, after: 25 ms }
restarts_for_format: true
clock_names: { pixel: [media_disp2_pix], bit: [media_ldb] }
kernel: [
  DRM_IMX, IMX_LCDIFV3_CORE, DRM_IMX_LCDIFV3, DRM_FSL_IMX_LVDS_BRIDGE, DRM_IMX8MP_LDB,
  PHY_FSL_IMX8MP_LVDS,
  ]
kernel_for_pwm: [PWM_IMX27]

tree:
  label: ldb
  controller: lcdif2
  phy: ldb_phy
  outputs:
    - { channel: lvds-channel@0, port: port@1, label: panel_ldb_out }
    - { channel: lvds-channel@1, port: port@1, label: panel_ldb_out1 }
  both_links_on_first: true
  dual_link: fsl,dual-channel;
  not_for_single_link: ["fsl,dual-channel"]
  # These go before the mapping of the panel's node.
  mapping:
    vesa-24: fsl,data-mapping = "spwg"; fsl,data-width = <24>;
    jeida-24: fsl,data-mapping = "jeida"; fsl,data-width = <24>;
    jeida-18: fsl,data-mapping = "spwg"; fsl,data-width = <18>;
  also_enable: ["fsl,imx-display-subsystem"]
  clocks:
    label: clk
    compatible: fsl,imx8mp-ccm
    assign:
      - { name: MEDIA_LDB, id: 174, parent: 40 } # from VIDEO_PLL1_OUT
      - { name: VIDEO_PLL1, id: 20, pll: true }
