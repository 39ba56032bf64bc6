use crate::support::{Scratch, panelctl};

#[test]
fn every_command_and_file_format_has_a_page() {
    let scratch = Scratch::new();
    panelctl(&["manual", &scratch.path("share")]).ok();
    let read = |name: &str| {
        let text = std::fs::read_to_string(scratch.path(&format!("share/{name}")));
        text.unwrap_or_else(|error| panic!("{name}: {error}")).replace("\\-", "-")
    };
    let help = panelctl(&["--help"]).ok();
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|l| !l.is_empty());
    let commands: Vec<_> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"import") && !commands.contains(&"manual"));
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(read(&format!("man/man1/panelctl-{command}.1")).contains("EXIT STATUS"));
        assert!(read("bash-completion/completions/panelctl").contains(command));
    }
    for (name, text) in [
        ("man/man5/paneld-panel.5", "stereo.timings[].exact.hfront"),
        ("man/man5/paneld-panel.5", "LVDS valid to backlight on."),
        ("man/man8/paneld.8", "--state-dir"),
        ("man/man5/paneld-board.5", "kernel | daemon"),
        ("man/man5/paneld-config.5", "brightness.curve"),
        ("zsh/vendor-completions/_panelctl", "--timing"),
        ("fish/vendor_completions.d/panelctl.fish", "timing"),
    ] {
        assert!(read(name).contains(text), "no `{text}` in {name}");
    }
}
