# Before 6.1, NXP's clk-pll14xx sets only the rates in its table.
extends: imx8mp-ldb-nxp
matches: ["fsl,imx8mp-ldb"]
linux: { vendor: nxp, from: 5.10, to: 5.15 }

pll:
  kind: divider
  step: 7 # the bit clock is a whole division of the same PLL
  settings: [1039.5 MHz, 650 MHz, 594 MHz, 519.75 MHz, 393.216 MHz, 361.2672 MHz]

tree:
  clocks: { always: true }
