//! From a control relation to C.
