//! The predicates that every program can call, compiled.

#![allow(unused, unused_doc_comments, non_snake_case, missing_docs, clippy::all)]

use crate::autoload::Source;
use crate::builtins;
use crate::generated::{Definitions, Engine, FAIL, FRESH, Next, Role, Step, Stored, THROW, Value};
use parlog_builtins::generated::*;

include!("compiled.rs");
