# shellcheck shell=sh
# The package brings the programs. A container's ban on starting services is no board's.
rm -f /usr/bin/paneld /usr/bin/panelctl /usr/sbin/policy-rc.d

# A database of the package's dependencies alone: the host's takes minutes to read from here.
mkdir -p /run/dpkg/info /run/dpkg/updates
dpkg-query --status libc6 libgcc-s1 systemd udev >/run/dpkg/status
export DPKG_ADMINDIR=/run/dpkg

# usage: install_package REVISION
install_package() { dpkg --install paneld-"$1".deb; }

# Every write to a line, the PWM or the transmitter so far.
writes() { sed '/^#/d; / get [01]$/d' /sys/kernel/tracing/trace; }

# usage: moves_nothing COMMAND...
moves_nothing() {
    writes >before
    "$@"
    writes | diff before - || fail "$* reached the hardware"
}
