//! The flags that campaigns share.
