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

assumed:
  lvds.lanes: >-
    the sheet draws four lanes of five; we take the fifth to carry the two lowest bits, so that a
    four-lane transmitter drives it at 8 bits, with the idle pair biased on the board
