//! The bound on a report's size.

use crate::page::{check, pixels, section};
use crate::sandbox::Sandbox;

#[test]
fn noise_at_12_bits_stays_under_2_mb() {
    let sandbox = Sandbox::new();
    sandbox.write("noise.toml", include_str!("data/noise.toml"));
    sandbox.write("noise.c", include_str!("data/noise.c"));
    let page = check(&sandbox, 0, "noise.toml --controller noise.c");
    assert_eq!(pixels(section(&page, "actions")).len(), 512 * 512);
    assert!(page.len() < 2_000_000, "{} bytes", page.len());
}
