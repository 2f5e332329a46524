//! Compiles the few lines of C++ that keep the solvers' exceptions out of Rust, and that watch and stop Cbc.

use coin_build_tools::coinbuilder;

fn main() {
    const SOURCES: [&str; 2] = ["src/programme/solver/branch.cpp", "src/programme/solver/simplex.cpp"];
    for source in SOURCES {
        println!("cargo:rerun-if-changed={source}");
    }
    let (includes, libraries) = coinbuilder::get_metadata_from("Cbc");
    let mut build = coinbuilder::init_builder();
    for library in libraries {
        build.define(&format!("COIN_HAS_{library}"), None);
    }
    build.includes(includes).opt_level(1).debug(false).files(SOURCES).compile("harvestflow_solver");
}
