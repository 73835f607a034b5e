//! The image's vote, on stacks that are drawn here, so that what is bright and what is dark is known.

use std::io::Cursor;
use std::sync::Mutex;

use arborage::{Ensemble, Options, Point, Stage, Tracker, analyse, report};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};

use crate::support::{Lab, assert_close, assert_says, column};
use crate::trust::forecast;

type Line = [[f64; 2]; 2];

const SIZE: [usize; 3] = [160, 120, 24];
/// All cable lies in this slice, which a flip moves far away.
const DEPTH: f64 = 6.0;
/// The standard deviation of a neurite's light across it.
const BLUR: f64 = 1.2;
const FLAGS: &str = "--image stack.tif --tolerance 2";

const TRUNK: Line = [[10.0, 60.0], [150.0, 60.0]];
const BRIGHT: Line = [[50.0, 60.0], [50.0, 20.0]];
const DARK: Line = [[90.0, 60.0], [90.0, 110.0]];

fn distance([from, to]: Line, place: Point) -> f64 {
    let [from, to] = [from, to].map(|[x, y]| Point::new(x, y, DEPTH));
    let along = ((place - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0);
    (place - from.lerp(&to, along)).norm()
}

/// The slices of a stack that shows `lines`, in noise, on a ground that rises by more than they outshine it.
fn slices(lines: &[Line]) -> Vec<Vec<u16>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut voxel = |at: usize, z: usize| {
        let place = Point::new((at % SIZE[0]) as f64, (at / SIZE[0]) as f64, z as f64);
        let nearest = lines.iter().map(|&line| distance(line, place)).fold(f64::INFINITY, f64::min);
        (100.0 + 2.0 * place.x + 200.0 * (-0.5 * (nearest / BLUR).powi(2)).exp() + rng.random_range(-15.0..15.0)) as u16
    };
    (0..SIZE[2]).map(|z| (0..SIZE[0] * SIZE[1]).map(|at| voxel(at, z)).collect()).collect()
}

fn tiff(slices: &[Vec<u16>]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap().with_compression(Compression::Deflate(DeflateLevel::Fast));
    for slice in slices {
        encoder.write_image::<colortype::Gray16>(SIZE[0] as u32, SIZE[1] as u32, slice).unwrap();
    }
    bytes.into_inner()
}

/// A tracing of `lines`, `aside` off their middles in depth. A line hangs from the node at its start, if there is one.
fn tracing(lines: &[Line], aside: f64) -> String {
    let (mut text, mut nodes) = (String::new(), Vec::<[f64; 2]>::new());
    for &[from, to] in lines {
        let mut parent = nodes.iter().position(|&node| node == from);
        let steps = ((to[0] - from[0]).hypot(to[1] - from[1]) / 2.0).round();
        for step in usize::from(parent.is_some())..=steps as usize {
            let [x, y] = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps);
            let (kind, up) = (if nodes.is_empty() { 1 } else { 3 }, parent.map_or(-1, |up| up as i64 + 1));
            text += &format!("{} {kind} {x} {y} {} 0.3 {up}\n", nodes.len() + 1, DEPTH + aside);
            parent = Some(nodes.len());
            nodes.push([x, y]);
        }
    }
    text
}

/// With `stack.tif`, and the members `cell/a.swc` and so on.
fn scene(lit: &[Line], members: &[&[Line]]) -> Lab {
    let lab = Lab::new();
    lab.write("stack.tif", tiff(&slices(lit)));
    for ((lines, name), aside) in members.iter().zip(["a", "b", "c"]).zip([0.9, 0.5, 0.7]) {
        lab.write(&format!("cell/{name}.swc"), tracing(lines, aside));
    }
    lab
}

/// One has a real branch, and the other two share a false one.
fn outvoted() -> Lab {
    scene(&[TRUNK, BRIGHT], &[&[TRUNK, BRIGHT], &[TRUNK, DARK], &[TRUNK, DARK]])
}

fn has(lab: &Lab, [x, y]: [f64; 2]) -> bool {
    lab.swc("out/consensus.swc").nodes().iter().any(|node| (node.position[0] - x).hypot(node.position[1] - y) < 2.0)
}

