# Stands in wherever no board is named: every pin wired, any clock, and a plain converter for an
# open cell. `setup.rs` adds the panel's own signals to `lines`, which therefore comes last, and
# rails that suit the panel.
version: 1
name: ideal
vcc: daemon
transmitter: { links: 2, mappings: [vesa, jeida], commit: { frames: 0 } }
pwm: { chip: simulated }
analogue: { chip: simulated, channel: 1, frequency: 20 kHz }
i2c: { adapter: simulated }
backlight:
  pwm: { typ: 160 Hz }
  lowest_duty: 10 %
lines:
  vcc: { name: VCC }
  sellvds: { name: SELLVDS }
  vbl: { name: VBL }
  blon: { name: BLON }
  status: { name: STATUS }
  wp: { name: WP }
  mode_3d: { name: MODE_3D }
  lr: { name: LR }
  i2c_enable: { name: I2C_EN }
  aging: { name: AGING_EN }
