//! Shortens the start of the command on Linux, which is a good part of a small count. Loading the shared C++ library
//! takes a millisecond, so the static one is linked where there is one.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-env-changed=CXX");
    let is_native_linux = env::var("TARGET")
        .is_ok_and(|target| target.ends_with("linux-gnu") && env::var("HOST") == Ok(target));
    if cfg!(feature = "goatd")
        && is_native_linux
        && let Some(folder) = folder_with_static_library()
    {
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
}

/// The linker prefers a shared library within one folder, so the static one gets a folder of its own.
fn folder_with_static_library() -> Option<PathBuf> {
    let compiler = env::var_os("CXX").unwrap_or("c++".into());
    let answer = Command::new(compiler).arg("-print-file-name=libstdc++.a").output().ok()?;
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    std::fs::copy(String::from_utf8(answer.stdout).ok()?.trim(), folder.join("libstdc++.a")).ok()?;
    Some(folder)
}
