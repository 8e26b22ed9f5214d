//! The messages to a `unix` or `klicio` stream.

use super::arrays::{as_string, klic_text};
use super::channel::{Channel, status};
use super::channel::{message_parts, serve, standard_channel};
use crate::concurrent::program::entry_of;
use crate::context::{Arguments, Context, Errors, Outcome};
use crate::io::{Encoding, Input, Output};
use parlog_heap::sync::lock;
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use parlog_syntax::translate::left_out;
use parlog_syntax::vocabulary::Primitive;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::process::{Command, ExitStatus};
use std::sync::Arc;

#[cfg(unix)]
fn change_mode(path: &str, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn change_mode(_: &str, _: u32) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// As C's `system` gives it, with the exit status in the second byte.
#[cfg(unix)]
fn wait_status(status: ExitStatus) -> i32 {
    std::os::unix::process::ExitStatusExt::into_raw(status)
}

#[cfg(not(unix))]
fn wait_status(status: ExitStatus) -> i32 {
    status.code().unwrap_or(-1)
}

/// `mode` has 4 for reading, 2 for writing and 1 for running.
fn access(path: &str, mode: i64) -> io::Result<()> {
    let metadata = fs::metadata(path)?;
    if mode & 6 != 0 && metadata.is_file() {
        File::options().read(mode & 4 != 0).append(mode & 2 != 0).open(path)?;
    }
    #[cfg(unix)]
    if mode & 1 != 0 && std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    Ok(())
}

pub fn unix(w: &mut Worker, message: Term) -> Outcome {
    let (name, args) = message_parts(w, &message);
    let result = match (name, args) {
        ("stdin" | "stdout" | "stderr", [_]) => {
            let names = [("stdin", atom!("user_input")), ("stdout", atom!("user_output"))];
            let channel = standard_channel(
                w,
                names.iter().find(|known| known.0 == name).map_or(atom!("user_error"), |known| known.1),
            );
            return give_opened(w, args[0], Ok(channel), None);
        }
        ("stdio", &[result]) => {
            let (input, output) = (standard_channel(w, atom!("user_input")).input, Arc::clone(&w.world().stdout));
            return give_opened(w, result, Ok(Channel::new(input, Some(output), false)), None);
        }
        ("string_input", &[result, string]) => {
            let input = Arc::new(Input::of_bytes(&as_string(w, string)?));
            return give_opened(w, result, Ok(Channel::new(Some(input), None, false)), None);
        }
        ("string_output", &[result, string]) => {
            let channel = Channel::new(None, Some(Arc::new(Output::memory())), false);
            return give_opened(w, result, Ok(channel), Some(string));
        }
        ("read_open" | "write_open" | "append_open" | "update_open", &[path, result]) => {
            let channel = klic_text(w, path).map(|path| open_channel(w, name, &path))?;
            return give_opened(w, result, channel, None);
        }
        ("cd", &[path, _]) => status(std::env::set_current_dir(klic_text(w, path)?)),
        ("unlink", &[path, _]) => status(fs::remove_file(klic_text(w, path)?)),
        ("access", &[path, mode, _]) => status(access(&klic_text(w, path)?, w.integer(mode)?)),
        ("chmod", &[path, mode, _]) => status(change_mode(&klic_text(w, path)?, w.integer(mode)? as u32)),
        ("mktemp", &[start, _]) => {
            let start = klic_text(w, start)?;
            let mut names =
                (0..100).map(|attempt| format!("{start}{:06x}", RandomState::new().hash_one(attempt) >> 40));
            w.new_string(&names.find(|name| File::create_new(name).is_ok()).unwrap_or_default())
        }
        ("getenv", &[variable, _]) => {
            let variable = klic_text(w, variable)?;
            let value = lock(&w.world().environment).get(&variable).cloned().or_else(|| std::env::var(variable).ok());
            value.map_or(Term::int(0), |value| w.new_string(&value))
        }
        ("putenv", &[setting, _]) => {
            let setting = klic_text(w, setting)?;
            let set = setting
                .split_once('=')
                .map(|(name, value)| lock(&w.world().environment).insert(name.into(), value.into()));
            Term::int(if set.is_some() { 0 } else { -1 })
        }
        ("system", &[line, _]) => {
            let mut shell = Command::new("sh");
            shell.arg("-c").arg(klic_text(w, line)?).envs(lock(&w.world().environment).iter());
            w.world().flush();
            w.prepare_to_block();
            Term::int(shell.status().map_or(-1, wait_status).into())
        }
        _ if let Some(feature) = left_out(name, args.len()) => {
            return Err(w.error_saying(atom!("unsupported"), &[], feature));
        }
        _ => return Err(w.domain_error(atom!("message"), message)),
    };
    w.give(args[args.len() - 1], result)
}

fn open_channel(w: &Worker, how: &str, path: &str) -> io::Result<Channel> {
    let mut channel = Channel::new(None, None, how == "update_open");
    if how != "read_open" {
        let file = File::options()
            .write(true)
            .create(!channel.is_updated)
            .append(how == "append_open")
            .truncate(how == "write_open")
            .open(path)?;
        channel.output = Some(w.world().add_file(Output::file(path, file)));
    }
    if how == "read_open" || channel.is_updated {
        channel.input = Some(Arc::new(Input::open(path, Encoding::Bytes)?));
    }
    Ok(channel)
}

/// `normal(Messages)`, with a server for those, or `abnormal`. When they end, `string` is what they wrote to memory.
fn give_opened(w: &mut Worker, result: Term, channel: io::Result<Channel>, string: Option<Term>) -> Outcome {
    let Ok(channel) = channel else { return w.give(result, atom!("abnormal")) };
    let (handle, messages) = (w.new_handle(Arc::new(channel)), w.new_variable());
    let handle = string.map_or(handle, |string| w.new_compound(atom!("$collect"), &[handle, string]));
    let (site, normal) = (entry_of(Primitive::Serve), w.new_compound(atom!("normal"), &[messages]));
    if w.is_out_of_fuel() && !w.is_stepping() {
        // A goal would be queued behind any producer that has been preempted.
        return w.give(result, normal).map(|()| serve(w, site, &[handle, messages]));
    }
    w.postpone(site, &[handle, messages]);
    w.give(result, normal)
}
