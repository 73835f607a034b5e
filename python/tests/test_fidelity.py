"""Nothing that goes in is lost or changed: answers, members, ids, somata and units."""

import pickle
import shutil
from pathlib import Path

import navis
import numpy as np
import pandas as pd
import pytest

import arborage

COLUMNS = ["node_id", "label", "x", "y", "z", "radius", "parent_id"]
STORED = Path(__file__).parents[2] / "tests/stored/version-0.2"


@pytest.fixture
def tables(files):
    whole = dict.fromkeys(["node_id", "label", "parent_id"], "int64")
    return [pd.DataFrame(np.loadtxt(file), columns=COLUMNS).astype(whole) for file in files]


def scaled(table, factor):
    return table.assign(**{column: table[column] * factor for column in ["x", "y", "z", "radius"]})


def test_what_version_0_2_pickled_and_wrote_opens_whole(tmp_path):
    result = pickle.loads((STORED / "result.pickle").read_bytes())
    assert result.confidence == 0.858 and list(result.members["name"]) == ["tracer-1", "tracer-2", "tracer-3"]
    assert result.to_navis().n_nodes == len(result.consensus) and result.distances.shape == (3, 3)
    result.write(tmp_path / "report")
    again = arborage.compare(tmp_path / "report/inputs/members", answers=STORED / "answers.csv")
    assert again.summary["consensus"]["cable_length"] == pytest.approx(result.summary["consensus"]["cable_length"], 0.01)
    study = arborage.Study(STORED / "results")
    assert study["first"].summary["review"]["answers"] == 4 and set(study.warnings["neuron"]) == {"first", "second"}


def test_what_version_0_3_pickled_and_wrote_opens_whole(tmp_path):
    stored = STORED.with_name("version-0.3")
    result = pickle.loads((stored / "result.pickle").read_bytes())
    assert result.confidence == 0.8022 and result.summary["review"]["answers"] == 3
    assert result.members["mean_consensus_consistency"][2] == pytest.approx(0.7525, abs=1e-4)
    assert len(result.center) > 0 and len(result.losses) > 0
    result.write(tmp_path / "report")
    again = arborage.compare(tmp_path / "report/inputs/members", answers=stored / "study/first/answers.csv")
    assert again.summary["consensus"]["cable_length"] == pytest.approx(result.summary["consensus"]["cable_length"], 0.01)
    assert arborage.Study(stored / "results")["first"].summary["review"]["answers"] == 3


def test_an_unpickled_result_leaves_the_members_in_its_report(tables, tmp_path):
    arborage.compare(tables).write(tmp_path)
    pickle.loads(pickle.dumps(arborage.compare(tmp_path / "inputs/members", tolerance=3))).write(tmp_path)
    assert len(list((tmp_path / "inputs/members").iterdir())) == len(tables)


def test_a_bundle_has_the_files_that_were_analysed(cell, tmp_path):
    copy = shutil.copytree(cell, tmp_path / "cell")
    result = arborage.compare(copy, bundle=True)
    (copy / "tracer-1.swc").write_text("changed since")
    result.write(tmp_path / "report")
    assert (tmp_path / "report/inputs/members/tracer-1.swc").read_bytes() == (cell / "tracer-1.swc").read_bytes()


def test_typed_answers_are_written_and_replaced_only_by_a_report_that_has_them(tables, tmp_path):
    result = arborage.compare(tables)
    for row, answer in enumerate(["yes", 12.5]):
        result.questions.loc[row, "answer"] = answer
        result.write(tmp_path)
    assert list(pd.read_csv(tmp_path / "questions.csv")["answer"][:2]) == ["yes", "12.5"]
    with pytest.raises(OSError, match="it holds answers"):
        arborage.compare(tables).write(tmp_path)
    arborage.compare(tables, answers=result.questions).write(tmp_path)
    with pytest.warns(arborage.ArborageWarning, match="has the earlier report's answers"):
        arborage.compare(tables).write(tmp_path)


def test_ones_and_zeros_in_a_table_are_yes_and_no(tables):
    questions = arborage.compare(tables).questions.head(2)
    flags, words = (arborage.compare(tables, answers=questions.assign(answer=own)) for own in ([1, 0], ["yes", "no"]))
    assert flags.consensus.equals(words.consensus)


def test_a_study_warns_once_for_each_kind_and_algorithm(cell, tmp_path):
    for neuron in ["a", "b"]:
        shutil.copytree(cell, tmp_path / "study" / neuron)
        (tmp_path / "study" / neuron / "tracer-2.swc").write_text("")
    with pytest.warns(arborage.ArborageWarning, match="tracer-2: skipped, in 2 of 2 neurons"):
        study = arborage.batch(tmp_path / "study", tmp_path / "results", skip_bad=True)
    assert list(study.warnings.query("kind == 'skipped'")["neuron"]) == ["a", "b"]
    assert study["a"].warnings[0].startswith("skipped")