#[test]
fn dark_cable_goes_though_most_have_it_and_bright_cable_comes_in_though_one_has() {
    let lab = outvoted();
    let blind = lab.compare("cell --tolerance 2");
    assert!(has(&lab, [90.0, 100.0]) && !has(&lab, [50.0, 30.0]) && blind[0].text("rank") == "3");
    assert!(lab.choice("image_vote").is_null() && blind[0].text("on_signal").is_empty());
    let asks_about_branches = || lab.table("out/questions.csv").iter().any(|row| row.number("cable_at_stake") > 10.0);
    assert!(asks_about_branches());

    let members = lab.compare(&format!("cell {FLAGS} --per-node"));
    assert!(!has(&lab, [90.0, 100.0]) && has(&lab, [50.0, 30.0]) && !asks_about_branches());
    assert_eq!((lab.choice("image_vote"), members[0].text("rank")), ("counted".into(), "1"));
    assert_close(&column(&members, "on_signal"), &[1.0, 140.0 / 190.0, 140.0 / 190.0], 0.03);
    let spots = lab.table("out/hotspots.csv");
    let dark = Vec::from_iter(spots.iter().filter(|spot| spot.text("dark") == "true"));
    assert_eq!(Vec::from_iter(dark.iter().map(|spot| spot.text("kind"))), ["extra"; 2]);
    for node in lab.table("out/nodes.csv") {
        match node.number("y") {
            70.0.. => assert!(node.number("confidence") < 0.3),
            ..50.0 => assert!(node.number("confidence") > 0.6),
            _ => {}
        }
    }
}

#[test]
fn of_two_rival_links_the_one_that_crosses_no_darkness_wins() {
    // The arm hangs from the bright branch. Two members reach its far end from the trunk, by a shorter way in the dark.
    let (arm, jump) = ([[50.0, 20.0], [20.0, 50.0]], [[20.0, 60.0], [20.0, 50.0]]);
    let wrong: &[Line] = &[TRUNK, [BRIGHT[0], [50.0, 24.0]], jump, [arm[1], arm[0]]];
    let lab = scene(&[TRUNK, BRIGHT, arm], &[&[TRUNK, BRIGHT, arm], wrong, wrong]);
    let has_one_root = || lab.swc("out/consensus.swc").nodes().iter().filter(|node| node.parent.is_none()).count() == 1;
    lab.compare("cell --tolerance 2");
    assert!(has(&lab, [20.0, 55.0]));
    lab.compare(&format!("cell {FLAGS}"));
    assert!(!has(&lab, [20.0, 55.0]) && has(&lab, [30.0, 40.0]) && has_one_root());
}

#[test]
fn the_consensus_takes_its_line_its_width_and_its_tips_from_the_image() {
    let short: &[Line] = &[[TRUNK[0], [144.0, 60.0]]];
    let lab = scene(&[TRUNK], &[short, short]);
    lab.compare(&format!("cell {FLAGS}"));
    let consensus = lab.swc("out/consensus.swc");
    let inner = Vec::from_iter(consensus.nodes().iter().filter(|node| (20.0..140.0).contains(&node.position[0])));
    let mean = |figure: fn(&arborage_swc::Node) -> f64| {
        inner.iter().map(|node| figure(node)).sum::<f64>() / inner.len() as f64
    };
    // Half of a Gaussian's height lies 1.18 standard deviations aside, and the image is blurred by a variance of 0.5.
    let radius = 1.18 * (BLUR * BLUR + 0.5).sqrt();
    assert_close(&[mean(|node| node.position[2]), mean(|node| node.radius)], &[DEPTH, radius], 0.25);
    assert_close(&[consensus.nodes().iter().map(|node| node.position[0]).fold(0.0, f64::max)], &[150.0], 2.0);
}

#[test]
fn a_gap_is_closed_along_the_bright_way() {
    let (left, right) = ([TRUNK[0], [70.0, 60.0]], [[82.0, 60.0], TRUNK[1]]);
    let lab =
        scene(&[left, [left[1], [76.0, 66.0]], [[76.0, 66.0], right[0]], right], &[&[left, right], &[left, right]]);
    lab.compare(&format!("cell {FLAGS}"));
    assert_eq!(lab.swc("out/consensus.swc").nodes().iter().filter(|node| node.parent.is_none()).count(), 1);
    assert!(has(&lab, [76.0, 65.0]) && !has(&lab, [76.0, 60.0]));
}

#[test]
fn a_neurite_that_nobody_traced_is_a_question_and_comes_in_only_with_a_yes() {
    let lab = scene(&[TRUNK, BRIGHT], &[&[TRUNK], &[TRUNK]]);
    lab.compare(&format!("cell {FLAGS}"));
    let question = &lab.table("out/questions.csv")[0];
    assert!(question.text("kind") == "missing" && question.text("note").contains("the image is bright along it"));
    assert_close(&[question.number("x"), question.number("y")], &[50.0, 60.0], 3.0);
    assert!(!has(&lab, [50.0, 54.0]));
    lab.write("yes.csv", format!("answer,path\nyes,{}\n", question.text("path")));
    lab.compare(&format!("cell {FLAGS} --answers yes.csv"));
    assert!(has(&lab, [50.0, 54.0]));
}

