//! What `parlogc emit` writes. `.ci/packages` builds such crates.

use parlog_tests::{parlogc, root, run};
use std::fs;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

fn emit(folder: &Path) -> Command {
    let mut command = parlogc();
    command.arg("emit").arg(root().join("samples/primes.par")).arg("-o").arg(folder);
    command
}

#[test]
fn the_crate_is_readable_and_has_no_path_back() {
    let folder = TempDir::new().unwrap();
    run(emit(folder.path()).arg("--lib")).expect(0, "");
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("src/lib.rs").contains("pub fn primes<"));
    assert!(read("src/program.rs").contains("fn filter_3(") && read("src/program.rs").contains("// filter([], _, [])"));
    for name in ["Cargo.toml", "src/lib.rs", "src/program.rs", "vendor/machine/Cargo.toml"] {
        assert!(!read(name).contains(root().to_str().unwrap()), "{name}");
    }
    run(Command::new("rustfmt").current_dir(&folder).args(["--check", "--edition=2024", "src/lib.rs"])).expect(0, "");
}

#[test]
fn only_its_own_unchanged_files_are_replaced() {
    let folder = TempDir::new().unwrap();
    let (manifest, main) = (folder.path().join("Cargo.toml"), folder.path().join("src/main.rs"));
    fs::write(&manifest, "mine").unwrap();
    run(&mut emit(folder.path())).expect(2, "").complains("will not overwrite");
    assert_eq!((fs::read_to_string(&manifest).unwrap(), main.exists()), ("mine".into(), false));

    fs::remove_file(&manifest).unwrap();
    run(&mut emit(folder.path())).expect(0, "");
    run(emit(folder.path()).arg("--lib")).expect(0, "");
    assert!(!main.exists());
    fs::write(&manifest, "edited").unwrap();
    run(&mut emit(folder.path())).expect(2, "").complains("Cargo.toml");
}
