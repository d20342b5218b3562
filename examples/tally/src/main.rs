//! The compiler of the tutorial. Its source is `docs/kit.md`.

include!(concat!(env!("OUT_DIR"), "/tutorial.rs"));
