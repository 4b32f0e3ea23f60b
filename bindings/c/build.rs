//! Gives the shared library its SONAME, which is the name by which a program asks for it.

use std::path::Path;

const SONAME: &str = "libirs.so.0";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{SONAME}");
        // A program that is linked with the library where it was built must find that name there.
        // Cargo names that folder only by way of one that lies three levels below it.
        let below = std::env::var_os("OUT_DIR").unwrap_or_default();
        #[cfg(unix)]
        if let Some(folder) = Path::new(&below).ancestors().nth(3) {
            let _ = std::os::unix::fs::symlink("libirs.so", folder.join(SONAME));
        }
    }
}
