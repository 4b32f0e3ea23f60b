//! The header in the repository is the one that the source gives.

use std::path::Path;

#[test]
fn the_header_is_up_to_date() {
    let (folder, mut generated) = (Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(folder.join("src/lib.rs"));
    builder.generate().unwrap().write(&mut generated);
    let path = folder.join("include/irs.h");
    if std::env::var_os("IRS_WRITE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == generated, "run this test with IRS_WRITE_HEADER=1");
}
