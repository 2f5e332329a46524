//! The command line that gives the same result as the page, quoted for a POSIX shell.

use std::fmt;
use std::path::Path;

use super::changes::Changes;
use crate::text::printable;

pub(super) struct Command(Vec<String>);

impl Command {
    pub fn new(name: &str, model: &Path) -> Self {
        Self(vec!["harvestflow".into(), name.into()]).with_path(model)
    }

    pub fn with_path(mut self, path: &Path) -> Self {
        let path = path.to_string_lossy();
        self.0.push(if path.starts_with('-') { format!("./{path}") } else { path.into() });
        self
    }

    pub fn with_switch(mut self, flag: &str) -> Self {
        self.0.push(format!("--{flag}"));
        self
    }

    pub fn with_flag(mut self, flag: &str, value: impl ToString) -> Self {
        let value = value.to_string();
        // By itself, such a value would be taken for another flag.
        if value.starts_with('-') {
            self.0.push(format!("--{flag}={value}"));
        } else {
            self.0.extend([format!("--{flag}"), value]);
        }
        self
    }

    pub fn with_changes(self, changes: &Changes) -> Self {
        changes.flags().fold(self, |command, (flag, value)| command.with_flag(flag, value))
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: Vec<String> = self.0.iter().map(|word| quoted(word)).collect();
        f.write_str(&words.join(" "))
    }
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./=,:".contains(c);
    if word.chars().all(is_plain) && !word.is_empty() && !word.starts_with('=') {
        return word.into();
    }
    if printable(word) == word {
        return format!("'{}'", word.replace('\'', r"'\''"));
    }
    // A control character could drive the terminal that the command is pasted into, so each byte is spelled out.
    let spelled = |byte: u8| if is_plain(byte.into()) { char::from(byte).to_string() } else { format!("\\{byte:03o}") };
    format!("$'{}'", word.bytes().map(spelled).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn a_shell_reads_each_word_back_as_it_was() {
        for word in ["plain.yaml", "two words", "it's", "$(echo no); `echo no` *", "a[b=c]=1", "tab\t\u{1b}é'", ""] {
            let script = format!("printf '<%s>' {}", quoted(word));
            assert!(!script.contains(char::is_control));
            let output = std::process::Command::new("bash").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("<{word}>"));
        }
    }

    #[test]
    fn a_name_that_starts_with_a_dash_is_not_a_flag() {
        let command = Command::new("evaluate", Path::new("-m.yaml")).with_flag("what-if", "-x");
        assert_eq!(command.to_string(), "harvestflow evaluate ./-m.yaml --what-if=-x");
    }
}
