//! Ways of running the C.
