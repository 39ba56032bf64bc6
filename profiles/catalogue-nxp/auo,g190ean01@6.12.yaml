extends: auo,g190ean01
datasheet: none; the figures are from the panel-simple driver of NXP's Linux 5.10 to 6.12
power:
  vcc_to_lvds: { min: 50 ms }
