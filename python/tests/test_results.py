"""Results equal the command's, whatever form the members come in."""

import html
import io
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import navis
import numpy as np
import pandas as pd
import pytest
import tifffile
from pandas.testing import assert_frame_equal

import arborage
from arborage.__main__ import expanded

COLUMNS = ["node_id", "label", "x", "y", "z", "radius", "parent_id"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_written_report_and_every_table_are_the_commands(command, cell, gold, tmp_path):
    flags = ["--tolerance", 2.5, "--scale", "1,1,2", "--per-node", "--lambda", 0.3, "--diadem-preset", 5]
    command("compare", cell, "--gold", gold, *flags, "--diadem-3d=false", "-o", tmp_path / "command")
    options = {"tolerance": 2.5, "scale": (1, 1, 2), "per_node": True, "lambda_": 0.3, "diadem_preset": 5}
    result = arborage.compare(cell, gold, **options, diadem={"3d": False})
    assert result.write(tmp_path / "python").is_file()
    assert contents(tmp_path / "python") == contents(tmp_path / "command")
    for name in ["members", "hotspots", "questions", "vertices", "edges", "center", "nodes", "gold", "diadem"]:
        assert_frame_equal(getattr(result, name), pd.read_csv(tmp_path / f"command/{name}.csv"), check_dtype=False)
    assert np.array_equal(result.consensus[COLUMNS], np.loadtxt(tmp_path / "command/consensus.swc"))
    assert np.array_equal(result.distances, result.distances.T)


def test_every_form_of_member_gives_the_same_result_and_touches_no_file(files, tmp_path, monkeypatch):
    expected = arborage.compare(files)
    arrays = [np.loadtxt(file) for file in files]
    frames = [pd.DataFrame(array, columns=COLUMNS).sample(frac=1, random_state=0) for array in arrays]
    neurons = navis.NeuronList([navis.read_swc(file, precision=64) for file in files])
    mixed = dict(zip(["=a", "b", "NA", "z"], [files[0], arrays[1].tolist(), frames[2], neurons[3]], strict=True))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "absent"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    for members in [arrays, frames, neurons, mixed]:
        found = arborage.compare(members)
        assert np.allclose(found.members["score"], expected.members["score"], atol=1e-6)
    assert list(found.members["name"]) == list(mixed) and not list(tmp_path.iterdir())


def test_navis_units_bring_members_into_one_frame_and_lengths_into_micrometres(files):
    expected = arborage.compare(files)
    neurons = []
    for file, units, per_micrometre in zip(files, ["8 nm", "um", "nm", None], [125, 1, 1000, 125], strict=True):
        nodes = pd.DataFrame(np.loadtxt(file) * [1, 1, *[per_micrometre] * 4, 1], columns=COLUMNS)
        neurons.append(navis.TreeNeuron(nodes.astype({"node_id": int, "parent_id": int}), units=units))
    found = arborage.compare(neurons)
    assert np.allclose(found.members[["score", "cable_length"]], expected.members[["score", "cable_length"]], rtol=1e-3)
    consensus = found.to_navis()
    assert np.isclose(consensus.convert_units("um").cable_length, expected.to_navis().cable_length, rtol=1e-3)
    assert consensus.n_nodes == navis.TreeNeuron(found.consensus).n_nodes == len(found.consensus)


def test_answers_in_a_data_frame_bind_the_consensus_as_those_in_a_file_do(files, tmp_path):
    before = arborage.compare(files[2:])
    before.questions.loc[[0, 1, 2], "answer"] = ["yes", "no", 5.5]
    after = arborage.compare(files[2:], answers=before.questions)
    assert after.consensus["confirmed"].any() and after.summary["review"]["answers"] == 3
    before.questions.to_csv(tmp_path / "answers.csv")
    assert_frame_equal(arborage.compare(files[2:], answers=tmp_path / "answers.csv").consensus, after.consensus)


def test_edits_come_as_arrays_and_work_with_one_member():
    line = np.array([[1, 1, 0, 0, 0, 1, -1], [2, 3, 80, 0, 0, 1, 1]])
    paths = [np.array([[60, 0, 0], [60, 20, 0]]), [(70, 0, 0), (80, 0, 0)], (10, 0, 0)]
    edits = pd.DataFrame({"answer": ["draw", "delete", "soma"], "path": paths})
    nodes = arborage.compare([line], tolerance=1, answers=edits).consensus
    assert nodes.loc[0, ["x", "y", "parent_id"]].tolist() == [10, 0, -1]
    assert np.allclose(nodes[["x", "y"]].max(), [70, 20])


def test_columns_keep_their_types_whatever_the_names_look_like():
    line = np.array([[1, 1, 0, 0, 0, 1, -1], [2, 3, 80, 0, 0, 1, 1]])
    members = arborage.compare({"007": line, "=1": line}).members
    assert members["name"].tolist() == ["007", "=1"]
    assert members.dtypes[["rank", "score", "outlier"]].tolist() == ["int64", "float64", "bool"]


def test_score_gives_the_commands_rows_from_files_or_memory(command, cell, files, gold):
    expected = pd.read_csv(io.StringIO(command("score", cell, "--gold", gold, "--metrics", "all", "--csv")))
    assert_frame_equal(arborage.score(cell, gold=gold, metrics="all"), expected, check_dtype=False)
    found = arborage.score([np.loadtxt(file) for file in files], gold=np.loadtxt(gold), metrics=["all"])
    assert_frame_equal(found.filter(like="gold_"), expected.filter(like="gold_"))
    assert set(arborage.score(files[3], gold, diadem_preset=5, diadem_nodes=True)["kind"]) == {"missed", "excess"}


def test_a_pickled_result_still_writes_shows_and_plots(files, tmp_path):
    result = arborage.compare({"<b>": np.loadtxt(files[0]), "other": np.loadtxt(files[3])})
    again = pickle.loads(pickle.dumps(result))
    assert_frame_equal(again.hotspots, result.hotspots)
    assert contents(again.write(tmp_path / "a").parent) == contents(result.write(tmp_path / "b").parent)
    assert np.array_equal(np.loadtxt(tmp_path / "a/inputs/members/other.swc"), np.loadtxt(files[3]))
    assert repr(again) == repr(result) and "<b>" not in again._repr_html_()
    assert (tmp_path / "a/report.html").read_text(encoding="utf-8") in html.unescape(again._repr_html_())
    member, consensus, rings = again.plot(plane="xz", members=["other"], questions=2).collections
    assert len(consensus.get_segments()) == (again.consensus["parent_id"] > 0).sum()
    assert np.allclose(rings.get_offsets(), again.questions[["x", "z"]][:2])
    assert len(member.get_segments()) >= len(np.loadtxt(files[3])) - 1


def test_a_study_gives_the_ranking_and_each_neuron_and_warns_of_a_bad_one(command, tmp_path):
    for seed in (1, 2):
        command("simulate", "-o", tmp_path / f"study/00{seed}", "--members", 3, "--tips", 15, "--seed", seed)
    command("batch", tmp_path / "study", "-o", tmp_path / "command", "--delta", 0.1)
    (tmp_path / "study/bad").mkdir()
    with pytest.warns(arborage.ArborageWarning, match="neuron bad failed"):
        study = arborage.batch(tmp_path / "study", tmp_path / "python", delta=0.1)
    assert_frame_equal(study.ranking, pd.read_csv(tmp_path / "command/ranking.csv"), check_dtype=False)
    assert study["002"].confidence_low == study.neurons["confidence_low"][1] < study["002"].confidence
    assert list(study) == ["001", "002"] and study["002"].confidence == study.neurons["confidence"][1]


def test_the_tree_functions_agree_with_the_matrices():
    a = arborage.MergeTree.from_matrix([[0, 2, 5], [2, 1, 5], [5, 5, 0]], labels="pqr")
    b = arborage.MergeTree.from_matrix([[0, 3, 7], [3, 1, 7], [7, 7, 0]], labels="rqp")
    apart = (a.matrix - b.matrix).abs().max().max()
    assert arborage.interleaving_distance(a, b) == apart == 5
    center = pickle.loads(pickle.dumps(arborage.one_center([a, b])))
    assert max(arborage.interleaving_distance(center, tree) for tree in (a, b)) == apart / 2
    assert arborage.interleaving_distance(a, arborage.geodesic(a, b, 0.2)) == pytest.approx(apart / 5)
    result = arborage.compare([a, b])
    assert result.members["interleaving_distance"].max() == apart / 2 and result.confidence is None
    with pytest.raises(arborage.InputError, match="other labels"):
        arborage.one_center([a, arborage.MergeTree.from_matrix([[0]])])


def test_neither_navis_nor_matplotlib_is_needed_and_the_command_loads_no_pandas(cell):
    script = f"""
import sys
sys.modules.update(navis=None, matplotlib=None)
import arborage.__main__
assert "pandas" not in sys.modules
print(len(arborage.compare({str(cell)!r}).members))
"""
    assert subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout == "4\n"


def test_a_study_of_algorithms_has_the_commands_tables_and_figures(command, tmp_path):
    command("simulate", "--kind", "study", "--members", 2, "--neurons", 3, "--tips", 12, "-o", tmp_path)
    folders, truth = [tmp_path / "tracer-1", tmp_path / "tracer-2"], tmp_path / "truth"
    flags = ["--gold-folder", truth, "--baseline", "tracer-2", "--rank-by", "gold_f1"]
    command("batch", "--algorithms", *folders, *flags, "-o", tmp_path / "command")
    study = arborage.batch(
        algorithms=folders, gold_folder=truth, baseline=folders[1], rank_by="gold_f1", output=tmp_path / "python"
    )
    for name in ("scores", "ranking", "contrasts", "ranks", "changes", "losses", "bias", "sholl", "morphometrics"):
        assert_frame_equal(getattr(study, name), pd.read_csv(tmp_path / f"command/{name}.csv"), check_dtype=False)
    assert (study.verdict["measure"], study.verdict["baseline"]) == ("gold_f1", "tracer-2")
    assert study.figures["bias"].read_bytes() == (tmp_path / "command/bias.svg").read_bytes()
    fresh = arborage.compare([folder / "cell-1.swc" for folder in folders], gold=truth / "cell-1.swc")
    for name in ("gold_errors", "losses", "morphometrics", "sholl"):
        assert_frame_equal(getattr(fresh, name), getattr(study["cell-1"], name))
    with pytest.raises(ValueError, match="there is no measure"):
        arborage.batch(algorithms=folders, rank_by="best", output=tmp_path / "python")


def test_the_tree_functions_take_neurons_and_label_them_as_compare_does(files):
    pair = [navis.read_swc(files[0]), files[3]]
    apart = arborage.interleaving_distance(*pair, tolerance=3)
    assert apart > 0 and apart == pytest.approx(arborage.compare(pair, tolerance=3).distances.iloc[0, 1])
    first, second = arborage.merge_trees(pair, tolerance=3)
    assert (first.matrix - second.matrix).abs().max().max() == pytest.approx(apart)
    assert arborage.interleaving_distance(first, arborage.one_center([first, second])) == pytest.approx(apart / 2)
    to_center = arborage.compare(pair, tolerance=3).members["interleaving_distance"][0]
    assert arborage.interleaving_distance(first, arborage.one_center(pair, tolerance=3)) == pytest.approx(to_center)
    assert arborage.interleaving_distance(first, arborage.geodesic(*pair, 0.2, tolerance=3)) == pytest.approx(apart / 5)
    assert arborage.interleaving_distance(files[0], files[0]) == 0
    [alone] = arborage.merge_trees(files[0])
    assert -alone.matrix.min().min() == pytest.approx(arborage.measure(files[0]).summary["max_path_length"][0])


def test_an_array_votes_as_its_file_does_and_outlives_the_call(command, tmp_path):
    command("simulate", "-o", tmp_path / "cell", "--members", 2, "--tips", 10, "--image")
    stack = tmp_path / "cell/image/stack.tif"
    voxels = tifffile.imread(stack)
    expected = arborage.compare(tmp_path / "cell", image=stack)
    for array in (voxels, np.asfortranarray(voxels.astype(">u2")), voxels.astype(np.float16)):
        result = arborage.compare(tmp_path / "cell", image=array, voxel_size=(1, 1, 2))
        assert result.summary["choices"]["image_vote"] == "counted"
        assert_frame_equal(result.members, expected.members)
    copy = pickle.loads(pickle.dumps(result))
    del result
    copy.write(tmp_path / "report")
    assert np.array_equal(tifffile.imread(tmp_path / "report/inputs/image/image.tif"), voxels)

    def vote(image, **options):
        return arborage.compare(tmp_path / "cell", image=image, **options).summary["choices"]["image_vote"]

    assert [vote(voxels.max(0)), vote(voxels, no_image_vote=True)] == ["projection", "off"]
    with pytest.warns(arborage.ArborageWarning, match="has no vote"):
        assert vote(np.zeros_like(voxels, bool)) == "misfit"
    for bad, error in [(voxels[None], ValueError), (voxels[:0], ValueError), (voxels.astype(complex), TypeError)]:
        with pytest.raises(error, match="`image` must"):
            vote(bad)


def test_a_study_from_before_ranking_csv_opens_with_its_own_tables():
    folder = Path(__file__).parents[2] / "tests/stored/version-0.2/results"
    study = arborage.Study(folder)
    for name in ("leaderboard", "differences"):
        assert_frame_equal(getattr(study, name), pd.read_csv(folder / f"{name}.csv"), check_dtype=False)


def test_a_gold_standard_is_known_by_its_name_among_neurons_in_memory(files):
    neurons = {name: navis.read_swc(file) for name, file in zip(["ann", "bo", "cy", "gold"], files, strict=True)}
    result = arborage.compare(neurons)
    assert list(result.members["name"]) == ["ann", "bo", "cy"]
    assert result.members["gold_score"].between(0.3, 1).all()


def test_patterns_are_expanded_as_a_shell_would(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("tracer-2", "tracer-1", "[a]-1"):
        (tmp_path / name).mkdir()
    arguments = ["batch", "tracer-*", "[a]-?", "none-*", "--pattern=_(.*)"]
    assert expanded(arguments) == ["batch", "tracer-1", "tracer-2", "[a]-1", "none-*", "--pattern=_(.*)"]
