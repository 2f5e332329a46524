//! The flags that say how a plan meets a change, for `compare` and `sweep`.

use harvestflow::{Meeting, Response};

#[derive(clap::Args)]
#[group(multiple = false)]
pub struct MeetingFlags {
    /// Keep the flows that the plan gives, and show what the changes break
    #[arg(long)]
    as_written: bool,
    /// Keep only the design, and work the flows out again (the default, wherever a change applies)
    #[arg(long)]
    redo_flows: bool,
    /// Meet the changes as a surprise
    #[arg(long, value_name = "NAME", value_parser = super::stress::response_parser())]
    response: Option<Response>,
}

impl MeetingFlags {
    pub fn meeting(&self) -> Meeting {
        match self.response {
            Some(response) => Meeting::Response(response),
            None if self.as_written => Meeting::AsWritten,
            None if self.redo_flows => Meeting::RedoFlows,
            None => Meeting::default(),
        }
    }
}
