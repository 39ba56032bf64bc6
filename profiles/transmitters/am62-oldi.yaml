# From the driver tidss_oldi, which mainline Linux has from 6.17. A tree with no `oldi-transmitters`
# is for an older driver, and is not served.
version: 1
matches: ["ti,am625-dss"]
name: AM62 OLDI
linux: { from: 6.17 }

links: 2
mappings: [vesa, jeida]
pixel_clock: { max: 165 MHz, assumed: true } # the limit of its other port, and of the AM65's OLDI
unknown_clocks: true # firmware sets the PLL, and the driver only warns when it is 5 % out
commit: { frames: 2 }
clock_names: { pixel: [clock-divider-oldi] }
kernel: [DRM_TIDSS]

tree:
  label: dss
  outputs:
    - { channel: oldi-transmitters/oldi@0, port: ports/port@1, label: panel_oldi0_out }
    - channel: oldi-transmitters/oldi@1
      port: ports/port@1
      label: panel_oldi1_out
      second_link_only: true
  not_for_single_link: ["ti,companion-oldi"]
  # The SoC's tree leaves the two ends unjoined.
  input: |
    &dss {
      ports {
        #address-cells = <1>;
        #size-cells = <0>;

        port@0 {
          reg = <0>;
          #address-cells = <1>;
          #size-cells = <0>;
          panel_dss_out0: endpoint@0 { reg = <0>; remote-endpoint = <&panel_oldi0_in>; };
        };
      };
    };

    &oldi0_port0 {
      panel_oldi0_in: endpoint { remote-endpoint = <&panel_dss_out0>; };
    };
  second_input: |
    &dss {
      ports {
        #address-cells = <1>;
        #size-cells = <0>;

        port@0 {
          reg = <0>;
          #address-cells = <1>;
          #size-cells = <0>;
          panel_dss_out1: endpoint@1 { reg = <1>; remote-endpoint = <&panel_oldi1_in>; };
        };
      };
    };

    &oldi1_port0 {
      panel_oldi1_in: endpoint { remote-endpoint = <&panel_dss_out1>; };
    };

    &oldi0 { ti,companion-oldi = <&oldi1>; };
    &oldi1 { ti,companion-oldi = <&oldi0>; ti,secondary-oldi; };
