//! What a run may replace or remove.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::{ARBORAGE, Lab};

#[test]
fn a_file_that_was_changed_is_never_replaced_whatever_became_of_it() {
    let lab = Lab::with_cell("--members 3 --tips 15");
    lab.compare("cell");
    let (questions, consensus) = (lab.read("out/questions.csv"), lab.read("out/consensus.swc"));
    let answered = questions.replacen("false,,", "false,yes,", 1);
    for (name, content, cause) in [
        ("questions.csv", [answered.trim_end().as_bytes(), b"\xb5"].concat(), "it holds answers"),
        ("questions.csv", format!("{},look again\n", answered.trim_end()).into_bytes(), "was changed"),
        ("questions.csv", questions.replacen("rival", "rival,mine", 1).into_bytes(), "was changed"),
        ("consensus.swc", format!("{consensus}9999 3 1 2 3 1 1\n").into_bytes(), "was changed"),
    ] {
        let (path, before) = (format!("out/{name}"), lab.read(&format!("out/{name}")));
        lab.write(&path, &content);
        let error = lab.fails("compare cell --delta 0.2 -o out", 1);
        assert!(error.contains(&format!("{name}: it ")) && error.contains(cause), "{error}");
        assert_eq!(fs::read(lab.path(&path)).unwrap(), content);
        lab.write(&path, before);
    }
    // Nor is it removed by a run that has no such file.
    lab.write("out/questions.csv", &answered);
    lab.compare("cell --method paper");
    assert!(lab.read("out/questions.csv") == answered && !lab.path("out/consensus.swc").exists());

    lab.write("cell/tracer-1.swc", "# mine now\n1 1 0 0 0 1 -1\n");
    assert!(lab.fails("simulate -o cell", 1).contains("tracer-1.swc: it was changed"));
    lab.ok("check cell/tracer-2.swc --fix -o fixed");
    lab.write("fixed/tracer-2.swc", "# mended\n");
    assert!(lab.ok("check cell/tracer-2.swc --fix -o fixed").err.contains("written as tracer-2-2.swc"));
    assert!(
        lab.fails("score cell/tracer-2.swc --gold cell/truth/gold.swc --diadem-nodes out/members.csv", 1)
            .contains("it exists")
    );
}

#[test]
fn bundled_inputs_stay_or_are_set_aside_and_are_never_removed() {
    let lab = Lab::with_cell("--members 3 --tips 15 --image");
    lab.compare("cell --bundle --image cell/image/stack.tif --gold cell/truth/gold.swc");
    let folders = ["members", "gold", "image"].map(|kind| format!("out/inputs/{kind}"));
    let before = folders.each_ref().map(|folder| lab.contents(folder));
    for flags in ["out/inputs/members --bundle", "out/inputs/members", "cell --bundle", "cell"] {
        lab.compare(flags);
        assert!(folders.each_ref().map(|folder| lab.contents(folder)) == before && !lab.path("out/earlier").exists());
    }
    lab.jittered("cell/tracer-1.swc", "cell/tracer-1.swc", 0.3, 1);
    fs::remove_file(lab.path("cell/tracer-3.swc")).unwrap();
    assert!(lab.ok("compare cell --bundle -o out").err.contains("earlier/1: has the earlier report's copies"));
    assert_eq!(Vec::from_iter(lab.contents(&folders[0]).into_keys()), ["tracer-1.swc", "tracer-2.swc"]);
    let aside = lab.contents("out/earlier/1/inputs/members");
    assert!(aside.len() == 2 && aside.iter().all(|(name, bytes)| before[0][name] == *bytes));
}

#[test]
fn of_two_studies_at_once_one_is_refused_and_no_report_is_lost() {
    let lab = crate::batch::study();
    lab.ok("batch study -o results");
    let running = fs::File::create(lab.path("results/.arborage-running")).unwrap();
    running.lock().unwrap();
    for flags in ["", "--only n1"] {
        assert!(
            lab.fails(&format!("batch study -o results --delta 0.2 {flags}"), 1).contains("another run is writing")
        );
    }
    drop(running);
    assert!(lab.ok("batch study -o results").out.contains("3 up to date"));

    let start = |delta: &str| {
        let mut command = Command::new(ARBORAGE);
        command.args(["compare", "made", "-o", "out", "--delta", delta]).current_dir(lab.path(""));
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    };
    assert!(["0.1", "0.2", "0.3"].map(start).into_iter().all(|mut run| run.wait().unwrap().success()));
    // Had their files been mixed, some would now count as changed.
    lab.compare("made");
}

#[test]
fn names_that_windows_forbids_do_not_reach_the_disk() {
    let lab = Lab::with_cell("--members 2 --tips 6");
    let names = ["aux", "a?b", "a*b", "Cell", "cell"];
    lab.write(
        "plan.csv",
        names.iter().fold("neuron,file\n".to_owned(), |text, name| format!("{text}{name},cell/tracer-1.swc\n")),
    );
    lab.ok("batch plan.csv -o results");
    let rows = lab.table("results/neurons.csv");
    let folders = std::collections::BTreeSet::from_iter(rows.iter().map(|row| row.text("folder").to_lowercase()));
    assert!(
        folders.len() == names.len() && folders.iter().all(|own| own != "aux" && !own.contains(['?', '*'])),
        "{folders:?}"
    );
    assert!(rows.iter().all(|row| lab.path("results").join(row.text("folder")).join("report.html").exists()));

    let thing = |name: &str| format!("<thing name='{name}'><nodes><node id='1' x='0' y='0' z='0'/></nodes></thing>");
    lab.write("a.nml", format!("<things>{}{}</things>", thing("axon?"), thing("NUL")));
    lab.ok("check a.nml --parts members --fix -o fixed");
    assert!(lab.path("fixed/axon_.swc").exists() && lab.path("fixed/NUL_.swc").exists());
}
