//! A proofreader goes through a study in the real window, and `batch` then has the edited neurons.

use std::path::Path;

use arborage::simulate::{self, Recipe};
use arborage::swc::Morphology;
use arborage::{Cancellation, Options, Study};

use crate::desktop::Desktop;

type Position = [f64; 3];

fn distance(neuron: &Morphology, to: Position) -> f64 {
    let squared = |node: &arborage::swc::Node| (0..3).map(|axis| (node.position[axis] - to[axis]).powi(2)).sum::<f64>();
    neuron.nodes().iter().map(squared).fold(f64::MAX, f64::min).sqrt()
}

/// The positions from its fork to its tip, of a long twig that no other cable hides when seen along z.
fn plain_twig(neuron: &Morphology) -> Vec<Position> {
    let nodes = neuron.nodes();
    let children = |node: usize| nodes.iter().filter(|other| other.parent == Some(node as u32)).count();
    let twig = |tip: usize| {
        let up = |&node: &usize| nodes[node].parent.filter(|_| children(node) < 2).map(|up| up as usize);
        Vec::from_iter(std::iter::successors(Some(tip), up))
    };
    let clearance = |twig: &Vec<usize>| {
        let others = Vec::from_iter((0..nodes.len()).filter(|node| !twig.contains(node)));
        let apart = |a: usize, b: usize| {
            (0..2).map(|axis| (nodes[a].position[axis] - nodes[b].position[axis]).powi(2)).sum::<f64>()
        };
        let pairs = twig[..twig.len() / 2].iter().flat_map(|&own| others.iter().map(move |&other| (own, other)));
        pairs.map(|(own, other)| apart(own, other) as u64).min()
    };
    let twigs = (0..nodes.len()).filter(|&node| children(node) == 0).map(twig).filter(|twig| twig.len() >= 10);
    twigs.max_by_key(clearance).unwrap().iter().rev().map(|&node| nodes[node].position).collect()
}

fn read(file: &Path) -> Morphology {
    arborage::swc::read(file).unwrap().morphology
}

#[test]
#[ignore = "needs a graphics adapter, Xvfb, xdotool, setxkbmap and xclip"]
fn needs_desktop_a_user_finishes_the_neurons_of_a_study() {
    let folder = tempfile::tempdir().unwrap();
    for (seed, name) in [(1, "first"), (2, "second")] {
        let mut recipe = Recipe::default();
        (recipe.seed, recipe.members, recipe.tips, recipe.image) = (seed, 2, Some(30), true);
        simulate::write(&recipe, &folder.path().join("study").join(name)).unwrap();
    }
    // The images are so clean that their votes would leave no question.
    let desktop = Desktop::open(folder, "study --no-image-vote", "us");
    let name_now = || desktop.title().strip_suffix(" in study - Arborage").unwrap().to_owned();
    let twig_of = |name: &str| plain_twig(&read(&desktop.file(&format!("study/{name}/truth/gold.swc"))));
    let cable = |answers: usize| desktop.at_rest(answers)["cable"].as_f64().unwrap();
    let (first, twig) = (name_now(), twig_of(&name_now()));
    let tip = twig[twig.len() - 1];

    desktop.xdotool("key r");
    desktop.until(|state| state["review"]["path"].is_array());
    desktop.xdotool("key y");
    let answered = cable(1);
    desktop.xdotool("key r");
    desktop.xdotool("key x");
    desktop.click_on(tip);
    assert!(cable(2) < answered - 20.0);
    desktop.xdotool("key a");
    desktop.click_on(twig[0]);
    desktop.click_on(tip);
    let drawn = cable(3);
    desktop.xdotool("key k");
    desktop.click_on(twig[twig.len() / 2]);
    assert!(cable(4) < drawn - 10.0);
    desktop.xdotool("key ctrl+z");
    assert_eq!(cable(3), drawn);
    let whole = desktop.at_rest(3)["pictures"].clone();
    desktop.xdotool("key period");
    desktop.until(|state| state["slice"].is_u64() && state["busy"] == false && state["pictures"] != whole);
    desktop.click("Done");

    desktop.click("Next");
    desktop.at_rest(0);
    let (second, other_twig) = (name_now(), twig_of(&name_now()));
    desktop.click("tool delete");
    desktop.click_on(other_twig[other_twig.len() - 2]);
    let deleted = cable(1);

    let (mut options, results) = (Options::default(), desktop.file("results"));
    options.no_image_vote = true;
    Study::of_neurons(desktop.file("study")).run(&options, &results, &|_, _| {}, &Cancellation::default()).unwrap();
    let [mended, pruned] = [&first, &second].map(|name| read(&results.join(name).join("consensus.swc")));
    assert!((mended.cable_length() - drawn).abs() < 0.01 && (pruned.cable_length() - deleted).abs() < 0.01);
    // Two clicks in the plane found all of the twig's bends and depths.
    assert!(twig.iter().all(|&position| distance(&mended, position) < 2.5));
    assert!(distance(&pruned, other_twig[other_twig.len() - 1]) > 10.0);
    assert!(desktop.file(&format!("study/{first}/arborage-done.txt")).exists());
}
