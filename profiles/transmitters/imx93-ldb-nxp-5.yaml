# In 5.15, NXP's clk-fracn-gppll has no entry for 1039.5 MHz.
extends: imx93-ldb-nxp
matches: ["fsl,imx93-ldb"]
linux: { vendor: nxp, from: 5.15, to: 5.15 }

pll:
  settings: [
    650 MHz, 594 MHz, 560 MHz, 498 MHz, 484 MHz, 445.333333 MHz, 400 MHz, 393.216 MHz, 300 MHz,
    ]
