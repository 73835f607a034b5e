//! What is handed on names no folder above the inputs.

use std::path::Path;

use crate::support::{Lab, assert_says};

const PRIVATE: &str = "patient-0815";

/// Fails if a file below `folder` that is `chosen` names the private folder, or the scratch folder above it.
fn assert_discreet(lab: &Lab, folder: &Path, chosen: fn(&Path) -> bool) -> usize {
    let mut count = 0;
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            count += assert_discreet(lab, &path, chosen);
        } else if chosen(&path) {
            let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
            for secret in [PRIVATE, lab.path("").to_str().unwrap().trim_end_matches('/')] {
                assert!(!text.contains(secret), "{} has {secret}", path.display());
            }
            count += 1;
        }
    }
    count
}

fn is_page_or_figure(file: &Path) -> bool {
    file.extension().is_some_and(|ending| ending == "html" || ending == "svg")
}

/// With a study, whose warnings are about a flipped file, an unreadable one, a gold standard and an image. Gives its path.
fn private_study(lab: &Lab) -> String {
    let study = format!("{PRIVATE}/study");
    for neuron in 1..=2 {
        lab.ok(&format!("simulate -o {study}/n{neuron} --members 3 --tips 12 --image --seed {neuron}"));
        let file = format!("{study}/n{neuron}/tracer-1.swc");
        lab.moved(&file, &file, |[x, y, z]| [x, 900.0 - y, z]);
    }
    lab.write(&format!("{study}/n1/bad.swc"), "1 1 0\n");
    lab.write(&format!("{study}/n2/truth/gold.swc"), "no tracing");
    lab.path(&study).display().to_string()
}

#[test]
fn a_neurons_page_and_its_whole_bundle_name_no_folder_above_the_inputs() {
    let lab = Lab::new();
    let neuron = private_study(&lab) + "/n1";
    let arguments = format!("compare {neuron} --gold {neuron}/truth/gold.swc --skip-bad --export snt,napari");
    lab.ok(&format!("{arguments} -o plain"));
    assert_says(&lab.read("plain/report.html"), "bad.swc");
    assert!(assert_discreet(&lab, &lab.path("plain"), is_page_or_figure) > 0);
    lab.ok(&format!("{arguments} --bundle -o bundled"));
    assert!(assert_discreet(&lab, &lab.path("bundled"), |_| true) > 20);
}

#[test]
fn a_studys_pages_and_figures_name_none() {
    let lab = Lab::new();
    lab.fails(&format!("batch {} -o results", private_study(&lab)), 1);
    assert_says(&lab.read("results/report.html"), "gold.swc");
    assert!(assert_discreet(&lab, &lab.path("results"), is_page_or_figure) > 5);
}
