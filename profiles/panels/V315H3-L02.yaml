# yaml-language-server: $schema=../schema/panel.json
# 31.5" full HD module with a CCFL backlight and its inverter.
version: 1
model: V315H3-L02
maker: Chimei Innolux
datasheet: version 2.0, 2011-04-13
pixels: { width: 1920, height: 1080 }
size: { width: 698.4 mm, height: 392.85 mm }
ambient: { min: 0 °C, max: 50 °C }

lvds:
  links: 2
  lanes: 4
  sellvds: { vesa: high, jeida: low, open: jeida }
  first_pins: odd
  spread_spectrum: { depth: 2 %, rate: 200 kHz }

timing:
  per: link
  clock: { min: 60 MHz, typ: 74.25 MHz, max: 80 MHz }
  htotal: { min: 1030, typ: 1100, max: 1325 }
  vtotal: { min: 1090, typ: 1125, max: 1480 }
  rates:
    - { min: 47 Hz, typ: 50 Hz, max: 53 Hz }
    - { min: 57 Hz, typ: 60 Hz, max: 63 Hz }

power:
  vcc_rise: { symbol: T1, min: 0.5 ms, max: 10 ms }
  vcc_to_lvds: { symbol: T2, min: 0 ms, max: 50 ms }
  lvds_to_vcc_off: { symbol: T3, min: 0 ms, max: 50 ms }
  vcc_off: { symbol: T4, min: 500 ms }
  lvds_to_backlight: { symbol: T5, min: 500 ms }
  backlight_to_lvds_off: { symbol: T6, min: 100 ms }
  vcc_to_options: { symbol: T7, min: 0 ms }
  options_to_vcc_off: { symbol: T8, min: 0 ms }
  vbl_rise: { symbol: Tr1, min: 30 ms }
  vbl_fall: { symbol: Tf1, min: 30 ms }
  # The sheet gives these four times. Which edges each joins is our cautious reading.
  vbl_to_pwm: { symbol: TPWM, min: 100 ms, assumed: true }
  pwm_to_backlight: { symbol: Ton, min: 300 ms, assumed: true }
  backlight_off: { symbol: Ton1, min: 300 ms, assumed: true }
  backlight_to_vbl_off: { symbol: Toff, min: 300 ms, assumed: true }

backlight:
  kind: ccfl
  pwm: { min: 150 Hz, typ: 160 Hz, max: 170 Hz }
  lowest_duty: 20 % # 10 % is the electrical limit
  strike: 1.5 s
  status: { fault: high, debounce: 20 ms } # DET_5V
  life: 50000 h
  inverter: { min: 60 kHz, typ: 63 kHz, max: 66 kHz }

pins: { i2c: true, wp: high }

assumed:
  pins.wp: the sheet gives no polarity; high protects on 24Cxx parts
  backlight.strike: the sheet says only that a lamp may need over 1 s
  backlight.status.debounce: not in the sheet
