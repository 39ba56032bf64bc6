fn main() -> std::process::ExitCode {
    paneld::paneld()
}
