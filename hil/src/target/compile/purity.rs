//! Whether a controller's answer can depend on anything but the state.

use std::fmt;

use super::object_file::Contents;

/// Routines whose results depend on their arguments alone, or that never return.
const PURE: &str = "memcpy memmove memset memcmp memchr bcmp bzero strlen strcmp strncmp bsearch \
    abs labs llabs div ldiv lldiv abort exit _exit _Exit __assert_fail __assert_rtn \
    __memcpy_chk __memmove_chk __memset_chk __stack_chk_fail";

/// The same in libm, each also with the suffixes `f` and `l`.
const PURE_MATHS: &str = "sin cos tan sincos asin acos atan atan2 sinh cosh tanh asinh acosh atanh \
    exp exp2 expm1 log log2 log10 log1p pow sqrt cbrt hypot erf erfc fabs floor ceil trunc round \
    lround llround rint lrint llrint nearbyint fmod remainder fmin fmax fdim fma copysign ldexp \
    frexp modf scalbn";

/// How the names of the compiler's arithmetic routines begin, after two underscores.
const HELPERS: &str = "add sub mul div udiv mod umod neg ashl ashr lshr clz ctz ffs popcount \
    parity bswap fix float extend trunc powi";

/// Why a controller may answer differently when asked about the same state again. Asking about
/// each cell once proves nothing of such a controller.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Impurity {
    /// The size of its writable static data.
    pub writable_bytes: u64,
    /// The names of that data.
    pub variables: Vec<String>,
    /// The outside symbols that it uses and that are not known to be pure.
    pub calls: Vec<String>,
}

impl Impurity {
    pub(super) fn of(contents: &Contents) -> Option<Self> {
        let calls: Vec<_> = contents.imports.iter().filter(|f| !is_pure(f)).cloned().collect();
        (contents.writable > 0 || !calls.is_empty()).then(|| Self {
            writable_bytes: contents.writable,
            variables: contents.variables.clone(),
            calls,
        })
    }
}

impl fmt::Display for Impurity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut reasons = Vec::new();
        if self.writable_bytes > 0 {
            reasons.push(format!("has writable static data ({})", self.variables.join(", ")));
        }
        if !self.calls.is_empty() {
            reasons.push(format!("uses {}", self.calls.join(", ")));
        }
        write!(
            f,
            "the controller {}, so it may not be a function of the state",
            reasons.join(" and ")
        )
    }
}

fn is_pure(name: &str) -> bool {
    let listed = |list: &str, name| list.split_whitespace().any(|known| known == name);
    let is_helper = |name: &str| {
        // Their names end in a machine mode and, mostly, a count of operands: `__udivti3`.
        let mode = name.trim_end_matches(|c: char| c.is_ascii_digit());
        HELPERS.split_whitespace().any(|stem| name.starts_with(stem))
            && ["si", "di", "ti", "sf", "df", "xf", "tf", "sc", "dc"]
                .iter()
                .any(|m| mode.ends_with(m))
    };
    listed(PURE, name)
        || listed(PURE_MATHS, name)
        || name.strip_suffix(['f', 'l']).is_some_and(|stem| listed(PURE_MATHS, stem))
        || name.strip_prefix("__").is_some_and(is_helper)
}
