//! Matrix files: reading, detection and writing.
