//! The part of the library that is written in Parlog, compiled.

#![allow(unused, unused_doc_comments, missing_docs, clippy::all)]

use crate::generated::*;

include!("compiled.rs");
