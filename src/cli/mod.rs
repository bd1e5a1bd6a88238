//! The `certify` command. It is no part of the library's API.
