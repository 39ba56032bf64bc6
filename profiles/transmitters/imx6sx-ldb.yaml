# From the drivers fsl-ldb, mxsfb and clk-imx6sx of Linux 6.12.
version: 1
matches: ["fsl,imx6sx-ldb"]
name: i.MX6SX LDB
linux: { from: 6.5, booted: [6.12] }

links: 1
mappings: [vesa, jeida]
clock: { max: 80 MHz }
pll: { kind: sevenfold } # no rate passes up through its clock's selectors, so the tree sets it
commit: { frames: 2 }
clock_names: { pixel: [lcdif1_pix], bit: [ldb_di0_sel] }
kernel: [DRM_FSL_LDB, DRM_MXSFB]
kernel_for_pwm: [PWM_IMX27]

tree:
  label: lvds_bridge
  controller: lcdif1
  outputs: [{ port: ports/port@1, label: ldb_lvds_ch0 }]
  clocks:
    label: clks
    compatible: fsl,imx6sx-ccm
    on_display: true # its own assignments would undo any that came before
    assign:
      - { name: LDB_DI0_SEL, id: 63, parent: 34 } # from PLL5_VIDEO_DIV
      - { name: LDB_DI0_DIV_SEL, id: 57, parent: 119 } # from LDB_DI0_DIV_7
      - { name: LCDIF1_PRE_SEL, id: 71, parent: 34 }
      - { name: LCDIF1_SEL, id: 73, parent: 176 } # from LDB_DI0
      - { name: PLL5_VIDEO_DIV, id: 34, pll: true }
  # The SoC's tree leaves the two ends unjoined.
  input: |
    &lcdif1 {
      status = "okay";
      port { panel_lcdif_out: endpoint { remote-endpoint = <&panel_ldb_in>; }; };
    };

    &lvds_bridge {
      ports {
        #address-cells = <1>;
        #size-cells = <0>;

        port@0 {
          reg = <0>;
          panel_ldb_in: endpoint { remote-endpoint = <&panel_lcdif_out>; };
        };
      };
    };
