//! Whether the running kernel was built with the drivers that the transmitter needs.

use std::fs::{self, File};
use std::io::Read;

use flate2::read::GzDecoder;

use paneld_model::profile::Setup;

/// Ten times a distribution's.
const MAX_BYTES: u64 = 4 << 20;

/// The options that the running kernel was built with.
pub struct BuildOptions {
    /// Where they were read.
    pub path: String,
    text: String,
}

impl BuildOptions {
    pub fn read() -> Option<Self> {
        let read = |path: String, file: &mut dyn Read| {
            let mut text = String::new();
            file.take(MAX_BYTES).read_to_string(&mut text).ok().map(|_| Self { path, text })
        };
        let packed = || {
            let path = "/proc/config.gz".to_owned();
            read(path.clone(), &mut GzDecoder::new(File::open(path).ok()?))
        };
        let installed = || {
            let path = format!("/boot/config-{}", release()?);
            read(path.clone(), &mut File::open(path).ok()?)
        };
        packed().or_else(installed)
    }

    /// Those of `wanted` that are neither built in nor modules.
    pub fn missing<'a>(&self, wanted: &'a [String]) -> Vec<&'a str> {
        wanted.iter().map(String::as_str).filter(|option| !self.has(option)).collect()
    }

    pub fn has(&self, option: &str) -> bool {
        self.text.lines().any(|line| matches!(line.strip_prefix(option), Some("=y" | "=m")))
    }
}

/// The options that this setup needs, as the kernel's configuration spells them.
pub fn needed(setup: &Setup) -> Vec<String> {
    let transmitter = &setup.board.transmitter;
    let panel = transmitter.tree.as_ref().map(|tree| tree.panel.kernel_option());
    let mut options: Vec<&str> = transmitter.kernel.iter().map(String::as_str).collect();
    options.extend(panel.or(setup.board.overlay.as_ref().map(|_| "DRM_PANEL_LVDS")));
    if setup.dimmer().is_some() {
        options.extend(transmitter.kernel_for_pwm.iter().map(String::as_str));
    }
    let spelled = |option: &str| format!("CONFIG_{}", option.trim_start_matches("CONFIG_"));
    options.into_iter().map(spelled).collect()
}

/// As `uname -r` prints it.
pub fn release() -> Option<String> {
    Some(fs::read_to_string("/proc/sys/kernel/osrelease").ok()?.trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_counts_only_if_it_is_built_in_or_a_module() {
        let text = "CONFIG_DRM_FSL_LDB=m\n# CONFIG_DRM_IMX_LCDIF is not set\n\
                    CONFIG_DRM_PANEL_LVDS=y\nCONFIG_PWM_IMX27_OTHER=y\n";
        let built = BuildOptions { path: String::new(), text: text.to_owned() };
        let setup = Setup::shipped("V315H3-L02", Some("imx8mp-evk")).unwrap();
        assert_eq!(built.missing(&needed(&setup)), ["CONFIG_DRM_IMX_LCDIF", "CONFIG_PWM_IMX27"]);
    }
}
