# shellcheck shell=dash
# usage: observe NAME BASE
# Asks the kernel to light one display of display.dtsi, and prints whichever of its signals are on.
observe() {
    # When a card's last user leaves, the kernel sets the panel's mode for its own frame buffer.
    for card in /sys/devices/platform/"$2"0000.display/drm/card*; do
        [ ! -e "$card" ] || : <"/dev/dri/${card##*/}"
    done
    for chip in /sys/devices/platform/gpio-sim/gpiochip*; do
        [ "$chip/of_node" -ef "/sys/firmware/devicetree/base/gpio-sim/bank-$1" ] || continue
        for signal in 0:vcc 2:vbl 3:blon; do
            read -r level <"$chip/sim_gpio${signal%:*}/value"
            [ "$level" = 0 ] || printf '%s ' "${signal#*:}"
        done
    done
    # Each of the LDB's channels has two bits, and the PWM's enable is its register's highest.
    [ $(($(busybox devmem "0x${2}105c") & 15)) = 0 ] || printf 'lvds '
    [ $(($(busybox devmem "0x${2}2000") >> 31)) = 0 ] || printf 'pwm '
}

# Longer than the kernel waits for a missing supplier, so that dark means for good.
sleep 40
