//! Sets `has_corpus` if the corpus of other people's models lies beside the repository. The tests
//! that read it are ignored without it.

/// Cargo resolves a relative path anew in each clone, even if they share a build folder.
const CORPUS: &str = "../shared/corpus";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_corpus)");
    if std::path::Path::new(CORPUS).is_dir() {
        println!("cargo::rustc-cfg=has_corpus");
        println!("cargo::rerun-if-changed={CORPUS}");
    } else {
        // Cargo goes by the dates of files, so it would overlook a corpus that arrives with old
        // ones. Naming a file that never exists makes it run this script for every build.
        println!("cargo::rerun-if-changed=no-such-file");
    }
}
