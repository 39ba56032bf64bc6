# NXP had this panel before mainline did.
extends: boe,ev121wxm-n10-1850
datasheet: none; the figures are from the panel-simple driver of NXP's Linux 5.15 and 6.1
timing:
  exact: { clock: 71.143 MHz }
power:
  vcc_to_lvds: { min: 8 ms }
  backlight_to_lvds_off: { min: 60 ms, symbol: Linux disable delay, assumed: false }
