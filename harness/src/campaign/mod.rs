//! Campaigns: many cases against an outside tool.
