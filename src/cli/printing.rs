//! Results to standard output; errors, warnings and notes to standard error.

use std::io::{ErrorKind, Write};

use harvestflow::{Diagnostic, Error, Result};

const MOST_ERRORS: usize = 100;

/// A reader that has gone, such as `head`, is no error.
pub fn result(text: &str) -> Result<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(source) if source.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Write { path: "standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// What a command that makes a model shows: the model if it went to no file, or else the files that were written.
pub fn model_or_files(model: Option<&String>, files: &[std::path::PathBuf], json: bool) -> Result<()> {
    let files: Vec<_> = files.iter().map(|path| path.to_string_lossy()).collect();
    result(&match (model, &files[..]) {
        _ if json => format!("{:#}\n", serde_json::json!({ "model": model, "files": files })),
        (Some(model), _) => model.clone(),
        (None, [first, _, .., last]) => format!("Wrote {} files, {first} to {last}.\n", files.len()),
        (None, files) => format!("Wrote {}.\n", files.join(" and ")),
    })
}

pub fn note(text: &str) {
    // Where standard error is closed, there is nowhere left to say so.
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub fn warnings<'a>(warnings: impl IntoIterator<Item = &'a Diagnostic>) {
    warnings.into_iter().for_each(|warning| note(&format!("warning: {warning}")));
}

pub fn error(error: &Error) {
    let Error::Input(errors) = error else { return note(&format!("error: {error}")) };
    errors.iter().take(MOST_ERRORS).for_each(|error| note(&format!("error: {error}")));
    match errors.len() {
        0 | 1 => {}
        count @ ..=MOST_ERRORS => note(&format!("{count} errors")),
        count => note(&format!("{count} errors, of which these are the first {MOST_ERRORS}")),
    }
}
