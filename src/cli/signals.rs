//! Ctrl-C, SIGTERM and SIGHUP as requests to stop with the result so far.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Whether a signal has asked the work to stop.
pub static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on these signals only set [`STOP`], so that work can end in good order and files can be finished.
///
/// A second Ctrl-C ends the process. A second SIGTERM or SIGHUP does not, since `timeout` and shells send theirs twice.
pub fn stop_in_good_order() {
    static REGISTERED: Once = Once::new();
    // Where a handler cannot be set, the signal simply ends the process.
    REGISTERED.call_once(|| {
        let had_ctrl_c = Arc::new(AtomicBool::new(false));
        let _ = flag::register_conditional_shutdown(SIGINT, 130, had_ctrl_c.clone());
        let _ = flag::register(SIGINT, had_ctrl_c);
        let _ = flag::register(SIGINT, STOP.clone());
        let _ = flag::register(SIGTERM, STOP.clone());
        #[cfg(unix)]
        if !is_under_nohup() {
            let _ = flag::register(signal_hook::consts::SIGHUP, STOP.clone());
        }
    });
}

/// Whether SIGHUP is to be ignored. Linux says so. Elsewhere, `nohup` shows in that no output goes to a terminal.
#[cfg(unix)]
fn is_under_nohup() -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        Some(mask) => mask & (1 << (signal_hook::consts::SIGHUP - 1)) != 0,
        None => !std::io::stdout().is_terminal() && !std::io::stderr().is_terminal(),
    }
}

/// Ends the process once its standard input is closed, which it is when the program that holds the other end dies.
pub fn exit_when_input_closes() {
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        super::printing::note("error: standard input was closed, so the shard is given up");
        std::process::exit(super::Status::BadInput as i32);
    });
}
