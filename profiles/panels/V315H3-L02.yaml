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

connectors:
  - name: CNF1
    part: JAE FI-RE51S-HF-CM-R1500
    pins: >-
      1-5 VCC, 6 NC, 7-9 GND,
      10 ORX0-, 11 ORX0+, 12 ORX1-, 13 ORX1+, 14 ORX2-, 15 ORX2+, 16 GND, 17 OCLK-, 18 OCLK+,
      19 GND, 20 ORX3-, 21 ORX3+, 22-23 NC, 24 GND,
      25 ERX0-, 26 ERX0+, 27 ERX1-, 28 ERX1+, 29 ERX2-, 30 ERX2+, 31 GND, 32 ECLK-, 33 ECLK+,
      34 GND, 35 ERX3-, 36 ERX3+, 37-38 NC, 39 GND,
      40 SCL, 41-42 NC, 43 WP, 44 SDA, 45 SELLVDS, 46-51 NC
  - name: CN1
    part: Yeonho 20022WR14
    pins: >-
      1-5 VBL, 6-10 GND, 11 DET_5V=status, 12 BLU_ON=blon, 13 NC, 14 E_PWM=pwm

cautions:
  - VCC is 10.8 to 13.2 V, at up to 0.68 A with an inrush of 3.5 A. Never plug a powered panel.
  - >-
    Logic pins on the LVDS connector take 3.3 V (3.6 V at most). With VCC off, every input must be
    low or floating; with VCC on, no interface signal may float.
  - Drive SELLVDS through less than 1 kohm.
  - VBL is 22.8 to 25.2 V, at up to 3.25 A. The lamp side of the inverter carries over 1500 V.
  - >-
    A 3.3 V GPIO cannot drive E_PWM (high is 3.5 to 5.3 V) or BLU_ON (3.3 to 5.3 V), and the 5 V of
    DET_5V can destroy one. All three need a level shifter.

optical:
  warm_up: 1 h
  luminance: { min: 360 cd/m2, typ: 450 cd/m2 }
  contrast: { min: 4000, typ: 6000 }
  white_variation: { max: 1.3 }
  crosstalk: { max: 4 % }
  crosstalk_box: white
  chromaticity:
    red: { x: 0.642, y: 0.326 }
    green: { x: 0.292, y: 0.604 }
    blue: { x: 0.143, y: 0.064 }
    white: { x: 0.281, y: 0.288 }
    tolerance: 0.03

label:
  layouts: [XXRRXXXYMDLNNNN, XXXXXXXXXXXXXXXLYMDNNNN, XXXXXXXXXXXXXXXXLYMDNNNN]
  first_year: 2001
  last_year: 2019

assumed:
  pins.wp: the sheet gives no polarity; high protects on 24Cxx parts
  backlight.strike: the sheet says only that a lamp may need over 1 s
  backlight.status.debounce: not in the sheet
  label.layouts: our copy does not show the revision's place, nor which L of the long ID is the line
