//! Steps through the patterns and points, with an operator or a meter.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::{fs, thread};

use crate::{Context, Failure, Result, meter, output, pattern, status};
use paneld_desk::optical::{Point, Reading, Readings, Step, parse_reading, sheet};
use paneld_model::profile::Panel;
use paneld_model::units::{Percent, Span};

#[derive(Debug, clap::Args)]
#[group(id = "bench")]
pub struct BenchArgs {
    /// Take each reading from this shell command, which prints `LUMINANCE [X Y]`
    #[arg(long, value_name = "COMMAND")]
    meter: Option<String>,
    /// Wait this long between showing a pattern and running the meter
    #[arg(long, value_name = "TIME", default_value = "500 ms")]
    settle: Span,
    /// Take the 3D readings, after `panelctl 3d on`, and not the 2D ones
    #[arg(long = "3d")]
    stereo: bool,
    /// Use no daemon: something else shows the patterns
    #[arg(long)]
    manual: bool,
    /// Keep the readings in this CSV file; those already in it are not taken again
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
}

pub fn read_sheet(path: &Path, steps: &[Step]) -> Result<Readings> {
    let mut bytes = Vec::new();
    let mut take =
        |input: &mut dyn Read| input.take(sheet::LARGEST as u64 + 1).read_to_end(&mut bytes);
    let taken = match path == Path::new("-") {
        true => take(&mut io::stdin()),
        false => fs::File::open(path).and_then(|mut file| take(&mut file)),
    };
    taken.map_err(|error| Failure::unreadable(path, error))?;
    sheet::read(&bytes, steps).map_err(|cause| Failure::unreadable(path, cause))
}

#[derive(Debug, thiserror::Error)]
enum MeterError {
    #[error(transparent)]
    Command(#[from] meter::Error),
    #[error(transparent)]
    Reading(#[from] paneld_desk::optical::Error),
}

pub fn measure(
    args: &BenchArgs,
    panel: &Panel,
    steps: &[Step],
    context: &Context,
) -> Result<Readings> {
    if args.stereo && !steps.iter().any(|step| step.is_3d()) {
        return Err(Failure::Refused(format!(
            "the {}'s profile has no `optical.stereo`",
            panel.model
        )));
    }
    let mut readings = match &args.save {
        Some(path) if path.exists() => read_sheet(path, steps)?,
        _ => Readings::new(),
    };
    let taken = |step: &Step| readings.iter().any(|(taken, _)| taken == step);
    let due = steps.iter().filter(|step| step.is_3d() == args.stereo && !taken(step));
    let due: Vec<Step> = due.copied().collect();
    if let Some(path) = args.save.as_ref().filter(|_| !readings.is_empty()) {
        output::warn(&format!("keeping the {} readings in {}", readings.len(), path.display()));
    }
    if due.is_empty() {
        return Ok(readings);
    }
    // Titles, notes and columns of the user's own would not outlast the first reading.
    let is_edited = |path: &&PathBuf| {
        fs::read(path).is_ok_and(|old| old != sheet::write(steps, &readings).as_bytes())
    };
    args.save.iter().filter(is_edited).try_for_each(|path| output::keep_copy(path))?;
    if !args.manual {
        check_daemon(panel, context)?;
    }
    brief(args, panel);
    let mut bench = Bench { args, panel, point: None };
    for (index, &step) in due.iter().enumerate() {
        if !args.manual {
            pattern::show(context, step.pattern)?;
        }
        eprint!("[{}/{}] ", index + 1, due.len());
        let Some(reading) = bench.take(step)? else { break };
        readings.extend((reading != Reading::default()).then_some((step, reading)));
        // After each one, so that an interrupted session loses nothing.
        args.save.iter().try_for_each(|path| save(path, &sheet::write(steps, &readings)))?;
    }
    Ok(readings)
}

fn check_daemon(panel: &Panel, context: &Context) -> Result {
    let status = status::fetch(context)?;
    if status.panel != panel.model {
        output::warn(&format!("the daemon drives a {}, not a {}", status.panel, panel.model));
    }
    if let Some(duty) = status.duty.filter(|&duty| duty < 100.0) {
        output::warn(&format!("the duty is {:.1}; run `panelctl brightness 100`", Percent(duty)));
    }
    Ok(())
}

fn brief(args: &BenchArgs, panel: &Panel) {
    let warm_up = panel.optical.as_ref().and_then(|optical| optical.warm_up);
    let warm_up = warm_up.map(|time| format!(", after {time} lit")).unwrap_or_default();
    eprintln!("Measure in a dark room at full brightness{warm_up}.");
    if args.stereo {
        eprintln!("The panel must be in 3D, and the meter behind the glasses' right eye.");
    }
    if args.meter.is_none() {
        eprintln!("Enter skips a reading, and Ctrl-D judges those taken so far.");
    }
}

fn save(path: &Path, text: &str) -> Result {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".part");
    let saved = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
    saved.map_err(|error| Failure::unwritable(path, error))
}

struct Bench<'a> {
    args: &'a BenchArgs,
    panel: &'a Panel,
    /// Where the meter is.
    point: Option<Point>,
}

