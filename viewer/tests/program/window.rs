//! What users do in the real window.

use std::process::{Command, Stdio};
use std::thread::sleep;

use arborage::Reply;
use arborage::simulate::Kind;
use serde_json::{Value, json};

use crate::desktop::{Desktop, PATIENCE, PAUSE};
use crate::folder_with;

#[test]
#[ignore = "needs a graphics adapter, Xvfb, xdotool, setxkbmap and xclip"]
fn needs_desktop_a_user_explores_a_neuron() {
    let desktop = Desktop::open(folder_with(Kind::Neurons), "cell --hide-image --no-image-vote", "us");
    let start = desktop.state();
    desktop.drag(desktop.place("figure"), [120, 40]);
    desktop.until(|state| state["turn"] != start["turn"]);
    desktop.xdotool("click --repeat 3 4");
    desktop.until(|state| state["reach"].as_f64() < start["reach"].as_f64());
    desktop.click("Z");
    desktop.click("Fit");
    desktop.until(|state| state["turn"] == start["turn"]);

    assert_eq!(start["colouring"], "confidence");
    desktop.click("consistency");
    desktop.until(|state| state["colouring"] == "consistency");

    desktop.click("member 3");
    desktop.until(|state| state["focus"] == 3 && state["view"] == "member");
    desktop.xdotool("key Down");
    desktop.until(|state| state["focus"] == 4);
    desktop.click("leaf 1");
    let picked = desktop.until(|state| state["picked"].is_u64())["picked"].clone();

    desktop.click("Move this label");
    desktop.click("leaf 2");
    let corrected = desktop.until(|state| state["corrections"] == 1 && state["busy"] == false);
    desktop.click("Save labels…");
    desktop.click("OK");
    desktop.until(|_| desktop.file("labels.csv").exists());
    assert_ne!(arborage::report::read_corrections(&desktop.file("labels.csv")).unwrap()[0].node.0, picked);

    desktop.xdotool("key Escape");
    desktop.click("merge trees");
    let [x, y] = desktop.place("delta");
    desktop.drag([x - 60, y], [34, 0]);
    desktop.until(|state| {
        state["busy"] == false
            && state["delta"].as_f64() > Some(0.1)
            && state["consistency"] != corrected["consistency"]
    });

    desktop.click("hot spot 2");
    desktop.until(|state| state["hotspot"] == 1 && state["reach"].as_f64() < start["reach"].as_f64());
    desktop.xdotool("key Escape");
    desktop.click("spoke 6");
    desktop.until(|state| state["focus"] == 6 && state["step"].is_u64());
    desktop.until(|state| state["step"] == 20 && state["playing"] == false);
    desktop.drag(desktop.place("scrubber"), [-40, 0]);
    desktop.until(|state| state["step"].as_u64() < Some(20));
    desktop.click("Play");
    desktop.until(|state| state["step"] == 20);

    // In the paper's figure δ is at hand, with nothing to unfold.
    desktop.click("merge trees");
    desktop.xdotool("key p");
    desktop.until(|state| state["view"] == "consistency" && state["places"]["delta"].is_array());
    desktop.click("Usual δ");
    desktop.until(|state| {
        state["busy"] == false && state["delta"].is_null() && state["consistency"] == corrected["consistency"]
    });

    desktop.xdotool("key 3");
    desktop.until(|state| state["view"] == "side-by-side");
    desktop.click("Save figure…");
    desktop.click("OK");
    desktop.until(|_| desktop.file("arborage.png").exists());
    assert!(image::image_dimensions(desktop.file("arborage.png")).unwrap().0 > 1280);
    desktop.click("remove 6");
    desktop.until(|state| state["members"] == 5);
}

#[test]
#[ignore = "needs a graphics adapter, Xvfb, xdotool, setxkbmap and xclip"]
fn needs_desktop_a_german_user_draws_a_tree_and_closing_does_not_lose_it() {
    let mut desktop = Desktop::open(folder_with(Kind::FullAgreement), "cell/tree-1.json --draw", "de");
    let [x, y] = desktop.place("canvas");
    let [left, right, top] = [[x - 78, y + 100], [x + 78, y + 100], [x, y - 100]];
    desktop.click_at(left, 1);
    desktop.click("label field");
    desktop.xdotool("type 1");
    desktop.click_at(top, 1);
    desktop.until(|state| {
        state["sketch"]["labels"] == json!(["1"])
            && state["sketch"]["fault"].as_str().is_some_and(|fault| fault.contains("second root"))
    });
    desktop.click_at(desktop.place("vertex 0"), 3);
    desktop.click_at(right, 3);
    desktop.until(|state| state["sketch"]["vertices"] == 3 && state["sketch"]["fault"].is_null());

    desktop.click("Add to ensemble");
    let added = desktop.until(|state| state["members"] == 2 && state["busy"] == false);
    desktop.drag(desktop.place("vertex 1"), [0, -120]);
    desktop.until(|state| state["busy"] == false && state["height"] != added["height"]);
    desktop.xdotool("key ctrl+z");
    desktop.until(|state| state["busy"] == false && state["height"] == added["height"]);

    desktop.click("vertex 2");
    desktop.xdotool("key Delete");
    desktop.until(|state| state["sketch"]["vertices"] == 2);
    desktop.click("Save…");
    desktop.click("OK");
    desktop.until(|_| desktop.file("drawn-1.json").exists());
    desktop.click("Undo");
    desktop.until(|state| state["sketch"]["vertices"] == 3);

    Command::new("xdotool").args(["keydown", "ctrl", "key", "q"]).env("DISPLAY", &desktop.display).status().unwrap();
    assert!((0..PATIENCE).find_map(|_| (sleep(PAUSE), desktop.viewer.try_wait().unwrap()).1).unwrap().success());
    let kept = desktop.file("unsaved").read_dir().unwrap().next().unwrap().unwrap().path().join("1-drawn-1.json");
    let vertices = |file| arborage::TreeDocument::read(file).unwrap().vertices.len();
    assert_eq!((vertices(&kept), vertices(&desktop.file("drawn-1.json"))), (3, 2));
}

