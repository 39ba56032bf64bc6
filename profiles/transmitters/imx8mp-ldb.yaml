# From the drivers fsl-ldb, imx-lcdif and clk-pll14xx of Linux 6.12.
version: 1
matches: ["fsl,imx8mp-ldb"]
name: i.MX8MP LDB
linux: { from: 5.19, tested: [6.12] }

links: 2
mappings: [vesa, jeida]
clock: { max: 80 MHz }
pll: { kind: imx8m } # one overlay has one pixel clock
commit: { frames: 2 }
clock_names: { pixel: [media_disp2_pix], bit: [media_ldb] }
kernel: [DRM_FSL_LDB, DRM_IMX_LCDIF]
kernel_for_pwm: [PWM_IMX27]

tree:
  label: lvds_bridge
  witness: ldb_lvds_ch0 # on NXP's EVK, `lvds_bridge` is an HDMI chip
  controller: lcdif2
  outputs:
    - { port: ports/port@1, label: ldb_lvds_ch0 }
    - { port: ports/port@2, label: ldb_lvds_ch1 }
  clocks:
    label: clk
    compatible: fsl,imx8mp-ccm
    assign:
      - { name: MEDIA_LDB, id: 174, parent: 40 } # from VIDEO_PLL1_OUT
      - { name: VIDEO_PLL1, id: 20, pll: true }
    # LCDIF1 and its DSI output.
    shared_with: ["@32e80000", "@32e60000"]
