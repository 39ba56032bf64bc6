//! What the groups' scripts share.

pub const PANEL: &str = "V315H3-L02";
/// VCC's rise and T5, which no start of that panel can beat.
pub const FLOOR_MS: f64 = 510.0;
/// The kernel's own drivers, tuned by hand to keep that panel's rules on the rig.
pub const STOCK: &str = include_str!("../rig/mainline.dtso");

/// The kernel's delays end on a timer tick, 1 ms apart on the rig. Less than half of one is no difference.
pub fn by_the_same_tick(ours: f64, stock: f64) -> bool {
    ours < stock + 0.5
}

pub const LOAD: &str = "load() { (while :; do :; done) & hog=$!; }";
/// Opening a file of the host's, or following one of its links, costs guest time that depends on
/// the host. Touching either copies it into the guest's memory, and `unaided` shows that none is left.
pub const LOCALISE: &str = r#"localise() {
    for program in sleep seq grep "$@"; do
        path=$(command -v $program)
        files="$path /etc/ld.so.cache $(ldd $path | grep -o '/[^ ]*')"
        touch -c $files /etc/group; touch -ch /lib /lib64 $files
    done
    sleep 0; seq 0; host_calls >/dev/null
}
host_calls() { grep virtio0 /proc/interrupts; }
unaided() { [ "$(host_calls)" = "$1" ] || fail "the host's files were used while timing"; }"#;
