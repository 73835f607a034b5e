//! Our files in other people's programs. `tests/run` runs each of these tests if its program is there.

use std::process::Command;

use crate::support::{ARBORAGE, in_project};

#[test]
#[ignore = "needs navis, MorphIO, pandas, wknml and napari"]
fn needs_python_readers_every_swc_csv_and_export_loads_in_its_program() {
    let lab = crate::batch::study();
    crate::files::copy_forms(&lab);
    lab.write("forms/tangled.swc", "1 2 0 0 0 1 -1\n2 1 1 0 0 1 1\n3 1 2 0 0 1 2\n4 1 3 0 0 1 3\n5 1 3 1 0 1 3\n6 3 4 0 0 1 4\n7 4 5 0 0 1 6\n8 1 9 9 9 1 -1\n");
    lab.ok("simulate --kind partial-agreement -o trees");
    for command in [
        "batch study -o checked/batch",
        "compare made --method paper -o checked/paper",
        "compare trees -o checked/trees",
        "compare forms -o checked/forms",
    ] {
        lab.ok(command);
    }
    lab.ok("compare forms/tangled.swc forms/large-types.swc -o checked/pair");
    lab.ok("simulate -o checked/made");
    lab.ok("compare checked/made --voxel-size 1,1,2 --export vaa3d,snt,horta,webknossos,napari -o checked/exports");
    lab.write("checked/check.csv", lab.ok("check forms --csv --fix -o checked/fixed").out);
    let loaded = lab.execute(Command::new("python3").arg(in_project("tests/load_outputs.py")).arg("checked"));
    assert_eq!(loaded.code, Some(0), "{}", loaded.err);
    assert!(loaded.out.trim().parse::<usize>().unwrap() > 100);
}

/// The workflow, which takes its other settings next.
fn snakemake() -> Command {
    let mut snakemake = Command::new("snakemake");
    snakemake.arg("--snakefile").arg(in_project("workflow/Snakefile"));
    snakemake.args(["--cores", "2", "--config", &format!("arborage={ARBORAGE}")]);
    snakemake
}

#[test]
#[ignore = "needs Snakemake"]
fn needs_snakemake_the_workflow_gives_the_ranking_of_batch_and_its_merge_computes_nothing() {
    let lab = crate::batch::study();
    std::fs::rename(lab.path("study/n3"), lab.path("study/it's {odd} $(false)")).unwrap();
    lab.ok("batch study -o direct --delta 0.1");
    std::fs::rename(lab.path("study"), lab.path("{study}")).unwrap();
    let run = |output: &str, flags: &str| {
        let settings = ["study={study}", &format!("output={output}"), &format!("flags=--delta 0.1 {flags}")];
        let finished = lab.execute(snakemake().args(settings));
        assert_eq!(finished.code, Some(0), "{}", finished.err);
        assert_eq!(lab.read(&format!("{output}/ranking.csv")), lab.read("direct/ranking.csv"));
        finished
    };
    assert!(run("2024_06_01", "").out.contains("0 computed, 3 up to date"), "the merge must find each neuron done");
    std::fs::remove_dir_all(lab.path("2024_06_01/n1")).unwrap();
    lab.write("2024_06_01/n2/.fingerprint", "another version's");
    let again = run("2024_06_01", "");
    assert!(again.out.contains("0 computed, 3 up to date") && again.err.contains("3 of 3 steps"), "{}", again.err);
    assert_eq!(run("{out}", "--quiet --threads 1").out, "");
}

#[test]
#[ignore = "needs Snakemake"]
fn needs_snakemake_folders_of_algorithms_give_every_table_and_figure_of_batch() {
    let lab = crate::support::Lab::new();
    lab.ok("simulate --kind study --members 2 --neurons 3 --tips 12 -o .");
    let flags = "--algorithms tracer-1 tracer-2 --gold-folder truth --baseline tracer-2";
    lab.ok(&format!("batch {flags} -o direct"));
    let finished = lab.execute(snakemake().arg(format!("flags={flags}")));
    assert!(finished.code == Some(0) && finished.out.contains("0 computed, 3 up to date"), "{}", finished.err);
    assert!(lab.contents("results") == lab.contents("direct"));
}
