# From the driver sun4i-tcon of Linux 6.12. The A64 has the A83T's.
version: 1
matches: [
  "allwinner,sun7i-a20-tcon0", "allwinner,sun8i-a23-tcon", "allwinner,sun8i-a33-tcon",
  "allwinner,sun8i-a83t-tcon-lcd",
  ]
name: Allwinner TCON
linux: { tested: [6.12] }

links: 1
mappings: [vesa] # the driver takes JEIDA without a word, and sets nothing for it
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
unknown_clocks: true # a seventh of the nearest rate that the SoC's video PLL has
starts_early: true # LVDS starts and stops with the CRTC, outside the panel's supply
stops_late: true
commit: { frames: 2 }
clock_names: { pixel: [tcon-data-clock, tcon0-pixel-clock] }
kernel: [DRM_SUN4I]
kernel_for_pwm: [PWM_SUN4I]

tree:
  label: tcon0
  outputs: [{ port: ports/port@1, label: panel_tcon_out }]
  parallel_too: true
  also_enable: [display-engine]
  pads:
    function: lvds0
    pins:
      allwinner,sun7i-a20-pinctrl: [PD0, PD1, PD2, PD3, PD4, PD5, PD6, PD7, PD8, PD9]
      allwinner,sun8i-a23-pinctrl: [PD18, PD19, PD20, PD21, PD22, PD23, PD24, PD25, PD26, PD27]
      allwinner,sun8i-a33-pinctrl: [PD18, PD19, PD20, PD21, PD22, PD23, PD24, PD25, PD26, PD27]
      allwinner,sun8i-a83t-pinctrl: [PD18, PD19, PD20, PD21, PD22, PD23, PD24, PD25, PD26, PD27]
      allwinner,sun50i-a64-pinctrl: [PD12, PD13, PD14, PD15, PD16, PD17, PD18, PD19, PD20, PD21]
