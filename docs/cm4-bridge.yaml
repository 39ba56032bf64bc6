# A board file that brings its own DSI bridge. It applies to the upstream Compute Module 4 tree,
# and has not been booted.
version: 1
name: cm4-bridge
transmitter: { compatible: "ti,sn65dsi84" }
rails: { vcc: { rise: 5 ms, fall: 100 ms } }
lines:
  vcc: { chip: fe200000.gpio, offset: 5 }
  blon: { chip: fe200000.gpio, offset: 6 }
overlay:
  needs_base: true
  transmitter: bridge
  source: |
    &dsi1 {
      status = "okay";
      port { dsi_out: endpoint { remote-endpoint = <&bridge_in>; }; };
    };

    &i2c1 {
      #address-cells = <1>;
      #size-cells = <0>;
      status = "okay";

      bridge: bridge@2c {
        compatible = "ti,sn65dsi84";
        reg = <0x2c>;
        enable-gpios = <&gpio 4 0>;

        ports {
          #address-cells = <1>;
          #size-cells = <0>;

          port@0 {
            reg = <0>;
            bridge_in: endpoint { remote-endpoint = <&dsi_out>; data-lanes = <1 2 3 4>; };
          };
        };
      };
    };
