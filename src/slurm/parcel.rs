//! Values in files, for this very build to read back to the bit.
//!
//! A parcel is written atomically and begins with a hash of its name and body, so one that is
//! damaged counts as missing.

use std::fs;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::files::{self, Folder};

pub(crate) fn write(path: &Path, value: &impl Serialize) -> Result<()> {
    let body = postcard::to_extend(value, Vec::new()).map_err(Error::environment)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Folder::create(files::parent(path), [])?.write(&name, [&seal(path, &body)[..], &body].concat())
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let bytes = fs::read(path).ok()?;
    let (_, body) =
        bytes.split_first_chunk().filter(|(found, body)| **found == seal(path, body))?;
    postcard::from_bytes(body).ok()
}

fn seal(path: &Path, body: &[u8]) -> [u8; 32] {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    Sha256::new_with_prefix(name).chain_update(body).finalize().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_float_comes_back_to_the_bit() {
        let (folder, values) = (files::scratch().unwrap(), [0.1, -0.0, f64::INFINITY, f64::NAN]);
        let path = folder.path().join("floats");
        write(&path, &values).unwrap();
        assert_eq!(read::<[f64; 4]>(&path).unwrap().map(f64::to_bits), values.map(f64::to_bits));
    }
}