#[test]
fn bright_signal_that_nobody_traced_lowers_the_confidence_but_not_its_high_end() {
    let limbs = [TRUNK, [[20.0, 20.0], [140.0, 20.0]], [[20.0, 100.0], [140.0, 100.0]]];
    let [whole, partial] = [&limbs[..1], &limbs[..]].map(|lit| scene(lit, &[&[TRUNK], &[TRUNK], &[TRUNK]]));
    let printed = [&whole, &partial].map(|lab| lab.ok(&format!("compare cell {FLAGS} -o out")).out);
    let untraced = |lab: &Lab| lab.json("out/summary.json")["consensus"]["untraced_signal"].as_f64().unwrap();
    assert_close(&[untraced(&whole), untraced(&partial)], &[0.0, 240.0 / 380.0], 0.1);
    assert!(!printed[0].contains("is not traced"), "{}", printed[0]);
    assert_says(&printed[1], "of the stack's bright signal is not traced");
    let [_, of_whole, _] = forecast(&whole);
    let [_, expected, high] = forecast(&partial);
    assert!(expected < of_whole - 0.1 && high >= of_whole - 0.02, "{expected} {high} {of_whole}");
}

#[test]
fn the_channel_that_fits_the_tracings_votes_though_another_is_brighter() {
    let lab = outvoted();
    let alone = lab.compare(&format!("cell {FLAGS}"));
    let mut other_stain = slices(&[DARK]);
    other_stain.iter_mut().flatten().for_each(|level| *level *= 5);
    lab.write("channels/C1-cell.tif", tiff(&other_stain));
    lab.write("channels/C2-cell.tif", tiff(&slices(&[TRUNK, BRIGHT])));
    assert_says(&lab.ok("compare cell --tolerance 2 --image channels -o out").err, "number 2 fits the tracings best");
    assert_eq!((lab.choice("channel"), lab.table("out/members.csv")), (2.into(), alone));
}

#[test]
fn a_stack_of_dark_neurites_is_inverted_unasked() {
    let lab = scene(&[], &[&[TRUNK, BRIGHT], &[TRUNK], &[TRUNK]]);
    let mut stack = slices(&[TRUNK, BRIGHT]);
    stack.iter_mut().flatten().for_each(|level| *level = 1000 - *level);
    lab.write("stack.tif", tiff(&stack));
    assert_says(&lab.ok(&format!("compare cell {FLAGS} -o out")).err, "stack.tif: was inverted");
    assert!(lab.choice("image_vote") == "counted" && has(&lab, [50.0, 30.0]));
}

#[test]
fn one_tracing_keeps_its_cable_and_is_told_where_that_is_dark() {
    let lab = scene(&[TRUNK, BRIGHT], &[&[TRUNK, BRIGHT, [DARK[0], [90.0, 90.0]]]]);
    let run = lab.ok(&format!("compare cell {FLAGS} -o out"));
    assert!(run.out.contains("a: dark at") && has(&lab, [90.0, 88.0]), "{}", run.out);
    let spots = lab.table("out/hotspots.csv");
    let [spot] = &spots[..] else { panic!("there are {} hot spots", spots.len()) };
    assert_close(&["x", "y", "cable_affected"].map(|name| spot.number(name)), &[90.0, 63.0, 27.0], 3.0);
    assert!(lab.table("out/questions.csv")[0].text("note").contains("where the image is dark"));
}

#[test]
fn an_image_with_no_vote_changes_nothing_and_says_why() {
    let (lab, mut stack) = (outvoted(), slices(&[TRUNK, BRIGHT]));
    lab.write("flat.tif", tiff(&stack[DEPTH as usize..][..1]));
    lab.write("blank.tif", tiff(&vec![vec![7; SIZE[0] * SIZE[1]]; SIZE[2]]));
    stack.reverse();
    lab.write("flipped.tif", tiff(&stack));
    let results = || {
        ["members.csv", "consensus.swc", "hotspots.csv", "questions.csv"].map(|name| lab.read(&format!("out/{name}")))
    };
    lab.compare("cell --tolerance 2");
    let blind = results();
    for (flags, vote) in [
        ("stack.tif --no-image-vote", "off"),
        ("flat.tif", "projection"),
        ("flipped.tif", "misfit"),
        ("blank.tif", "misfit"),
        ("stack.tif --voxel-size 0.01,0.01,0.01", "misfit"),
    ] {
        let run = lab.ok(&format!("compare cell --tolerance 2 --image {flags} -o out"));
        assert_eq!(
            (lab.choice("image_vote"), run.err.contains(".tif: has no vote")),
            (vote.into(), vote == "misfit"),
            "{flags}"
        );
        assert!(results() == blind && run.out.contains("the image had no vote"), "{flags}");
    }
}

