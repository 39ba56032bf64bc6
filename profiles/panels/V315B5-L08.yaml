# yaml-language-server: $schema=../schema/panel.json
# 31.5" WXGA module with a CCFL backlight and its inverter.
version: 1
model: V315B5-L08
maker: Chimei Innolux
datasheet: version 3.0, 2010-08-04
pixels: { width: 1366, height: 768 }
size: { width: 697.6845 mm, height: 392.256 mm }
ambient: { min: 0 °C, max: 50 °C }

lvds:
  links: 1
  lanes: 4
  sellvds: { vesa: high, jeida: low, open: vesa }
  spread_spectrum: { depth: 2 %, rate: 200 kHz }

timing:
  per: link
  clock: { min: 60 MHz, typ: 76 MHz, max: 82 MHz }
  htotal: { min: 1442, typ: 1560, max: 1936 }
  vtotal: { min: 778, typ: 806, max: 888 }
  rates:
    - { min: 47 Hz, typ: 50 Hz, max: 53 Hz }
    - { min: 57 Hz, typ: 60 Hz, max: 63 Hz }

# Our copy of the sheet lacks the figure for T1 to T8, so these are the family's values.
power:
  vcc_rise: { symbol: T1, min: 0.5 ms, max: 10 ms, assumed: true }
  vcc_to_lvds: { symbol: T2, min: 0 ms, max: 50 ms, assumed: true }
  lvds_to_vcc_off: { symbol: T3, min: 0 ms, max: 50 ms, assumed: true }
  vcc_off: { symbol: T4, min: 500 ms, assumed: true }
  lvds_to_backlight: { symbol: T5, min: 500 ms, assumed: true }
  backlight_to_lvds_off: { symbol: T6, min: 100 ms, assumed: true }
  vcc_to_options: { symbol: T7, min: 0 ms, assumed: true }
  options_to_vcc_off: { symbol: T8, min: 0 ms, assumed: true }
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
    part: Yeonho 10031HR-30
    pins: >-
      1 NC, 2 SCL, 3 SDA, 4 GND,
      5 RX0-, 6 RX0+, 7 GND, 8 RX1-, 9 RX1+, 10 GND, 11 RX2-, 12 RX2+, 13 GND, 14 RXCLK-, 15 RXCLK+,
      16 GND, 17 RX3-, 18 RX3+, 19 GND,
      20 NC, 21 SELLVDS, 22 WP, 23-25 GND, 26-30 VCC
  - name: CN1
    part: Yeonho 20022WR14
    pins: >-
      1-5 VBL, 6-10 GND, 11 DET_5V=status, 12 BLU_ON=blon, 13 NC, 14 E_PWM=pwm

cautions:
  - VCC is 10.8 to 13.2 V, at up to 0.87 A with an inrush of 3.3 A. Never plug a powered panel.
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
  contrast: { min: 2600, typ: 3500 }
  white_variation: { max: 1.3 }
  crosstalk: { max: 4 % }
  crosstalk_box: white
  chromaticity:
    red: { x: 0.648, y: 0.331 }
    green: { x: 0.272, y: 0.601 }
    blue: { x: 0.143, y: 0.064 }
    white: { x: 0.280, y: 0.290 }
    tolerance: 0.03

label:
  layouts: [XXRRXXXYMDLNNNN, XXXXXXXXXYMDLNNNN]
  first_year: 2001
  last_year: 2019

assumed:
  pins.wp: the sheet gives no polarity; high protects on 24Cxx parts
  backlight.strike: the sheet says only that a lamp may need over 1 s
  backlight.status.debounce: not in the sheet
  label: our copy gives a 17-character layout and no key, so the rest is the family's
