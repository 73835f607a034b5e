//! Studies, their results, and what else can be opened from the window.

use arborage::simulate::{self, Recipe};
use arborage::{Cancellation, Study};

use super::*;

/// Three neurons, the last with its members in a folder of their own, and an image beside that.
fn study_in(folder: &Path) -> PathBuf {
    let study = folder.join("study");
    for (seed, name) in [(1, "a"), (2, "b"), (3, "c/members")] {
        let mut recipe = Recipe::default();
        (recipe.seed, recipe.members, recipe.tips, recipe.image) = (seed, 2, Some(25), seed == 3);
        simulate::write(&recipe, &study.join(name)).unwrap();
    }
    std::fs::rename(study.join("c/members/image/stack.tif"), study.join("c/stack.tif")).unwrap();
    std::fs::rename(study.join("c/members/truth/gold.swc"), study.join("c/gold.swc")).unwrap();
    study
}

fn batch(study: &Path, results: &Path) {
    let verdict = Study::of_neurons(study).run(&Options::default(), results, &|_, _| {}, &Cancellation::default());
    assert!(verdict.unwrap().warnings.iter().all(|warning| !warning.cause.contains("answer")));
}

fn listed(session: &Session) -> Vec<(String, String)> {
    let neurons = &session.study.as_ref().unwrap().list.neurons;
    neurons.iter().map(|own| (own.name.clone(), format!("{:.3}", own.confidence.unwrap()))).collect()
}

#[test]
fn answers_and_marks_reach_the_study_from_its_results_and_it_goes_on_where_it_was_left() {
    let (mut session, folder) = open(Kind::Neurons, "");
    let (study, results) = (study_in(folder.path()), folder.path().join("results"));
    batch(&study, &results);
    opened(&mut session, &study);
    let order = listed(&session);
    opened(&mut session, &results);
    assert!(listed(&session) == order && order.is_sorted_by_key(|(_, confidence)| confidence.clone()));
    assert_eq!(session.title(), format!("{} in results - Arborage", order[0].0));

    session.toggle_review();
    session.answer(Reply::No);
    session.toggle_done();
    session.settle();
    session.save_consensus(&folder.path().join("answered.swc")).unwrap();
    session.step_neuron(1);
    session.settle();
    assert!(session.title().starts_with(&order[1].0) && session.entries().is_empty() && session.work.review.is_some());

    batch(&study, &folder.path().join("again"));
    let consensus = folder.path().join("again").join(&order[0].0).join("consensus.swc");
    assert_eq!(std::fs::read(consensus).unwrap(), std::fs::read(folder.path().join("answered.swc")).unwrap());
    opened(&mut session, &study);
    let study = session.study.as_ref().unwrap();
    assert!(
        !session.title().starts_with(&order[0].0) && study.are_done.iter().filter(|&&is_done| is_done).count() == 1
    );
}

#[test]
fn a_neuron_that_does_not_open_leaves_the_last_one_open_and_can_be_passed() {
    let (mut session, folder) = open(Kind::Neurons, "");
    let study = study_in(folder.path());
    opened(&mut session, &study);
    let order = listed(&session);
    for file in ["gold.swc", "truth/gold.swc"] {
        _ = std::fs::write(study.join(&order[1].0).join(file), "no tracing");
    }
    for (expected, fails) in [(0, true), (2, false)] {
        session.step_neuron(1);
        session.settle();
        assert_eq!((&session.desk.document.origin.name, session.message.is_some()), (&order[expected].0, fails));
    }
}

#[test]
fn another_cell_waits_for_an_answer_and_its_folder_opens_as_batch_reads_it() {
    let (mut session, folder) = open(Kind::Neurons, "");
    let other = study_in(folder.path()).join("c");
    opened(&mut session, &other);
    assert!(session.arriving == Some(vec![other.clone()]) && analysis(&session).members.len() == 6);
    session.open(vec![other.clone()]);
    session.settle();
    let options = &analysis(&session).options;
    assert_eq!((&options.gold, &options.image), (&Some(other.join("gold.swc")), &Some(other.join("stack.tif"))));
    assert_eq!((analysis(&session).members.len(), session.title()), (2, "c - Arborage".into()));
}

#[test]
fn an_image_that_is_opened_goes_under_the_neuron_with_its_rows_running_down_and_gives_the_unit() {
    let (mut session, folder) = open(Kind::Neurons, "");
    let other = study_in(folder.path()).join("c");
    session.open(vec![other.join("members/tracer-1.swc")]);
    session.settle();
    assert!(!session.camera.is_y_down && session.model().unwrap().length(2.0) == "2.00 units");
    opened(&mut session, &other.join("stack.tif"));
    assert!(session.camera.is_y_down && session.imagery.overview().is_some());
    assert_eq!(session.model().unwrap().length(2.0), "2.00 µm");
}
