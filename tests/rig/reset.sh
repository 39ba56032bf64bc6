# shellcheck shell=sh
# Puts the guest back as it booted, after the scenario whose process group is $1.
if [ -e /run/systemd/system ]; then
    systemctl stop paneld.service paneld.socket
    systemctl reset-failed
    if [ -e /run/systemd/system/paneld.service.d ]; then
        rm -r /run/systemd/system/paneld.service.d
        systemctl daemon-reload
    fi
    journalctl --quiet --rotate --vacuum-time=1us
fi
kill -KILL "-$1" 2>/dev/null || true
card_is_closed() { [ "$(wc -l </sys/kernel/debug/dri/0/clients)" = 1 ]; }
eventually card_is_closed
rm -rf /etc/paneld /var/lib/paneld /run/paneld

pwm=/sys/class/pwm/pwmchip0
if [ -e $pwm/pwm0 ]; then
    # A channel that has never had a period refuses these.
    { echo 0 >$pwm/pwm0/duty_cycle && echo 0 >$pwm/pwm0/enable; } 2>/dev/null || true
    echo 0 >$pwm/unexport
fi
for pull in /sys/devices/platform/gpio-sim/gpiochip*/sim_gpio*/pull; do echo pull-down >"$pull"; done
for name in $(busybox awk '$1 != "still_time" { print $1 }' /proc/modules | busybox xargs); do busybox rmmod "$name"; done

# The kernel's regulator remembers when VCC fell.
sleep 1.1
echo 0 >/sys/kernel/tracing/events/drm/enable
echo >/sys/kernel/tracing/trace
