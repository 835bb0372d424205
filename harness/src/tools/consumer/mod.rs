//! Drivers of debuggers and symbolizers.