impl Bench<'_> {
    /// Gives nothing once the operator has ended the input.
    fn take(&mut self, step: Step) -> Result<Option<Reading>> {
        let moved = self.point.replace(step.point) != Some(step.point);
        eprint!("{step}{}", if moved { self.place(step.point) } else { String::new() });
        let Some(command) = &self.args.meter else { return ask(step) };
        if (moved || self.args.manual) && io::stdin().is_terminal() {
            eprint!("; press Enter when ready ");
            if read_line()?.is_none() {
                return Ok(None);
            }
        } else {
            eprintln!();
        }
        thread::sleep(self.args.settle.to_duration());
        let reading = self.run_meter(command, step);
        reading
            .map(Some)
            .map_err(|cause| Failure::Refused(format!("the meter, on {step}: {cause}")))
    }

    fn place(&self, point: Point) -> String {
        let Some(size) = self.panel.size else { return String::new() };
        let (x, y) = point.within(size.width.0, size.height.0);
        format!(" ({x:.0} mm from the left, {y:.0} mm from the top)")
    }

    fn run_meter(&self, command: &str, step: Step) -> std::result::Result<Reading, MeterError> {
        let (across, down) = step.point.within(1.0, 1.0);
        let variables = [
            ("PANELD_PATTERN", step.pattern.to_string()),
            ("PANELD_POINT", step.point.to_string()),
            ("PANELD_ACROSS", across.to_string()),
            ("PANELD_DOWN", down.to_string()),
        ];
        Ok(parse_reading(&meter::run(command, &variables, None)?)?)
    }
}

/// A person is asked again after a slip. Piped readings would then be out of step, so they stop.
fn ask(step: Step) -> Result<Option<Reading>> {
    loop {
        eprint!(": {}? ", if step.wants_colour() { "cd/m², x, y" } else { "cd/m²" });
        let line = read_line()?;
        if line.is_none() || !io::stdin().is_terminal() {
            eprintln!();
        }
        let Some(line) = line else { return Ok(None) };
        match parse_reading(&line) {
            _ if line.trim().is_empty() => return Ok(Some(Reading::default())),
            Ok(reading) => return Ok(Some(reading)),
            Err(cause) if io::stdin().is_terminal() => eprint!("{cause}"),
            Err(cause) => return Err(Failure::Usage(format!("{step}: {cause}"))),
        }
    }
}

fn read_line() -> Result<Option<String>> {
    let mut line = String::new();
    let length = io::stdin().read_line(&mut line);
    let length = length.map_err(|error| Failure::unreadable(Path::new("standard input"), error))?;
    Ok((length > 0).then_some(line))
}
