//! Crates that stand where a user's would: outside the workspace, with Cargo's default profile.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::process::output;

/// The checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the benchmark lies in the checkout")
}

/// One of the files in `bench/programs`.
pub fn program(name: &str) -> PathBuf {
    root().join("bench/programs").join(name)
}

/// An empty library with some dependencies.
pub struct Package {
    pub folder: PathBuf,
}

impl Package {
    /// `tables` is the manifest after `[package]`. Versions are those of the checkout's lock file.
    pub fn new(name: &str, tables: &str) -> Result<Package> {
        let folder = root().join("target/bench").join(name);
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("src/lib.rs"), "")?;
        let manifest = format!("[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n{tables}");
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
        Ok(Package { folder })
    }

    /// A package that depends on `brts` alone.
    pub fn checked(name: &str) -> Result<Package> {
        Package::new(name, &format!("[dependencies]\nbrts = {{ path = {:?} }}", root()))
    }

    pub fn cargo(&self, command: &str) -> Command {
        let mut cargo = Command::new("cargo");
        cargo.args([command, "--quiet"]).env("CARGO_TARGET_DIR", "target").current_dir(&self.folder);
        // Cargo compiles a dependency from a registry in one piece. It would not do so for one with a path.
        cargo.env("CARGO_INCREMENTAL", "0");
        cargo
    }
}

/// rustc, with one build of the macro and the protocol of `programs/stack.rs`.
pub struct Compiler {
    /// The binary itself, because rustup's proxy would pad both sides of each ratio.
    rustc: PathBuf,
    library: PathBuf,
    pub folder: PathBuf,
}

impl Compiler {
    /// The real macro, and the floor.
    pub fn both() -> Result<[Compiler; 2]> {
        let floor = root().join("bench/floor");
        let floor = format!("[dependencies]\nbrts = {{ package = \"brts-floor\", path = {floor:?} }}");
        Ok([
            Compiler::new(Package::checked("checked")?, "libbrts.rlib", "brts")?,
            Compiler::new(Package::new("floor", &floor)?, "libbrts_floor.so", "brts-floor")?,
        ])
    }

    fn new(package: Package, file: &str, dependency: &str) -> Result<Compiler> {
        // Naming the dependency gives its file a path without a hash.
        output(package.cargo("build").args(["--package", "user", "--package", dependency]))?;
        let sysroot = output(Command::new("rustc").arg("--print=sysroot"))?;
        let compiler = Compiler {
            rustc: Path::new(sysroot.trim()).join("bin/rustc"),
            library: package.folder.join("target/debug").join(file),
            folder: package.folder,
        };
        output(compiler.rustc(&program("stack.rs")).args(["--crate-type=lib", "-O"]))?;
        Ok(compiler)
    }

    fn rustc(&self, file: &Path) -> Command {
        let mut rustc = Command::new(&self.rustc);
        rustc.args(["--edition=2024", "-Ldependency=target/debug/deps"]).arg(file);
        rustc.arg(format!("--extern=brts={}", self.library.display()));
        rustc.env("CARGO_MANIFEST_DIR", &self.folder).current_dir(&self.folder);
        rustc
    }

    /// The command that compiles a client of the protocol into the folder.
    pub fn client(&self, file: &Path) -> Command {
        let mut rustc = self.rustc(file);
        rustc.arg("--extern=stack=libstack.rlib");
        rustc
    }
}
