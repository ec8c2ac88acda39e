//! Does for one module what `wasm-bindgen --target no-modules --no-typescript` does.
//!
//! The `wasm-bindgen` program must have the exact version of the library in `Cargo.lock`, and takes
//! minutes to compile. This one is pinned by the same lock file, and has far fewer dependencies.

use std::env;
use std::error::Error;
use std::process::ExitCode;

use wasm_bindgen_cli_support::Bindgen;

/// Writes `NAME.js` and `NAME_bg.wasm` into the folder.
fn write_bindings(module: &str, folder: &str, name: &str) -> Result<(), Box<dyn Error>> {
    Bindgen::new()
        .input_path(module)
        .out_name(name)
        .no_modules(true)?
        .omit_default_module_path(false)
        .typescript(false)
        .generate(folder)
        // The alternate format includes the error's causes.
        .map_err(|error| format!("{module}: {error:#}").into())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let result = match arguments.as_slice() {
        [module, folder, name] => write_bindings(module, folder, name),
        _ => Err("expected three arguments: MODULE.wasm FOLDER NAME".into()),
    };
    if let Err(error) = result {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
