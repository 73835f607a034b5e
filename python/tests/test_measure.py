"""`measure` against NeuroM and navis, with the differences that docs/morphometrics.md lists."""

import io

import navis
import neurom
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import arborage

STEP = 10


@pytest.fixture(scope="module")
def measured(gold):
    return arborage.measure(gold, sholl_step=STEP)


def same(ours, theirs):
    return np.sort(np.asarray(ours, float)) == pytest.approx(np.sort(np.asarray(theirs, float)), rel=1e-4)


def test_navis_gives_the_same_figures(gold, measured):
    neuron, summary = navis.read_swc(gold), measured.summary.iloc[0]
    assert summary["cable_length"] == pytest.approx(neuron.cable_length, rel=1e-5)
    assert (summary["tips"], summary["forks"]) == (neuron.n_leafs, neuron.n_branches)
    assert same(measured.branches["length"], [navis.segment_length(neuron, own) for own in neuron.small_segments])
    strahler = navis.strahler_index(neuron).nodes.set_index("node_id")["strahler_index"]
    assert list(measured.branches["strahler"]) == list(strahler[measured.branches["node_id"]])
    bars = navis.persistence_points(neuron)
    assert same(measured.barcode["start"], bars["birth"]) and same(measured.barcode["end"], bars["death"])


def test_neurom_gives_the_same_figures_once_each_stem_starts_at_the_soma(gold, measured, tmp_path):
    nodes = np.loadtxt(gold)
    stems = np.flatnonzero(nodes[:, 6] == 1)
    first_edges = np.linalg.norm(nodes[stems, 2:5] - nodes[0, 2:5], axis=1).sum()
    summary = measured.summary.iloc[0]
    assert summary["cable_length"] - first_edges == pytest.approx(neurom.get("total_length", neurom.load_morphology(gold)), 1e-5)

    starts = nodes[stems].copy()
    starts[:, 0], starts[:, 2:5] = len(nodes) + 1 + np.arange(len(stems)), nodes[0, 2:5]
    nodes[stems, 6] = starts[:, 0]
    np.savetxt(tmp_path / "from-soma.swc", np.r_[nodes[:1], starts, nodes[1:]], fmt="%d %d %f %f %f %f %d")
    cell = neurom.load_morphology(tmp_path / "from-soma.swc")

    def theirs(feature, **options):
        return neurom.get(feature, cell, **options)

    expected = {
        "cable_length": theirs("total_length"),
        "tips": theirs("number_of_leaves"),
        "forks": theirs("number_of_forking_points"),
        "stems": theirs("number_of_neurites"),
        "max_path_length": max(theirs("terminal_path_lengths")),
        "max_order": max(theirs("section_branch_orders")),
        "strahler": max(theirs("section_strahler_orders")),
        "branches": theirs("number_of_sections"),
        "mean_tortuosity": np.mean(theirs("section_tortuosity")),
        "mean_fork_angle": np.degrees(np.mean(theirs("remote_bifurcation_angles"))),
        "max_distance": theirs("max_radial_distance"),
        "size_x": theirs("total_width"),
        "size_y": theirs("total_height"),
        "size_z": theirs("total_depth"),
        "mean_branch_length": np.mean(theirs("section_lengths")),
        "surface_area": theirs("total_area"),
        "volume": theirs("total_volume"),
    }
    assert summary[list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)
    # It counts the sections on each side, which is the same where no fork has three.
    assert summary["mean_asymmetry"] == pytest.approx(np.mean(theirs("partition_asymmetry", method="uylings")), abs=0.02)
    for column, feature in [("length", "lengths"), ("order", "branch_orders"), ("path_length", "path_distances")]:
        assert same(measured.branches[column], theirs(f"section_{feature}"))
    # It misses an edge that dips into a sphere and out again.
    more = measured.sholl["crossings"] - theirs("sholl_crossings", radii=list(measured.sholl["radius"]))
    assert set(more) <= {0, 2} and (more == 0).mean() > 0.8


def test_each_table_is_the_commands_and_neurons_may_come_from_memory(cell, files, command):
    result = arborage.measure(cell, types="dendrite", prune=5)
    for table in ("summary", "sholl", "barcode", "branches", "distances"):
        printed = command("measure", cell, "--types", "dendrite", "--prune", 5, "--table", table, "--csv")
        assert_frame_equal(getattr(result, table), pd.read_csv(io.StringIO(printed)), check_dtype=False)
    halved = np.loadtxt(files[0]) * [1, 1, 0.5, 0.5, 0.5, 1, 1]
    in_memory = arborage.measure({"a": navis.read_swc(files[0]), "b": files[1], "small": halved})
    assert in_memory.odd_one_out == "small"
    assert in_memory.summary["cable_length"][0] == pytest.approx(2 * in_memory.summary["cable_length"][2], rel=1e-5)
