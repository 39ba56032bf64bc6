# From the drivers imx-ldb, ipu-v3 and clk-imx6q of Linux 6.12.
version: 1
matches: ["fsl,imx6q-ldb"]
name: i.MX6 LDB
linux: { tested: [6.1, 6.12] }

links: 2
mappings: [vesa, jeida]
clock: { min: 6 MHz, max: 85 MHz } # the driver sets PLL5 for each mode, and only warns above this
width_multiple: 8
least_blanking: { vfront: 2 }
commit: { frames: 2 }
clock_names: { pixel: [ldb_di0_podf, ldb_di1_podf], bit: [ldb_di0_sel, ldb_di1_sel] }
kernel: [IMX_IPUV3_CORE, DRM_IMX, DRM_IMX_LDB]
kernel_for_pwm: [PWM_IMX27]

tree:
  label: ldb
  outputs:
    - { channel: lvds-channel@0, port: port@4, label: panel_ldb_out }
    - { channel: lvds-channel@1, port: port@4, label: panel_ldb_out1 }
  both_links_on_first: true
  dual_link: fsl,dual-channel;
  not_for_single_link: ["fsl,dual-channel"]
  # These go before the mapping of the panel's node.
  mapping:
    vesa-24: fsl,data-mapping = "spwg"; fsl,data-width = <24>;
    jeida-24: fsl,data-mapping = "jeida"; fsl,data-width = <24>;
    jeida-18: fsl,data-mapping = "spwg"; fsl,data-width = <18>;
  # Many trees clock the LDB from a fixed PLL.
  clocks:
    label: clks
    compatible: fsl,imx6q-ccm
    always: true
    on_controller: true # the only place where the driver switches these two without a glitch
    assign:
      - { name: LDB_DI0_SEL, id: 33, parent: 195 } # from PLL5_VIDEO_DIV
      - { name: LDB_DI1_SEL, id: 34, parent: 195 }
    shared_with: ["fsl,imx6q-hdmi", "fsl,imx6dl-hdmi", "fsl,imx-parallel-display"]
