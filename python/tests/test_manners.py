"""Exceptions, warnings, progress, interrupts and threads."""

import multiprocessing
import signal
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import arborage

LINE = np.array([[1, 1, 0, 0, 0, 1, -1], [2, 3, 10, 0, 0, 1, 1], [3, 3, 20, 5, 0, 1, 2]], float)


def changed(row, column, value):
    array = LINE.astype(object)
    array[row, column] = value
    return array


@pytest.fixture(scope="module")
def large(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("large") / "cell"
    command("simulate", "-o", folder, "--members", 4, "--tips", 4000)
    return folder


@pytest.mark.parametrize(
    ("member", "cause"),
    [
        (LINE[:, :6], r"odd: has the shape \(3, 6\)"),
        (LINE[0], r"odd: has the shape \(7,\)"),
        ([[1, 2], [3]], "odd: has the shape"),
        (LINE[:0], "odd: has no data rows"),
        (changed(1, 3, np.nan), 'odd:2: y is "NaN", which is not finite'),
        (changed(2, 2, 1e300), "odd:3: a coordinate is beyond"),
        (changed(2, 2, "left"), "odd:3: x is left, which is not a number"),
        (changed(1, 0, 1.5), "odd:2: the id is 1.5"),
        (changed(1, 0, np.inf), "odd:2: the id is inf"),
        (changed(2, 0, 2), "odd:3: id 2 is already on line 2"),
        (pd.DataFrame({"x": [0]}), "odd: has no column node_id"),
    ],
)
def test_a_bad_member_is_named_with_its_row_and_cause(member, cause):
    with pytest.raises(arborage.InputError, match=cause):
        arborage.compare({"sound": LINE, "odd": member})


def test_a_missing_parent_or_a_cycle_is_repaired_with_a_warning_at_the_call_unless_strict():
    for member, cause in [(changed(2, 6, 99), "odd:3: the parent of node 3"), (changed(0, 6, 3), "on a cycle")]:
        with pytest.warns(arborage.ArborageWarning, match=cause) as caught:
            arborage.compare({"sound": LINE, "odd": member})
        assert caught[0].filename == __file__
        with pytest.raises(arborage.InputError, match="`strict` forbids"):
            arborage.compare([LINE, member], strict=True)


def test_other_mistakes_raise_what_python_users_expect(tmp_path):
    for kind, cause, members, options in [
        (FileNotFoundError, "absent.swc", [tmp_path / "absent.swc"], {}),
        (TypeError, "member-2: expected a path", [LINE, 7], {}),
        (ValueError, "`tolerance` must be", [LINE], {"tolerance": -1}),
        (ValueError, '`method` cannot be "best": expected one of robust, paper', [LINE], {"method": "best"}),
        (ValueError, "`soma` cannot be", [LINE], {"soma": (1, 2)}),
        (TypeError, "diadem_size", [LINE], {"diadem": {"size": 1}}),
        (arborage.InputError, "no member", [], {}),
        (arborage.InputError, "answers:2: ", [LINE], {"answers": pd.DataFrame({"path": ["1"], "answer": ["yes"]})}),
    ]:
        with pytest.raises(kind, match=cause):
            arborage.compare(members, **options)
    result = arborage.compare([LINE])
    assert not hasattr(result, "nodes")
    (tmp_path / "members.csv").write_text("mine")
    with pytest.raises(OSError, match="not from an earlier run"):
        result.write(tmp_path)


def test_other_threads_run_while_it_works_and_progress_rises(large):
    steps, asked, answered = [], threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: asked.wait() and answered.set())
    other.start()

    def progress(done, what):
        steps.append((done, answered.is_set()))
        asked.set()

    # With this, the other thread gets its turn only when the interpreter is let go.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        arborage.compare(large, progress=progress, threads=1)
    finally:
        sys.setswitchinterval(usual)
        asked.set()
    assert steps == sorted(steps) and steps[-1][0] > steps[0][0] and steps[-1][1]


def test_a_bar_shows_on_long_work_and_is_wiped(large, capsys, monkeypatch):
    monkeypatch.setattr("arborage._calls._PATIENCE", 0)
    arborage.compare(large, progress=True)
    shown = capsys.readouterr().err
    assert "[==" in shown and shown.endswith(" \r")


@pytest.fixture
def interruptible():
    # A job started in the background inherits SIGINT as ignored, and Python then installs no handler.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_stops_it(large, interruptible):
    steps = []
    # The signal comes from another thread, so it is the waiting call that must notice it.
    interrupt = threading.Thread(target=signal.raise_signal, args=[signal.SIGINT])

    def progress(done, what):
        steps.append(what)
        if len(steps) == 1:
            interrupt.start()

    with pytest.raises(KeyboardInterrupt):
        arborage.compare(large, progress=progress, threads=1)
    assert "consistency" not in steps


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_it_works_in_the_children_of_a_fork(files):
    expected = arborage.compare(files)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(arborage.compare, [files]).get(120).confidence == expected.confidence


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_view_hands_the_viewer_a_report_and_passes_on_its_failure(tmp_path, monkeypatch):
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    result = arborage.compare([LINE, LINE])
    with pytest.raises(RuntimeError, match="pip install"):
        result.view()
    program = tmp_path / "arborage-view"
    program.write_text('#!/bin/sh\n[ "$2" = --review ] && [ -f "$3/summary.json" ] || { echo no display >&2; exit 1; }')
    program.chmod(0o755)
    assert result.view(tmp_path / "report", review=True).process.wait() == 0
    with pytest.raises(RuntimeError, match="no display"):
        result.view(tmp_path / "report")