def test_a_name_changes_nothing(tables, tmp_path):
    plain = arborage.compare(dict(zip("abcd", tables)), gold=tables[0])
    odd = arborage.compare(dict(zip(["other", "file", "gold", "<b>: x"], tables)), gold=tables[0])
    assert np.array_equal(odd.distances.to_numpy(), plain.distances.to_numpy())
    assert list(odd.distances.columns) == list(odd.members["name"])
    assert list(odd.members["vote"]) == list(plain.members["vote"])
    odd.write(tmp_path)
    assert (tmp_path / "inputs/members/_b__ x.swc").exists()


def test_skip_bad_passes_over_a_bad_member_in_any_form(tables, files, tmp_path):
    (tmp_path / "empty.swc").write_text("")
    bad = {"file": tmp_path / "empty.swc", "words": tables[0].assign(x="east"), "twice": tables[0].assign(node_id=1)}
    result = arborage.compare({"a": files[0], **bad, "b": tables[1]}, skip_bad=True)
    assert list(result.members["error"].notna()) == [False, False, True, True, True]
    assert "words:1: x is east" in result.warnings[1]
    with pytest.raises(arborage.InputError, match="no data rows"):
        arborage.compare(bad, skip_bad=True)


def test_ids_past_53_bits_stay_exact_or_are_refused(tables):
    big = 720575940600000001
    parents = [pd.Series([up + big if up > 0 else None for up in own["parent_id"]], dtype=object) for own in tables]
    large = [own.assign(node_id=own["node_id"] + big, parent_id=ups) for own, ups in zip(tables, parents)]
    assert list(arborage.compare(large).hotspots["node_id"] - big) == list(arborage.compare(tables).hotspots["node_id"])
    with pytest.raises(arborage.InputError, match="not exact as a float"):
        arborage.compare([own.astype({"parent_id": float}) for own in large])


def test_navis_neurons_keep_their_soma_id_and_units(tables):
    neurons = [navis.TreeNeuron(own.copy(), id=100 + place, units="8 nm") for place, own in enumerate(tables[:1] * 2)]
    for neuron in neurons:
        neuron.soma = 20
    result = arborage.compare(neurons)
    consensus = result.to_navis()
    assert list(result.members["name"]) == ["100", "101"]
    assert np.ravel(consensus.soma_pos) == pytest.approx(np.ravel(neurons[0].soma_pos), abs=1e-3)
    for options in [{}, {"scale": (1, 1, 1)}]:
        result = arborage.compare(neurons, **options)
        assert result.to_navis().convert_units("um").cable_length == pytest.approx(result.members["cable_length"][0], 1e-4)


def test_a_files_own_unit_counts_beside_navis_and_reaches_navis(tmp_path):
    nodes = "<node id='1' x='10' y='10' z='10'/><node id='2' x='110' y='10' z='10'/>"
    thing = f"<thing><nodes>{nodes}</nodes><edges><edge source='1' target='2'/></edges></thing>"
    file = tmp_path / "a.nml"
    file.write_text(f"<things><parameters><scale x='11' y='11' z='25'/></parameters>{thing}</things>")
    line = pd.DataFrame({"node_id": [1, 2], "parent_id": [-1, 1], "x": [110.0, 1210.0], "y": 110.0, "z": 250.0})
    result = arborage.compare([navis.TreeNeuron(line, units="nm"), file])
    assert list(result.members["cable_length"]) == pytest.approx([1.1, 1.1])
    assert list(arborage.compare(file).to_navis().units_xyz.to("nm").magnitude) == pytest.approx([11, 11, 25])


def test_diadem_is_measured_in_the_gold_standards_unit_whatever_the_order(tables):
    first = navis.TreeNeuron(tables[0], units="um", name="a")
    second = navis.TreeNeuron(scaled(tables[1], 1000), units="nm", name="b")
    gold = navis.TreeNeuron(tables[2], units="um")
    expected = arborage.score({"a": tables[0], "b": tables[1]}, tables[2], diadem_preset=5)["gold_diadem"]
    for members in [[first, second], [second, first]]:
        scores = arborage.score(members, gold, diadem_preset=5)
        compared = arborage.compare(members, gold, diadem_preset=5).members
        for table in [scores, compared]:
            assert list(table.sort_values("file")["gold_diadem"]) == pytest.approx(list(expected))
