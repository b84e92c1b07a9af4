//! Users' text, made harmless for wherever it goes.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// For a terminal: control characters other than the line break are spelt out.
pub(crate) fn plain(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' => result.push(c),
            // XML has no way to hold the last two.
            _ if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') => {
                result.extend(c.escape_default())
            }
            _ => result.push(c),
        }
    }
    result
}

/// For a label or a table's cell, where a line break would pass for the next line of output.
pub(crate) fn one_line(text: &str) -> String {
    plain(text).replace('\n', "\\n")
}

/// For XML and HTML, as content or as the value of an attribute.
pub(crate) fn markup(text: &str) -> String {
    let entities = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    entities.iter().fold(plain(text), |text, (sign, entity)| text.replace(sign, entity))
}

/// One word of a POSIX shell's command. It is printable and on one line, whatever the bytes.
pub(crate) fn shell_word(word: impl AsRef<OsStr>) -> String {
    let bytes = word.as_ref().as_bytes();
    let is_bare = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-+=.,/:@%".contains(byte);
    match str::from_utf8(bytes) {
        Ok(text) if !text.is_empty() && bytes.iter().all(is_bare) => text.into(),
        Ok(text) if one_line(text) == text => format!("'{}'", text.replace('\'', r"'\''")),
        _ => {
            let escape = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"./".contains(&byte) {
                true => char::from(byte).to_string(),
                false => format!("\\{byte:03o}"),
            };
            format!("\"$(printf '{}')\"", bytes.iter().map(escape).collect::<String>())
        }
    }
}

/// A path as a word of a command, where it must not pass for a flag.
pub(crate) fn shell_path(path: &Path) -> String {
    let dashed = path.as_os_str().as_bytes().starts_with(b"-");
    shell_word(if dashed { Path::new(".").join(path) } else { PathBuf::from(path) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shell_gives_back_the_very_bytes() {
        let words: [&[u8]; 7] = [
            b"x1=-3.5,x2=0",
            b"",
            b"it's $HOME `id` \"*\"",
            b"two\nlines",
            b"\xff\x1b[0m%s",
            b"~",
            "é".as_bytes(),
        ];
        for word in words {
            let quoted = shell_word(OsStr::from_bytes(word));
            assert_eq!(one_line(&quoted), quoted);
            let script = format!("printf %s {quoted}");
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(output.stdout, word);
        }
    }
}
