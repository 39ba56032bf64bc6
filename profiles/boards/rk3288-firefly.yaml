# yaml-language-server: $schema=../schema/board.json
# The Firefly-RK3288, from the drivers rockchip-lvds, rockchip-vop and clk-rk3288 of Linux 6.12.
# The lines, the rails' slopes and the converter are an example: change them to match your wiring.
version: 1
name: rk3288-firefly
description: Firefly-RK3288 (LVDS), with example wiring
vcc: kernel

transmitter:
  compatible: rockchip,rk3288-lvds

rails:
  vcc: { rise: 10 ms, fall: 100 ms }
  vbl: { rise: 30 ms, fall: 30 ms }

lines:
  vcc: { chip: ff7e0000.gpio, offset: 3 }
  sellvds: { chip: ff7f0000.gpio, offset: 6 }
  vbl: { chip: ff7e0000.gpio, offset: 9 }
  blon: { chip: ff7e0000.gpio, offset: 2 }
  status: { chip: ff7e0000.gpio, offset: 10 }
  wp: { chip: ff7f0000.gpio, offset: 7 }
  mode_3d: { chip: ff7f0000.gpio, offset: 8 }
  lr: { chip: ff7f0000.gpio, offset: 9 }
  i2c_enable: { chip: ff7e0000.gpio, offset: 5 }
  aging: { chip: ff7e0000.gpio, offset: 6 }

pwm: { chip: ff680010.pwm } # PWM1

i2c: { adapter: ff160000.i2c } # I2C4

# The converter behind an open cell. A panel with its own ignores these two sections.
backlight:
  kind: led
  pwm: { typ: 160 Hz }
  lowest_duty: 10 %
power:
  vbl_to_pwm: { min: 100 ms }
  pwm_to_backlight: { min: 300 ms }
  backlight_off: { min: 300 ms }
  backlight_to_vbl_off: { min: 300 ms }

overlay:
  tree: rk3288-firefly.dts
  note: The pins are example wiring that the upstream tree leaves free; check your schematic.
  transmitter: /lvds@ff96c000 # by its path, since in Rockchip's trees `lvds` has another binding
  pinmux: { kind: rockchip, label: pinctrl, nested: true }
  gpio: [{ label: gpio7, chip: ff7e0000.gpio }, { label: gpio8, chip: ff7f0000.gpio }]
  pwm: { label: pwm1, pins: pwm1_pin }
  i2c: { label: i2c4, pins: i2c4_xfer }
  source: |
    // The binding names three supplies and the driver enables none. The other two are always on.
    &vcca_33 { regulator-always-on; };

    &{/lvds@ff96c000} {
      avdd1v0-supply = <&vdd10_lcd>;
      avdd1v8-supply = <&vcc18_lcd>;
      avdd3v3-supply = <&vcca_33>;
    };
