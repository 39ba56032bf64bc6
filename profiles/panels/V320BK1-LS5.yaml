# yaml-language-server: $schema=../schema/panel.json
# 32" WXGA module for shutter-glasses 3D, with an LED backlight and its converter.
version: 1
model: V320BK1-LS5
maker: Chimei Innolux
datasheet: version 2.0, 2012-03-08
pixels: { width: 1366, height: 768 }
size: { width: 697.6845 mm, height: 392.256 mm }
ambient: { min: 0 °C, max: 50 °C }

lvds:
  links: 2
  lanes: 4
  sellvds: { vesa: high, jeida: low, open: vesa }
  first_pins: odd
  sync_low: true
  spread_spectrum: { depth: 2 %, rate: 200 kHz }

timing:
  per: link
  clock: { min: 30 MHz, typ: 38 MHz, max: 40 MHz }
  htotal: { min: 721, typ: 780, max: 1003 }
  vtotal: { min: 776, typ: 806, max: 1018 }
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
  # The sheet gives these four times. Which edges each joins is our cautious reading.
  vbl_to_pwm: { symbol: TPWM, min: 100 ms, assumed: true }
  pwm_to_backlight: { symbol: Ton, min: 300 ms, assumed: true }
  backlight_off: { symbol: Ton1, min: 300 ms, assumed: true }
  backlight_to_vbl_off: { symbol: Toff, min: 300 ms, assumed: true }

backlight:
  kind: led
  pwm: { min: 150 Hz, typ: 160 Hz, max: 170 Hz } # 170 to 190 Hz is its own dimming, not this input
  lowest_duty: 10 % # 5 % is the electrical limit
  strike: 200 ms
  status: { fault: high, debounce: 20 ms } # ERR, an open collector that needs a pull-up
  life: 30000 h

stereo:
  select: high
  left_eye: high
  timings:
    - per: link
      clock: { min: 60 MHz, typ: 76 MHz, max: 80 MHz }
      htotal: { min: 721, typ: 780, max: 1003 }
      vtotal: { min: 968, max: 968 }
      rates: [{ typ: 100 Hz }]
    - per: link
      clock: { min: 60 MHz, typ: 76 MHz, max: 80 MHz }
      htotal: { min: 721, typ: 780, max: 1003 }
      vtotal: { min: 806, max: 806 }
      rates: [{ typ: 120 Hz }]
  # The sheet gives these four times. Which edges each joins is our reading.
  live_switch:
    backlight_to_lvds_off: { symbol: T12, min: 10 ms, max: 20 ms, assumed: true }
    lvds_off_to_select: { symbol: T9, min: 0 ms, max: 10 ms, assumed: true }
    select_to_lvds: { symbol: T10, min: 0 ms, max: 10 ms, assumed: true }
    lvds_to_backlight: { symbol: T11, min: 500 ms, assumed: true }

assumed:
  backlight.strike: not in the sheet
  backlight.status.debounce: not in the sheet
