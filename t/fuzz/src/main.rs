//! Writes the seeds of each fuzz target to `corpus/TARGET` in the current folder.

use std::fs;

fn main() -> std::io::Result<()> {
    for target in conure_fuzz_checks::seeds::TARGETS {
        let folder = format!("corpus/{}", target.name);
        fs::create_dir_all(&folder)?;
        for (number, seed) in target.files().filter_map(|path| target.seed(&path)).enumerate() {
            fs::write(format!("{folder}/seed-{number}"), seed)?;
        }
    }
    Ok(())
}
