//! `parlogc repl`. Each query is checked here, and run by the program's ordinary binary, which stays alive between them.

mod editor;
mod session;

use crate::args::{Input, MessageFormat, REPL_HELP, RunOptions};
use crate::commands::Checked;
use crate::error::{Error, Result};
use crate::files::Files;
use crate::{build, render};
use editor::Editor;
use parlog_codegen::RustFile;
use parlog_frontend::{Analysed, Compilation, Extras, Loader, files::Disk};
use parlog_syntax::options::Message;
use parlog_syntax::source::FileId;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Kind, Lexer, Ops, Query, Term, TokenKind};
use session::{Ending, Session};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A query that is compiled with a program so that the Prolog engine is linked in.
const SEARCH: &str = "set(_, _, true)";

struct Repl<'a> {
    input: Input,
    options: &'a RunOptions,
    editor: Editor,
    /// The running program, after its `commands::identity`.
    session: Option<(String, Session)>,
    /// Some query has needed Prolog, which the files do not.
    has_searched: bool,
    is_interrupted: Arc<AtomicBool>,
    halted: Option<u8>,
}

pub fn run(input: Input, options: &RunOptions) -> Result<ExitCode> {
    Files::read(&input, MessageFormat::Human)?;
    let mut repl = Repl {
        input,
        options,
        editor: Editor::new(build::history()),
        session: None,
        has_searched: false,
        is_interrupted: Arc::default(),
        halted: None,
    };
    if repl.editor.is_terminal() {
        render::say(&format!(
            "Parlog for Rust {}. End a query with a full stop, or type `help.`",
            env!("CARGO_PKG_VERSION")
        ));
    }
    if let Err(error) = repl.refresh() {
        render::error(&error);
    }
    crate::interrupt::catch(Arc::clone(&repl.is_interrupted), std::io::IsTerminal::is_terminal(&std::io::stdin()));
    while repl.halted.is_none()
        && let Some(text) = repl.editor.query()
    {
        if let Err(error) = repl.execute(&text) {
            render::error(&error);
        }
    }
    Ok(repl.halted.unwrap_or(0).into())
}

