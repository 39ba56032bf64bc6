# NXP's name for this panel, with other porches and a tenth of the waits.
extends: koe,tx26d202vm0bwa
maker: jdi
datasheet: none; the figures are from the panel-simple driver of NXP's Linux 5.10 to 6.12
timing:
  htotal: { min: 2100, typ: 2150, max: 2174 }
  exact: { hfront: 100, hback: 100 }
power:
  vcc_to_lvds: { min: 100 ms }
  lvds_to_backlight: { min: 100 ms }
  backlight_to_lvds_off: { min: 100 ms }
  vcc_off: { min: 100 ms }
