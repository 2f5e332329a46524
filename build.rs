//! Compiles the few lines of C++ through which Cbc is watched and stopped, which its C interface cannot do.

use coin_build_tools::coinbuilder;

fn main() {
    const SOURCE: &str = "src/programme/solver/branch.cpp";
    println!("cargo:rerun-if-changed={SOURCE}");
    let (includes, libraries) = coinbuilder::get_metadata_from("Cbc");
    let mut build = coinbuilder::init_builder();
    for library in libraries {
        build.define(&format!("COIN_HAS_{library}"), None);
    }
    build.includes(includes).opt_level(1).debug(false).file(SOURCE).compile("harvestflow_branch");
}
