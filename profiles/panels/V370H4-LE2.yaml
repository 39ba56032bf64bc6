# yaml-language-server: $schema=../schema/panel.json
# 37" full HD module with an LED backlight and its converter.
version: 1
model: V370H4-LE2
maker: Chimei Innolux
datasheet: version 2.0, 2010-08-13
pixels: { width: 1920, height: 1080 }
size: { width: 819.36 mm, height: 460.89 mm }
ambient: { min: 0 °C, max: 50 °C }

lvds:
  links: 2
  lanes: 4
  sellvds: { vesa: low, jeida: high, open: vesa } # the reverse of the rest of the family
  first_pins: even
  spread_spectrum: { depth: 2 %, rate: 200 kHz }

timing:
  per: link
  clock: { min: 60 MHz, typ: 74.25 MHz, max: 80 MHz }
  htotal: { min: 1050, typ: 1100, max: 1150 }
  vtotal: { min: 1115, typ: 1125, max: 1135 }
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
  pwm: { min: 150 Hz, typ: 160 Hz, max: 170 Hz }
  lowest_duty: 10 % # 5 % is the electrical limit
  strike: 200 ms
  status: { fault: low, debounce: 20 ms }
  life: 30000 h
  analogue: true # I_PWM, 0 to 3.3 V

connectors:
  - name: CNF1
    part: Foxconn GS13512-1411S-7F
    pins: >-
      1 GND, 2-6 NC, 7 SELLVDS, 8-10 NC, 11 GND,
      12 ERX0-, 13 ERX0+, 14 ERX1-, 15 ERX1+, 16 ERX2-, 17 ERX2+, 18 GND, 19 ECLK-, 20 ECLK+,
      21 GND, 22 ERX3-, 23 ERX3+, 24-25 NC, 26-27 GND,
      28 ORX0-, 29 ORX0+, 30 ORX1-, 31 ORX1+, 32 ORX2-, 33 ORX2+, 34 GND, 35 OCLK-, 36 OCLK+,
      37 GND, 38 ORX3-, 39 ORX3+, 40-41 NC,
      42-46 GND, 47 NC, 48-51 VCC
  - name: CN1
    part: CviLux CI0114M1HR0-LA
    pins: >-
      1-5 VBL, 6-10 GND, 11 Status, 12 E_PWM=pwm, 13 I_PWM=analogue, 14 BLON

cautions:
  - VCC is 10.8 to 13.2 V, at up to 0.66 A with an inrush of 2.8 A. Never plug a powered panel.
  - >-
    Logic pins on the LVDS connector take 3.3 V (3.6 V at most). With VCC off, every input must be
    low or floating; with VCC on, no interface signal may float.
  - >-
    Drive SELLVDS through less than 1 kohm. Its sense is the reverse of the rest of the family's,
    and the lower-numbered pins carry the even pixels.
  - VBL is 22.8 to 25.2 V, at up to 4 A with an inrush of 6.2 A.
  - >-
    BLON and E_PWM take 2.0 to 5.0 V as high. I_PWM is a voltage, 0 to 3.3 V. Never change between
    E_PWM and I_PWM while lit.
  - The timing table mentions an ODSEL pin, but the pin table has none.

optical:
  warm_up: 1 h
  luminance: { min: 360 cd/m2, typ: 450 cd/m2 } # in brackets in the sheet, as are the next two
  contrast: { min: 4200, typ: 6000 }
  white_variation: { max: 1.3 }
  crosstalk: { max: 4 % }
  crosstalk_box: black
  chromaticity:
    red: { x: 0.647, y: 0.325 }
    green: { x: 0.304, y: 0.620 }
    blue: { x: 0.146, y: 0.063 }
    white: { x: 0.285, y: 0.293 }
    tolerance: 0.03

label:
  layouts: [XXRRXXXYMDLNNNN]
  first_year: 2001
  last_year: 2019

assumed:
  backlight.strike: not in the sheet
  backlight.status.debounce: not in the sheet
  label.layouts: the sheet names a revision field, but our copy does not show its place
