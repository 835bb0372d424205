//! Campaigns against debuggers and symbolizers.
