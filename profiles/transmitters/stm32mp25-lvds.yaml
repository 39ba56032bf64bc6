# From the drivers stm/lvds and ltdc of Linux 6.12, whose stm32mp25 trees have no node for it yet.
version: 1
matches: ["st,stm32mp25-lvds"]
name: STM32MP25 LVDS
linux: { from: 6.11 }

links: 2
mappings: [vesa, jeida]
least_lanes: 4 # for 18 bits the driver only warns, and sets no mapping
clock: { max: 85 MHz, assumed: true } # the driver checks none; this is the usual limit of a link
unknown_clocks: true # its PLL takes the nearest whole ratio to the board's reference
only_trees_mode: true # the driver puts the panel's mode in the place of any other
swaps_links: true
starts_early: true # the driver prepares the panel after it has started LVDS
stops_late: true
commit: { frames: 2 }
clock_names: { pixel: [clk_pix_lvds] }
kernel: [DRM_STM, DRM_STM_LVDS]
kernel_for_pwm: [PWM_STM32]

tree:
  label: lvds
  outputs:
    - { port: ports/port@1, label: panel_lvds0_out }
    - { port: ports/port@2, label: panel_lvds1_out, second_link_only: true }