#[test]
#[ignore = "needs a graphics adapter, Xvfb, xdotool, setxkbmap and xclip"]
fn needs_desktop_a_french_user_selects_all_and_pastes_a_path() {
    let desktop = Desktop::open(folder_with(Kind::Neurons), "cell", "fr");
    desktop.xdotool("key quotedbl");
    desktop.until(|state| state["view"] == "side-by-side");
    std::fs::write(desktop.file("copied"), "pasted.png\n").unwrap();
    // It serves the clipboard until the X server ends.
    let mut xclip = Command::new("xclip");
    xclip.args(["-selection", "clipboard"]).arg(desktop.file("copied")).env("DISPLAY", &desktop.display);
    assert!(xclip.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success());
    desktop.click("Save figure…");
    desktop.xdotool("key ctrl+a");
    desktop.xdotool("key ctrl+v");
    desktop.click("OK");
    desktop.until(|_| desktop.file("pasted.png").exists());
}

#[test]
#[ignore = "needs a graphics adapter, Xvfb, xdotool, setxkbmap and xclip"]
fn needs_desktop_a_user_reviews_two_tracings_to_the_end() {
    let members = ["cell/tracer-1.swc", "cell/tracer-3.swc"];
    let desktop = Desktop::open(
        folder_with(Kind::Neurons),
        &format!("{} --image cell/image/stack.tif --no-image-vote", members.join(" ")),
        "us",
    );
    let saved = || arborage::report::read_answers(&desktop.file("cell/answers.csv")).unwrap();
    let at_rest = |answers: usize| {
        desktop.until(|state| state["answers"] == answers && state["busy"] == false && state["outcome"].is_null())
    };
    desktop.xdotool("key r");
    let first = at_rest(0)["review"].clone();
    let pictures = at_rest(0)["pictures"].clone();
    let [x, y] = desktop.place("slab");
    desktop.drag([x - 60, y], [40, 0]);
    desktop.until(|state| state["busy"] == false && state["pictures"] != pictures);
    desktop.click("Copy");
    let mut xclip = Command::new("xclip");
    let copied =
        xclip.args(["-o", "-selection", "clipboard"]).env("DISPLAY", &desktop.display).output().unwrap().stdout;
    assert_eq!(String::from_utf8_lossy(&copied).split(", ").filter(|number| number.parse::<f64>().is_ok()).count(), 3);

    desktop.click("path");
    at_rest(1);
    assert!(matches!(saved()[0].reply, Reply::Until(length) if length < saved()[0].length()));
    desktop.xdotool("key BackSpace");
    assert!(at_rest(0)["review"]["path"] == first["path"] && saved().is_empty());
    desktop.xdotool("key s");
    desktop.until(|state| state["review"]["path"].is_array() && state["review"]["path"] != first["path"]);
    desktop.click("Ask again");
    desktop.xdotool("key u");
    at_rest(1);

    // The first member has no errors, so a path is true if it stays on that.
    let truth = arborage::swc::read(desktop.file(members[0])).unwrap().morphology;
    let is_on_truth = |point: &Value| {
        let distance = |node: &arborage::swc::Node| {
            (0..3).map(|axis| (node.position[axis] - point[axis].as_f64().unwrap()).powi(2)).sum::<f64>()
        };
        truth.nodes().iter().any(|node| distance(node) < 9.0)
    };
    let mut answers = 1;
    while let Some(path) = at_rest(answers)["review"]["path"].as_array() {
        desktop.xdotool(if path.iter().all(is_on_truth) { "key y" } else { "key n" });
        answers += 1;
        desktop.at_rest(answers);
        assert!(answers < 60, "the review must end");
    }
    assert!(saved().len() == answers && at_rest(answers)["review"]["doubt"].as_f64() < first["doubt"].as_f64());
    desktop.click("Save SWC…");
    desktop.click("OK");
    desktop.until(|_| desktop.file("reviewed.swc").exists());
    let reviewed = arborage::swc::read(desktop.file("reviewed.swc")).unwrap().morphology;
    assert!((reviewed.cable_length() / truth.cable_length() - 1.0).abs() < 0.08);
}
