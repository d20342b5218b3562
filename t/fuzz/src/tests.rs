//! A short, seeded run of each fuzz target, so that the targets keep working.

use fastrand::Rng;

use crate::seeds::TARGETS;

const SEEDS_TRIED: usize = 6;
const MUTATIONS_OF_A_SEED: usize = 8;

#[test]
fn mutated_seeds_do_no_harm() {
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    let rng = &mut Rng::with_seed(1);
    for target in TARGETS {
        let files = rng.choose_multiple(target.files(), SEEDS_TRIED);
        let seeds: Vec<_> = files.iter().filter_map(|path| target.seed(path)).collect();
        assert!(!seeds.is_empty(), "{} has no seeds", target.name);
        for seed in seeds {
            (target.check)(&seed);
            for _ in 0..MUTATIONS_OF_A_SEED {
                let mut input = seed.clone();
                input[rng.usize(..seed.len())] = seed[rng.usize(..seed.len())];
                let edited = crate::edit_bytecode(&seed, rng).or_else(|| crate::edit_text(&seed, rng));
                (target.check)(&edited.filter(|_| rng.bool()).unwrap_or(input));
            }
        }
    }
}

#[test]
fn a_mutation_gets_past_the_checksums() {
    let original = include_bytes!("../../stability/version-1/code.image");
    let start = original.windows(4).position(|word| word == b"\x89CNR").unwrap();
    let mut image = original.to_vec();
    image[5] ^= 1;
    image[start + 12] ^= 1;
    assert_eq!(crate::seal::image(&image), original);

    let mut file = include_bytes!("../../stability/version-1/program.pbc").to_vec();
    file[12] ^= 1;
    assert!(conure_pbc::read(&file).is_err() && crate::seal::module(&file).is_some());
}

#[test]
fn an_inner_array_of_another_type_is_refused() {
    let thawer =
        conure::Module::assemble("a.pir", ".sub a\n .param string image\n $P0 = thaw image\n.end").unwrap();
    let thaw = |records: &[&[u8]]| {
        let image = crate::seal::image(&[b"\x89CNI\x01....", &records.concat()[..]].concat());
        let mut vm = crate::sandbox();
        vm.load(&thawer).unwrap();
        vm.call("a", &[image.into_iter().map(char::from).collect::<String>().into()])
            .map_err(|fault| fault.to_string())
    };
    // Each holder's last field refers to the second record.
    let holders: [(&[u8], &[u8]); _] = [
        (b"\0\x0aMultiArray\0\0\x01P\x02", b"\x01\x05Array\0\0\0"),
        (b"\0\x09Exception\0\0\x05P\0P\0P\0P\0P\x02", b"\x01\x11ResizablePMCArray\0\0\0"),
    ];
    for (holder, inner) in holders {
        assert_eq!(thaw(&[holder, inner]), Ok(conure::Value::Null));
        assert!(thaw(&[holder, b"\x01\x04Hash\0\0\0"]).unwrap_err().contains("does not suit its type"));
    }
}
