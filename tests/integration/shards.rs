//! `stress --shard` and `merge`.

use crate::harness::{Folder, MODEL, close, mentions, number};

const TEST: &str = "stress models/juice.yaml plans/juice.yaml";

fn sharded(folder: &Folder, test: &str, parts: usize) -> String {
    let play = |number| {
        (
            folder.run(&format!("{test} --shard {number}/{parts} --report s{number} --threads {number}")).status,
            format!(" s{number}"),
        )
    };
    (1..=parts).rev().map(play).inspect(|played| assert_eq!(played.0, 0)).map(|played| played.1).collect()
}

#[test]
fn merged_shards_are_the_single_run_byte_for_byte() {
    // The second has more runs than the drivers and the quantiles by period take.
    for (flags, parts) in [
        ("plans/juice-design.yaml --response fixed,adaptive,replan --runs 45 --scale supply.price=1.1", 7),
        ("--runs 50100 --seed 4", 3),
    ] {
        let folder = Folder::new();
        let test = format!("{TEST} {flags}");
        let shards = sharded(&folder, &test, parts);
        let [single, merged] = [test, format!("merge{shards}")].map(|command| {
            let outputs = [folder.run(&command).out, folder.run(&format!("{command} --json --report out")).out];
            let files = std::fs::read_dir(folder.path("out")).unwrap().map(|file| file.unwrap().path());
            let files: std::collections::BTreeMap<_, _> =
                files.map(|path| (path.clone(), std::fs::read(path).unwrap())).collect();
            std::fs::remove_dir_all(folder.path("out")).unwrap();
            (outputs, files)
        });
        assert_eq!(single.0, merged.0);
        assert!(single.1 == merged.1 && single.1.len() == 5);
    }
}

#[test]
fn a_missing_doubled_foreign_or_damaged_shard_is_refused() {
    let folder = Folder::new();
    let test = format!("{TEST} --runs 30");
    sharded(&folder, &test, 3);
    let refuses = |command: &str, cause: &str| {
        let ran = folder.run(command);
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{command}");
        mentions(&ran.err, &[cause]);
    };
    refuses("merge s1", "missing: 2 and 3");
    refuses("merge s1 s2 s3 s2", "is shard 2, and so is");
    refuses("merge s1 s2 models", "cannot be read");
    refuses("merge models/juice.yaml", "is not a shard");
    refuses(&format!("{test} --shard 0/3 --report x"), "such as 3/8");
    refuses(&format!("{test} --shard 1/31 --report x"), "each needs a run");
    for (flags, cause) in [
        ("--shard 3/3 --seed 2", "the seed"),
        ("--shard 3/4", "number of shards"),
        ("--shard 3/3 --response fixed", "the responses"),
    ] {
        folder.run(&format!("{test} {flags} --report other"));
        refuses("merge s1 s2 other", cause);
    }
    // A number that the plan does not use on the forecast.
    folder
        .write("models/juice.yaml", MODEL.replace("period_capacity: 500", "period_capacity: 501"))
        .run(&format!("{test} --shard 3/3 --report other"));
    refuses("merge s1 s2 other", "the model");
    let mut bytes = std::fs::read(folder.path("s3/shard.bin")).unwrap();
    *bytes.iter_mut().nth_back(100).unwrap() ^= 1;
    folder.write("s3/shard.bin", bytes);
    refuses("merge s1 s2 s3", "is damaged");
    folder.write("s3/shard.bin", "harvestflow shard, format 2\n");
    refuses("merge s1 s2 s3", "newer version");
}

#[test]
fn a_shard_is_kept_only_while_it_is_this_tests() {
    let folder = Folder::new();
    let play = |flags: &str| folder.run(&format!("{TEST} --runs 30 --report s {flags} --json"));
    let is_kept = |flags: &str| play(flags).json()["kept"].as_bool().unwrap();
    assert_eq!([is_kept("--shard 1/2"), is_kept("--shard 1/2")], [false, true]);
    assert_eq!([is_kept("--shard 2/2"), is_kept("--shard 2/2 --seed 2"), is_kept("--shard 2/2")], [false; 3]);
    let earlier = std::fs::read(folder.path("s/shard.bin")).unwrap();
    folder.write("models/juice.yaml", MODEL.replace("period_capacity: 500", "period_capacity: 501"));
    mentions(&play("--shard 2/2").err, &["is of another test", "the model", "stale-shard.bin"]);
    assert_eq!(std::fs::read(folder.path("s/stale-shard.bin")).unwrap(), earlier);
    folder.write("s/shard.bin", &earlier[..100]);
    assert_eq!([is_kept("--shard 2/2"), is_kept("--shard 2/2")], [false, true]);
}

#[test]
fn a_shard_ends_with_the_program_that_holds_its_input() {
    let ran =
        Folder::new().run(&format!("{TEST} --response replan --runs 99999999 --shard 1/1 --report s --stop-on-eof"));
    assert_eq!(ran.status, 2);
    mentions(&ran.err, &["standard input was closed"]);
}

#[test]
fn a_stored_shard_of_format_1_still_opens() {
    let json =
        Folder::new().write("shard.bin", include_bytes!("../data/format-1-shard.bin")).run("merge . --json").json();
    assert_eq!(json["runs"], 3);
    close(number(&json["results"][0]["planned_gain"]), 79_644.66);
    close(number(&json["results"][0]["gain"]["mean"]), 76_954.87);
}

/// The docs' job array, with a loop in Slurm's place.
#[test]
#[cfg(unix)]
fn the_job_array_of_the_docs_plays_every_shard() {
    let docs = std::fs::read_to_string("docs/cluster.md").unwrap();
    let folder = Folder::new();
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_harvestflow"));
    let script = docs.split("```sh\n").nth(2).unwrap().split("```").next().unwrap();
    folder.write("job.sh", script.replace("--runs 2000", "--runs 3"));
    let submit = || {
        for task in 1..=3 {
            let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
            let settings =
                [("PATH", path), ("SLURM_ARRAY_TASK_ID", task.to_string()), ("SLURM_CPUS_PER_TASK", "1".into())];
            let script = folder.read("job.sh").replace("/40", "/3");
            let mut shell = std::process::Command::new("sh");
            let output = shell.args(["-c", &script]).envs(settings).current_dir(folder.path("")).output().unwrap();
            assert!(output.status.success(), "{output:?}");
        }
        folder.run("merge shards/1 shards/2 shards/3 --json").out
    };
    let single = "stress models/tomato.yaml plans/tomato-sound.yaml --response replan --runs 3 --json";
    let before = submit();
    assert_eq!(before, folder.run(single).out);
    let model = folder.read("models/tomato.yaml");
    folder.write("models/tomato.yaml", crate::harness::patched(&model, "interest_rate: 0", "interest_rate: 1"));
    let after = submit();
    assert!(after != before && after == folder.run(single).out);
}
