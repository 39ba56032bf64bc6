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

# The sheet has no pinout for the converter's input.
connectors:
  - name: CNF1
    part: FCN WF23-400-513C
    pins: >-
      1-4 NC, 5 L/R_O, 6 NC, 7 SELLVDS, 8-10 NC, 11 GND,
      12 ORX0-, 13 ORX0+, 14 ORX1-, 15 ORX1+, 16 ORX2-, 17 ORX2+, 18 GND, 19 OCLK-, 20 OCLK+,
      21 GND, 22 ORX3-, 23 ORX3+, 24-25 NC,
      26 2D/3D, 27 L/R,
      28 ERX0-, 29 ERX0+, 30 ERX1-, 31 ERX1+, 32 ERX2-, 33 ERX2+, 34 GND, 35 ECLK-, 36 ECLK+,
      37 GND, 38 ERX3-, 39 ERX3+, 40-43 NC,
      44-46 GND, 47 NC, 48-51 VCC
  - name: CN6
    part: UNE LM123S-010-H-TF1-3
    pins: >-
      1-3 NC, 4 GND, 5 NC, 6 L/R_O, 7-10 NC

cautions:
  - VCC is 10.8 to 13.2 V, at up to 0.56 A with an inrush of 3.87 A. Never plug a powered panel.
  - >-
    Logic pins on the LVDS connector take 3.3 V (3.6 V at most). With VCC off, every input must be
    low or floating; with VCC on, no interface signal may float.
  - >-
    Drive SELLVDS, 2D/3D and L/R through less than 1 kohm. L/R_O is a 3.3 V output for the glasses,
    high for the left eye.
  - >-
    VBL is 22.8 to 25.2 V, at up to 1.67 A with an inrush of 3.63 A. The datasheet has no pinout for
    the converter's input; get it from the maker.
  - >-
    BLON takes 2.0 to 5.0 V as high, and E_PWM 2.0 to 5.25 V. ERR is an open collector that opens on
    a fault, so it needs a pull-up to the GPIO's own supply.

optical:
  warm_up: 1 h
  luminance: { min: 280 cd/m2, typ: 350 cd/m2 }
  contrast: { min: 2100, typ: 3000 }
  white_variation: { max: 1.3 }
  crosstalk: { max: 4 % }
  crosstalk_box: white
  chromaticity:
    red: { x: 0.639, y: 0.337 }
    green: { x: 0.301, y: 0.618 }
    blue: { x: 0.146, y: 0.062 }
    white: { x: 0.280, y: 0.290 }
    tolerance: 0.03
  stereo:
    luminance: { typ: 60 cd/m2, assumed: true } # our copy does not show its column
    white_crosstalk: { typ: 4 % }
    dark_crosstalk: { typ: 11 % }

label:
  layouts: [XXRRXXXYMDLNNNN]
  first_year: 2010
  last_year: 2019

assumed:
  backlight.strike: not in the sheet
  backlight.status.debounce: not in the sheet
  label.layouts: the sheet names a revision field, but our copy does not show its place
