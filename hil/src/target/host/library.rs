//! A controller loaded into this process.

use std::path::Path;

use crate::target::TargetError;

/// `quantloop_batch` in `batch.h`.
type Batch = unsafe extern "C" fn(*const u16, u32, *mut u16, *mut u32);

#[derive(Debug)]
pub(super) struct Library {
    batch: Batch,
    /// Keeps `batch` valid.
    _code: libloading::Library,
}

impl Library {
    /// Each build has a folder of its own, so the loader never mistakes it for an earlier one.
    pub fn open(path: &Path) -> Result<Self, TargetError> {
        let failed = |error: libloading::Error| {
            let detail =
                std::error::Error::source(&error).map_or(error.to_string(), |e| e.to_string());
            TargetError::System {
                action: "load the compiled controller (TMPDIR must allow programs to run)".into(),
                cause: std::io::Error::other(detail),
            }
        };
        // SAFETY: generated C has no initialisers to run.
        let code = unsafe { libloading::Library::new(path) }.map_err(failed)?;
        // SAFETY: the type is the one in `batch.h`.
        let batch = *unsafe { code.get::<Batch>("quantloop_batch") }.map_err(failed)?;
        Ok(Self { batch, _code: code })
    }

    /// # Safety
    ///
    /// `codes` holds `count` states, and `replies` has room for as many replies.
    #[inline]
    pub unsafe fn ask(&self, codes: &[u16], count: usize, replies: &mut [u16]) {
        // SAFETY: the caller vouches for the lengths; generated C keeps no state between calls.
        unsafe { (self.batch)(codes.as_ptr(), count as u32, replies.as_mut_ptr(), &mut 0) }
    }
}
