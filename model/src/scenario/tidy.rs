//! Makes a file as people save it fit for a strict TOML parser.

use super::text::Text;
use super::typography::plain;

#[derive(Clone, Copy)]
enum Place {
    Outside,
    Comment,
    /// Within a string that this delimiter closes.
    Quoted(&'static str),
    /// After a `#` in a `"""` string, where TOML would take `\nu` for a line end and a `u`.
    QuotedComment,
}

/// The file without its comments, and with plain spaces and minus signs outside its strings.
/// With it comes the place, in that text, of a bracket or brace that is never closed.
pub(super) fn tidy(file: &str) -> (Text, Option<usize>) {
    let mut open = Vec::new();
    let mut text = Text::empty(0..file.len());
    let mut place = Place::Outside;
    // Delimiters and escapes end here; they are copied without a second look.
    let mut verbatim_to = 0;
    for (at, c) in file.char_indices() {
        let (rest, origin) = (&file[at..], at..at + c.len_utf8());
        if at >= verbatim_to {
            let length;
            (place, length) = advance(place, rest);
            verbatim_to = at + length;
        }
        match (place, c, open.last()) {
            (Place::Outside, '[' | '{', _) => open.push((c, text.as_str().len())),
            (Place::Outside, ']', Some(('[', _))) | (Place::Outside, '}', Some(('{', _))) => {
                open.pop();
            }
            _ => {}
        }
        match (place, plain(c)) {
            _ if rest.starts_with("\r\n") => {}
            (Place::Comment, _) => {}
            (Place::QuotedComment, _) if c != '#' => {}
            (Place::Outside, Some(plain)) => {
                plain.chars().for_each(|c| text.push(c, origin.clone()))
            }
            _ => text.push(c, origin),
        }
    }
    (text, open.last().map(|&(_, at)| at))
}

/// The place after the delimiter or escape that starts `rest`, and its length in bytes.
fn advance(place: Place, rest: &str) -> (Place, usize) {
    match place {
        Place::Outside if rest.starts_with('#') => (Place::Comment, 1),
        Place::Outside => ["\"\"\"", "'''", "\"", "'"]
            .into_iter()
            .find(|delimiter| rest.starts_with(delimiter))
            .map_or((place, 1), |delimiter| (Place::Quoted(delimiter), delimiter.len())),
        Place::Comment | Place::Quoted("\"" | "'") if rest.starts_with('\n') => (Place::Outside, 1),
        Place::Quoted("\"\"\"") if rest.starts_with('#') => {
            let line = rest.lines().next().unwrap_or_default();
            line.find("\"\"\"").map_or((Place::QuotedComment, 1), |closing| {
                (place, line[..closing].trim_end_matches('\\').len())
            })
        }
        Place::QuotedComment if rest.starts_with('\n') => (Place::Quoted("\"\"\""), 1),
        Place::Quoted("\"" | "\"\"\"") if rest.starts_with('\\') => (place, 2),
        Place::Quoted(delimiter) if rest.starts_with(delimiter) => {
            // Quotes just before the closing three belong to the string.
            let quotes = rest.len() - rest.trim_start_matches(&delimiter[..1]).len();
            (Place::Outside, if delimiter.len() == 3 { quotes } else { 1 })
        }
        _ => (place, 1),
    }
}
