//! The commands that change the panel's state and then report it.

use super::client::{self, Client};
use super::output::{self, say};
use super::target::parse_rate;
use super::{Context, Result, status};
use paneld_daemon::service::State;
use paneld_daemon::service::api::{self, Reached};
use paneld_daemon::service::varlink::Method;
use paneld_model::text::one_line;
use paneld_model::units::Frequency;

fn command(context: &Context, method: impl Method<Reply = Reached>) -> Result {
    let mut client = Client::connect(context)?;
    let mut reached = client.call(method)?;
    if status::is_due_to_other_master(reached.state) {
        client.name_other_master(&mut reached.reason);
    }
    match reached.state {
        _ if context.json => return output::json(&reached),
        State::On | State::Off => say!("{}", reached.state),
        state => say!("{state}: {}", one_line(&reached.reason)),
    }
    Ok(())
}

/// A change of mode, which reports the mode that the daemon then has.
fn change_mode(context: &Context, method: impl Method<Reply = Reached>) -> Result {
    client::call(context, method)?;
    let status = client::call(context, api::GetStatus {})?;
    status.warnings.iter().for_each(|warning| output::warn(warning));
    if context.json {
        return output::json(&status);
    }
    say!("{}: {}", status.state, status.mode);
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Switch {
    On,
    Off,
}

/// A command that takes no arguments.
macro_rules! plain {
    ($(#[$doc:meta])* $module:ident => $method:ident) => {
        pub mod $module {
            use super::*;

            $(#[$doc])*
            #[derive(Debug, clap::Args)]
            pub struct Args {}

            pub fn run(_: Args, context: &Context) -> Result {
                command(context, api::$method {})
            }
        }
    };
}

plain!(
    /// Light the panel, and return when it is lit
    on => On
);
plain!(
    /// Forget a latched fault, and light the panel again if it was on
    clear => Clear
);
plain!(
    /// Have the daemon read its configuration again, and take it whole or not at all
    reload => Reload
);
plain!(
    /// Power down for the system's sleep
    suspend => Suspend
);
plain!(
    /// Restore what `suspend` found
    resume => Resume
);

pub mod off {
    use super::*;

    /// Power the panel down, and return when it is down
    #[derive(Debug, clap::Args)]
    pub struct Args {
        /// If another program is DRM master, wait until it lets go
        #[arg(long)]
        wait: bool,
    }

    pub fn run(args: Args, context: &Context) -> Result {
        command(context, api::Off { wait: Some(args.wait) })
    }
}

pub mod rate {
    use super::*;

    /// Change the frame rate, by a power cycle
    #[derive(Debug, clap::Args)]
    pub struct Args {
        /// Such as 50, 59.94 or 60
        #[arg(value_parser = parse_rate)]
        hz: Frequency,
    }

    pub fn run(args: Args, context: &Context) -> Result {
        change_mode(context, api::SetRate { hz: args.hz.hz() })
    }
}

pub mod stereo {
    use super::*;

    /// Change between 2D and frame-sequential 3D
    #[derive(Debug, clap::Args)]
    #[group(required = true, multiple = true)]
    pub struct Args {
        switch: Option<Switch>,
        /// The 3D frame rate [default: twice the 2D rate]
        #[arg(long, value_name = "HZ", value_parser = parse_rate)]
        rate: Option<Frequency>,
        /// Keep VCC on through the change, by our reading of the datasheet
        #[arg(long, requires = "switch")]
        live: bool,
        /// Change by a power cycle, whatever the configuration says
        #[arg(long, requires = "switch", conflicts_with = "live")]
        power_cycle: bool,
        /// Give each frame to the other eye
        #[arg(long, value_name = "on|off", num_args = 0..=1, default_missing_value = "on")]
        swap_eyes: Option<Switch>,
    }

    pub fn run(args: Args, context: &Context) -> Result {
        if args.live {
            output::warn("the order of the live switch is assumed; check it against the datasheet");
        }
        let request = api::SetStereo {
            on: args.switch.map(|switch| switch == Switch::On),
            hz: args.rate.map(Frequency::hz),
            live: (args.live || args.power_cycle).then_some(args.live),
            swap_eyes: args.swap_eyes.map(|swap| swap == Switch::On),
        };
        change_mode(context, request)
    }
}

pub mod aging {
    use super::*;

    /// Start or end the T-CON's own aging patterns
    #[derive(Debug, clap::Args)]
    pub struct Args {
        switch: Switch,
    }

    pub fn run(args: Args, context: &Context) -> Result {
        command(context, api::SetAging { on: args.switch == Switch::On })
    }
}
