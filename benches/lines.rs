//! How well and how fast a drawn line follows the image: `cargo bench --bench lines -- FOLDER...`.
//!
//! Each folder has a `gold.swc` and its `stack.tif`. Every last branch of five tolerances or more is deleted in turn, and
//! drawn again. It is found if nine tenths of it and of the new cable lie within the tolerance of each other.

use std::path::Path;
use std::time::{Duration, Instant};

use arborage::mend::{Change, Extent, Guide, Mender, Ray};
use arborage::{Analyser, Analysis, Ensemble, Options, Overview, Point};
use nalgebra::Vector3;

type Failure = Box<dyn std::error::Error>;

const WAYS: [&str; 3] = ["straight, between its true ends", "brightest, between its true ends", "one click on its tip"];

#[derive(Default)]
struct Counts {
    branches: usize,
    found: [usize; WAYS.len()],
    times: Vec<Duration>,
    /// From the soma to each tip, which no user would draw at once.
    long_times: Vec<Duration>,
}

fn main() -> Result<(), Failure> {
    let mut counts = Counts::default();
    for folder in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        redraw(Path::new(&folder), &mut counts)?;
    }
    for (way, found) in WAYS.iter().zip(counts.found) {
        println!("{way}: {found} of {} branches found", counts.branches);
    }
    for (what, mut times) in [("a branch", counts.times), ("soma to tip", counts.long_times)] {
        times.sort();
        let (median, longest) = times.get(times.len() / 2).zip(times.last()).ok_or("name some folders")?;
        println!("{what}: {median:.0?} in the median, at most {longest:.0?}");
    }
    Ok(())
}

fn redraw(folder: &Path, counts: &mut Counts) -> Result<(), Failure> {
    let mut options = Options::default();
    options.image = Some(folder.join("stack.tif"));
    options.no_image_vote = true;
    let (ensemble, analyser) = (Ensemble::read(&[folder.join("gold.swc")], &options)?, Analyser::default());
    let analyse = |answers: Vec<_>| {
        let mut options = options.clone();
        options.answers = answers;
        analyser.analyse(&ensemble, &options, &|_| {}, &Default::default())
    };
    let neuron = |analysis: &Analysis| analysis.consensus.clone().map(|own| own.neuron).ok_or("there is no consensus");
    let whole = analyse(Vec::new())?;
    let (gold, tolerance) = (neuron(&whole)?, whole.choices.tolerance.ok_or("there is no tolerance")?);
    let places = Vec::from_iter(gold.nodes().iter().map(|node| node.position));
    let overview = Overview::read(whole.image.clone().ok_or("there is no image")?, &places, &mut |_| true)?;
    let click = |point: Point, reach: f64| Ray { point, toward: Vector3::z(), reach, within: None };
    let of_whole = Mender::new(&whole, Guide::Image(&overview)).ok_or("there is no consensus")?;

    for tip in (1..places.len()).filter(|&node| gold.edges().all(|(_, up)| up != node)).map(|node| places[node]) {
        let start = Instant::now();
        _ = of_whole.draw(Some(places[0]), tip);
        counts.long_times.push(start.elapsed());
        let Some(place) = of_whole.cable_at(&click(tip, 1e-9)).filter(|own| own.position == tip) else { continue };
        let branch = of_whole.hanging_from(place, Extent::Branch);
        let length: f64 = branch.iter().map(|[a, b]| (a - b).norm()).sum();
        let Some(deletion) = of_whole.delete(place, Extent::Branch).ok().filter(|_| length >= 5.0 * tolerance) else {
            continue;
        };
        let lacking = analyse(deletion.clone())?;
        counts.branches += 1;
        for (way, guide) in [Guide::Ruler, Guide::Image(&overview), Guide::Image(&overview)].into_iter().enumerate() {
            let (mender, start) = (Mender::new(&lacking, guide).ok_or("there is no consensus")?, Instant::now());
            let drawn = match way {
                2 => mender.draw(None, mender.point_at(&click(tip, 0.5 * tolerance), None)?),
                _ => mender.draw(Some(branch[0][1]), tip),
            };
            counts.times.extend((way > 0).then(|| start.elapsed()));
            let Ok((edits, _)) = drawn else { continue };
            let mended = neuron(&analyse([deletion.clone(), edits].concat())?)?;
            let Change { came, went } = Change::between(&gold, &mended, tolerance);
            let beyond = |lines: &[[Point; 2]], other: &arborage::Neuron| -> f64 {
                let is_near = |point: &Point| other.edges().any(|ends| distance(point, other, ends) <= tolerance);
                lines.iter().filter(|[end, _]| !is_near(end)).map(|[a, b]| (a - b).norm()).sum()
            };
            counts.found[way] += usize::from(beyond(&came, &gold).max(beyond(&went, &mended)) <= 0.1 * length);
        }
    }
    Ok(())
}

fn distance(point: &Point, neuron: &arborage::Neuron, (node, up): (usize, usize)) -> f64 {
    let [from, to] = [node, up].map(|end| neuron.nodes()[end].position);
    let share = (point - from).dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
    (from.lerp(&to, share.clamp(0.0, 1.0)) - point).norm()
}
