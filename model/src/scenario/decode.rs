//! From the bytes of a file to text.

use super::bounds::check_file_size;
use super::error::ScenarioError;

/// The text of a scenario file, with `\n` for every line end and without a byte-order mark.
///
/// The file is UTF-8 or UTF-16. Bytes that are neither become U+FFFD, which [`parse`](super::parse)
/// refuses everywhere but in comments.
pub fn decode(bytes: &[u8]) -> Result<String, ScenarioError> {
    check_file_size(bytes.len())?;
    let text = match bytes {
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ if mostly_zero(bytes, 1) => utf16(bytes, u16::from_le_bytes),
        _ if mostly_zero(bytes, 0) => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Some tools end a file with padding, or with the end-of-file mark of DOS.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches(['\0', '\u{1A}']);
    if text.contains('\0') {
        let error = ScenarioError::new("the file is not text in UTF-8 or UTF-16");
        return Err(error.help("save it as plain text in UTF-8"));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Whether the bytes at even or odd places alone are often zero, as those of ASCII in UTF-16 are.
fn mostly_zero(bytes: &[u8], place: usize) -> bool {
    let (pairs, _) = bytes.as_chunks::<2>();
    let zeros = pairs.iter().filter(|pair| pair[place] == 0 && pair[1 - place] != 0).count();
    zeros * 8 > pairs.len()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, rest) = bytes.as_chunks::<2>();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    let mut text = String::from_utf16_lossy(&units);
    if !rest.is_empty() {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    text
}
