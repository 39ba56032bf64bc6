# yaml-language-server: $schema=../schema/panel.json
# 32" full HD open cell. It has no backlight: describe yours in the board file.
version: 1
model: V320HK2-PE1
maker: Chimei Innolux
datasheet: version 2.0, 2011-10-30
pixels: { width: 1920, height: 1080 }
size: { width: 698.4 mm, height: 392.85 mm }
ambient: { min: 0 °C, max: 50 °C }

lvds:
  links: 2
  lanes: 5
  mapping: jeida
  first_pins: odd
  sync_low: true
  spread_spectrum: { depth: 2 %, rate: 200 kHz }

timing:
  per: link
  clock: { min: 73 MHz, typ: 74.25 MHz, max: 75.5 MHz }
  htotal: { min: 1080, typ: 1100, max: 1120 }
  vtotal: { min: 1115, typ: 1125, max: 1135 }
  # The sheet lists both, but its lowest clock over its largest totals is 57.4 Hz.
  rates: [{ typ: 50 Hz }, { typ: 60 Hz }]

power:
  vcc_rise: { symbol: T1, min: 0.5 ms, max: 10 ms }
  vcc_to_lvds: { symbol: T2, min: 0 ms, max: 50 ms }
  lvds_to_vcc_off: { symbol: T3, min: 0 ms, max: 50 ms }
  vcc_off: { symbol: T4, min: 500 ms }
  lvds_to_backlight: { symbol: T5, min: 1000 ms }
  backlight_to_lvds_off: { symbol: T6, min: 100 ms }
  vcc_to_options: { symbol: T7, min: 0 ms }
  options_to_vcc_off: { symbol: T8, min: 0 ms }

pins: { i2c: true, i2c_enable: high, aging: high }

connectors:
  - name: CN311
    part: JAE FI-RE51S-HF-CM-R1500
    pins: >-
      1-5 VCC, 6 PWM_DIMMING_OUT4, 7-9 GND,
      10 LO[0]-, 11 LO[0]+, 12 LO[1]-, 13 LO[1]+, 14 LO[2]-, 15 LO[2]+, 16 GND, 17 LOCLK-,
      18 LOCLK+, 19 GND, 20 LO[3]-, 21 LO[3]+, 22 LO[4]-, 23 LO[4]+, 24 GND,
      25 LE[0]-, 26 LE[0]+, 27 LE[1]-, 28 LE[1]+, 29 LE[2]-, 30 LE[2]+, 31 GND, 32 LECLK-,
      33 LECLK+, 34 GND, 35 LE[3]-, 36 LE[3]+, 37 LE[4]-, 38 LE[4]+, 39 GND,
      40 TCON_SCL=scl, 41 REF_SYNC_IN, 42 BT_SYNC_OUT, 43 TCON_I2C_EN=i2c_enable, 44 TCON_SDA=sda,
      45 PWM_DIMMING_OUT2, 46 PWM_DIMMING_OUT3, 47 FRC_SCL, 48 PWM_DIMMING_OUT1, 49 FRC_SDA,
      50 MAIN_CHECK, 51 AGING_EN

cautions:
  - VCC is 10.8 to 13.2 V, at up to 1.79 A with an inrush of 4.45 A. Never plug a powered panel.
  - >-
    Logic pins on the LVDS connector take 3.3 V (3.6 V at most). With VCC off, every input must be
    low or floating; with VCC on, no interface signal may float.
  - TCON_I2C_EN and AGING_EN need over 3.0 V as high. There is no WP pin.
  - >-
    A four-lane transmitter leaves LO[4] and LE[4] idle; bias both pairs on the board. That they
    carry the two lowest bits is assumed.
  - >-
    Pins 6, 42, 45, 46 and 48 are outputs. A cable for a module with the same connector may put
    SELLVDS on pin 45.

# With the maker's own backlight unit; yours will give other figures.
optical:
  warm_up: 1 h
  contrast: { min: 3500, typ: 5000 }
  white_variation: { max: 1.3 }
  chromaticity: # of the bare cell under CIE illuminant C, with no tolerance
    red: { x: 0.660, y: 0.320 }
    green: { x: 0.259, y: 0.585 }
    blue: { x: 0.135, y: 0.097 }
    white: { x: 0.292, y: 0.343 }

assumed:
  lvds.lanes: >-
    the sheet draws four lanes of five; we take the fifth to carry the two lowest bits, so that a
    four-lane transmitter drives it at 8 bits, with the idle pair biased on the board