impl Repl<'_> {
    fn compile(&self, query: Option<&str>) -> Result<(Compilation, Vec<RustFile>)> {
        Ok(Files::read(&self.input, MessageFormat::Human)?.compile(Extras { query, ..Extras::default() }, &mut Disk))
    }

    fn serve(&mut self) {
        let Some((_, session)) = &mut self.session else { return };
        match session.serve(&mut self.editor, &self.is_interrupted) {
            Ending::Answered => {}
            Ending::Halted(status) => self.halted = Some(status),
            Ending::Lost => self.session = None,
        }
    }

    /// Reads the files again, and starts their program unless it is running.
    fn refresh(&mut self) -> Result<Analysed> {
        let is_concurrent =
            self.input.files.is_empty() || self.input.dialect_of(self.input.first()) != Some(Dialect::Prolog);
        let (Compilation { sources, diagnostics, analysed, .. }, rust) =
            self.compile((self.has_searched && is_concurrent).then_some(SEARCH))?;
        let Some(analysed) = analysed else {
            render::diagnostics(&diagnostics, &sources, MessageFormat::Human);
            return Err(Error::Reported);
        };
        let program = Checked { analysed, sources, rust };
        let identity = program.identity(&self.input, false);
        if self.session.as_ref().is_some_and(|session| session.0 == identity) {
            return Ok(program.analysed);
        }
        render::diagnostics(&diagnostics, &program.sources, MessageFormat::Brief);
        let (binary, analysed) = (program.binary(&self.input, false)?, program.analysed);
        let is_restart = self.session.is_some();
        self.session = Some((identity, Session::start(&binary, self.options)?));
        if is_restart && self.editor.is_terminal() {
            render::complain("% compiled");
        }
        self.editor.complete_with(names(&analysed).chain(["load", "reload", "help"].map(String::from)));
        self.serve();
        Ok(analysed)
    }

    fn load(&mut self, files: &Term) -> Result<()> {
        let before = self.input.files.clone();
        for file in files
            .as_list()
            .filter(|files| files.iter().all(|file| !file.is_number()))
            .unwrap_or(std::slice::from_ref(files))
        {
            let part = |part: &Term| {
                if let Kind::Atom(name) | Kind::String(name) = &part.kind { Some(name.to_string()) } else { None }
            };
            let name = file
                .operands(&["/"])
                .into_iter()
                .map(part)
                .collect::<Option<Vec<_>>>()
                .ok_or_else(|| Error::new(format!("`{file:#}` is not a file's name")))?;
            let path = PathBuf::from(
                Disk.load("", &name.join("/"), Dialect::Parlog)
                    .map_err(|why| Error::new(format!("cannot load {why}")))?
                    .name,
            );
            if !self.input.files.iter().any(|known| known.canonicalize().ok() == path.canonicalize().ok()) {
                self.input.files.push(path);
            }
        }
        // The first file decides the language of the queries, and a Prolog goal is known by its name.
        self.input.files.sort_by_key(|file| Dialect::of_path(file) == Some(Dialect::Prolog));
        self.refresh().map(drop).inspect_err(|_| self.input.files = before)
    }

    /// Runs one of the prompt's own commands, or else a query.
    fn execute(&mut self, text: &str) -> Result<()> {
        let command = Query::read(text, FileId::default(), &Ops::default()).ok().map(|query| query.goal);
        let is_own = |name: &str, arity| {
            self.compile(None)
                .ok()
                .map(|(compilation, _)| compilation)
                .and_then(|found| found.analysed)
                .is_some_and(|analysed| defines(&analysed, name, arity))
        };
        match command.as_ref().map(|goal| (goal, goal.as_callable())) {
            Some((_, Some((name @ ("load" | "reload" | "help"), args)))) if is_own(name, args.len()) => {
                return self.ask(text);
            }
            Some((_, Some(("halt", [])))) => {
                self.halted = Some(0);
                return Ok(());
            }
            Some((_, Some(("help", [])))) => {
                render::say(REPL_HELP);
                return Ok(());
            }
            Some((_, Some(("reload", [])))) => _ = self.refresh()?,
            Some((_, Some(("load" | "consult" | "use_module", [files]))))
                if files.as_callable().is_none_or(|(name, _)| name != "library") =>
            {
                self.load(files)?
            }
            Some((files, None)) if files.as_list().is_some() => self.load(files)?,
            _ => return self.ask(text),
        }
        render::say("succeeded");
        Ok(())
    }

    fn ask(&mut self, text: &str) -> Result<()> {
        let analysed = self.refresh()?;
        let kind = if analysed.program.ops.dialect == Dialect::Prolog {
            Message::PrologQuery
        } else {
            let Compilation { sources, mut diagnostics, analysed: with_query, .. } = self.compile(Some(text))?.0;
            diagnostics.retain(|found| found.is_error());
            match with_query {
                Some(with_query) if with_query.prolog.is_some() && analysed.prolog.is_none() => {
                    self.has_searched = true;
                    self.refresh().map(|_| Message::Query)?
                }
                Some(_) => Message::Query,
                None if is_for_prolog(text, &analysed) => Message::PrologQuery,
                None => {
                    render::diagnostics(&diagnostics, &sources, MessageFormat::Human);
                    return Err(Error::Reported);
                }
            }
        };
        if let Some((_, session)) = &self.session {
            session.send(kind, text);
        }
        self.serve();
        Ok(())
    }
}

fn defines(analysed: &Analysed, name: &str, arity: usize) -> bool {
    let key = (name.into(), arity);
    analysed.program.visible().any(|(own, _)| *own == key)
        || analysed.prolog.as_ref().is_some_and(|prolog| prolog.named(&key).is_some())
}

/// For a query that is no concurrent goal: whether it names one of the program's Prolog predicates.
fn is_for_prolog(text: &str, analysed: &Analysed) -> bool {
    let Some((prolog, sentence)) = analysed.prolog.as_ref().zip(Lexer::new(text, FileId::default()).next()) else {
        return false;
    };
    let own: Vec<_> = prolog
        .procedures
        .iter()
        .filter(|procedure| !prolog.is_library(procedure.module))
        .map(|procedure| &procedure.name)
        .collect();
    let is_search = sentence.tokens.iter().any(|token| token.is("set") || token.is("subset"));
    sentence.tokens.iter().any(|token| token.is("?-") || matches!(&token.kind, TokenKind::Name(name) | TokenKind::Quoted(name) if own.contains(&name) && !is_search))
}

fn names(analysed: &Analysed) -> impl Iterator<Item = String> {
    let concurrent = analysed
        .program
        .visible()
        .map(|(key, _)| &*key.0)
        .chain(Primitive::ALL.iter().filter(|one| one.is_documented()).map(|one| one.name()));
    let prolog = analysed
        .prolog
        .iter()
        .flat_map(|prolog| prolog.procedures.iter().filter(|one| one.is_exported || !prolog.is_library(one.module)));
    let is_concurrent = analysed.program.ops.dialect != Dialect::Prolog;
    concurrent
        .filter(move |_| is_concurrent)
        .chain(prolog.map(|one| &*one.name))
        .filter(|name| !name.contains([':', ' ']))
        .map(String::from)
}