#[test]
fn answers_and_edits_overrule_the_image() {
    let lab = outvoted();
    for (dark, bright) in [("yes", "no"), ("draw", "delete")] {
        lab.write("mine.csv", format!("answer,path\n{dark},90 60 6;90 110 6\n{bright},50 60 6;50 20 6\n"));
        lab.ok(&format!("compare cell {FLAGS} --answers mine.csv -o {dark}"));
        lab.write("out/consensus.swc", lab.read(&format!("{dark}/consensus.swc")));
        let reaches =
            |y: f64| lab.swc("out/consensus.swc").nodes().iter().any(|node| (node.position[1] - y).abs() < 3.0);
        assert!(reaches(110.0) && !reaches(30.0), "{dark}");
    }
}

#[test]
fn the_vote_is_the_same_at_any_thread_count_and_in_any_unit() {
    let lab = outvoted();
    let first = lab.compare(&format!("cell {FLAGS} --threads 1"));
    let files = lab.contents("out");
    lab.compare(&format!("cell {FLAGS} --threads 3"));
    assert!(lab.contents("out") == files);
    for name in ["a", "b", "c"] {
        lab.moved(&format!("cell/{name}.swc"), &format!("nm/{name}.swc"), |place| place.map(|along| 300.0 * along));
    }
    let scaled = lab.compare("nm --image stack.tif --tolerance 600 --voxel-size 300,300,300");
    for name in ["score", "on_signal"] {
        assert_close(&column(&scaled, name), &column(&first, name), 0.005);
    }
}

#[test]
fn a_stack_that_is_damaged_in_the_middle_is_an_error_that_names_it() {
    let (lab, mut bytes) = (outvoted(), tiff(&slices(&[TRUNK])));
    let within_a_slice = bytes.len() * (2 * DEPTH as usize + 1) / (2 * SIZE[2]);
    bytes[within_a_slice..][..500].fill(0xff);
    lab.write("stack.tif", bytes);
    let error = lab.fails(&format!("compare cell {FLAGS} -o out"), 1);
    assert!(
        error.contains("stack.tif") && error.contains("damaged") && !lab.path("out/members.csv").exists(),
        "{error}"
    );
}

#[test]
fn progress_grows_while_the_image_is_read_and_a_report_opens_with_its_vote() {
    let lab = outvoted();
    lab.compare(&format!("cell {FLAGS}"));
    let report::Request { inputs, options, .. } = report::reopen(&lab.path("out")).unwrap().unwrap();
    let (tracker, told) = (Tracker::default(), Mutex::new(Vec::new()));
    let progress = |stage| told.lock().unwrap().push((stage, tracker.enter(stage).share_done()));
    let analysis = analyse(&Ensemble::read(&inputs, &Options::default()).unwrap(), &options, &progress).unwrap();
    let told = told.into_inner().unwrap();
    assert!(told.iter().filter(|own| own.0 == Stage::Image).count() > 40 && told.is_sorted_by(|a, b| a.1 < b.1));
    assert_eq!(analysis.image_vote, Some(arborage::ImageVote::Counted));
}

#[test]
fn a_study_finds_each_neurons_image_and_is_redone_when_one_changes() {
    let (lab, stack) = (outvoted(), tiff(&slices(&[TRUNK, BRIGHT])));
    for (neuron, images) in [
        ("1", &["stack.tif", "overview.tif"][..]),
        ("2", &["image/any.tiff"]),
        ("3", &["day 4.tif"]),
        ("4", &["left.tif", "right.tif"]),
        ("5", &[]),
    ] {
        lab.copy_in(&lab.path("cell"), &format!("study/{neuron}"));
        images.iter().for_each(|name| lab.write(&format!("study/{neuron}/{name}"), &stack));
    }
    lab.write("study/5/figure.tif", "no image");
    let votes = |folder: &str| {
        Vec::from_iter(lab.table(&format!("{folder}/neurons.csv")).iter().map(|row| row.text("image_vote").to_owned()))
    };
    let run = |study: &str, folder: &str| lab.run(&format!("batch {study} --tolerance 2 -o {folder}")).out;
    run("study", "out");
    assert_eq!(votes("out"), ["counted", "counted", "counted", "", ""]);
    assert!(
        ["has several images", "figure.tif: passed over"]
            .iter()
            .all(|words| lab.read("out/warnings.csv").contains(words))
    );
    lab.write("manifest.csv", lab.ok("batch study --list").out);
    run("manifest.csv", "listed");
    assert_eq!(votes("listed"), votes("out"));

    lab.write("study/1/stack.tif", "no image");
    lab.write("study/3/day 4.tif", tiff(&slices(&[DARK])));
    assert!(run("study", "out").contains("1 computed, 3 up to date, 1 failed"));
    assert_eq!(votes("out"), ["", "counted", "misfit", "", ""]);
    assert!(lab.read("out/warnings.csv").contains("image_misfit"));
}
