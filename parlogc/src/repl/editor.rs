//! Where queries come from: a terminal, with editing, history and completion, or a pipe.

use parlog_syntax::Lexer;
use parlog_syntax::source::FileId;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Helper};
use std::collections::BTreeSet;
use std::io::{BufRead, IsTerminal};
use std::path::PathBuf;

/// The predicate names that Tab completes.
struct Names(BTreeSet<String>);

impl Helper for Names {}
impl Highlighter for Names {}
impl Validator for Names {}

impl Hinter for Names {
    type Hint = String;
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, end: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..end].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let word = &line[start..end];
        Ok((start, self.0.iter().filter(|name| !word.is_empty() && name.starts_with(word)).cloned().collect()))
    }
}

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

pub struct Editor {
    terminal: Option<rustyline::Editor<Names, FileHistory>>,
    history: Option<PathBuf>,
    /// The rest of a line that held more than one query or reply.
    unread: Option<String>,
}

impl Editor {
    pub fn new(history: Option<PathBuf>) -> Editor {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut terminal =
            std::io::stdin().is_terminal().then(|| rustyline::Editor::with_config(config).ok()).flatten();
        if let (Some(terminal), Some(path)) = (&mut terminal, &history) {
            _ = terminal.load_history(path);
        }
        Editor { terminal, history, unread: None }
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal.is_some()
    }

    pub fn complete_with(&mut self, names: impl Iterator<Item = String>) {
        if let Some(terminal) = &mut self.terminal {
            terminal.set_helper(Some(Names(names.filter(|name| name.starts_with(char::is_alphabetic)).collect())));
        }
    }

    /// Reads a line. The prompt is shown only on a terminal.
    pub fn line(&mut self, prompt: &str) -> Line {
        if let Some(text) = self.unread.take() {
            return Line::Text(text);
        }
        let Some(terminal) = &mut self.terminal else {
            let mut bytes = Vec::new();
            return match std::io::stdin().lock().read_until(b'\n', &mut bytes) {
                Ok(1..) => Line::Text(
                    String::from_utf8_lossy(&bytes)
                        .trim_start_matches('\u{FEFF}')
                        .trim_end_matches(['\n', '\r'])
                        .into(),
                ),
                _ => Line::End,
            };
        };
        match terminal.readline(prompt) {
            Ok(text) => Line::Text(text),
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            Err(_) => Line::End,
        }
    }

    /// Reads up to a full stop, an empty line or the end of the input. `None` if nothing is left.
    pub fn query(&mut self) -> Option<String> {
        let mut text = String::new();
        let end = loop {
            let line = match self.line(if text.is_empty() { "<- " } else { "|  " }) {
                Line::Text(line) => line,
                Line::Interrupted => {
                    text.clear();
                    continue;
                }
                Line::End if text.is_empty() => return None,
                Line::End => break text.len(),
            };
            text = text + &line + "\n";
            match Lexer::new(&text, FileId::default()).next() {
                // A `;` after the last solution is ignored.
                _ if text.trim() == ";" => text.clear(),
                None => text.clear(),
                Some(sentence) if sentence.is_complete() => break sentence.end.range().end,
                Some(_) if line.trim().is_empty() && self.is_terminal() => break text.len(),
                Some(_) => {}
            }
        };
        self.unread = Some(text.split_off(end).trim().to_owned()).filter(|rest| !rest.is_empty());
        if let Some(terminal) = &mut self.terminal {
            _ = terminal.add_history_entry(text.trim());
            if let Some(path) = &self.history {
                _ = terminal.append_history(path);
            }
        }
        Some(text.trim().into())
    }

    /// Whether the user wants another solution. Whatever else they have typed is their next query.
    pub fn wants_more(&mut self) -> bool {
        let Line::Text(line) = self.line("`;` for more, Enter to stop: ") else { return false };
        let rest = line.trim().strip_prefix(';');
        self.unread = Some(rest.unwrap_or(line.trim()).to_owned()).filter(|rest| !rest.is_empty() && rest != ".");
        rest.is_some()
    }
}
