//! Putting a table into its place in the manual.

use crate::Result;

/// Prints the table, and replaces what stands between `<!-- NAME -->` and `<!-- end -->` in the page.
pub fn publish(page: &str, name: &str, header: &str, rows: &[String]) -> Result<()> {
    let rule = "--:|".repeat(header.split('|').count() - 1);
    let body: String = rows.iter().map(|row| format!("| {row} |\n")).collect();
    let table = format!("\n| {header} |\n|---|{rule}\n{body}");
    println!("{table}");

    let (text, mark) = (std::fs::read_to_string(page)?, format!("<!-- {name} -->"));
    let missing = || format!("{page} has no place for the table {name}");
    let (before, rest) = text.split_once(&mark).ok_or_else(missing)?;
    let (_, after) = rest.split_once("<!-- end -->").ok_or_else(missing)?;
    Ok(std::fs::write(page, format!("{before}{mark}\n{table}\n<!-- end -->{after}"))?)
}
