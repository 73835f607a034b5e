"""Times Arborage beside other ways to do the same, for `docs/speed.md`. The package must be installed.

    peers.py call FOLDER              `arborage.compare` against the command
    peers.py pyneval FOLDER GOLD      `arborage score` against PyNeval's SSD, which must be on the PATH
    peers.py neurom FOLDER            `arborage.measure` against NeuroM, on every SWC file below FOLDER that both take

`--command` names the program, if it is not the `arborage` on the PATH.
"""

import argparse
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import arborage

SHOLL_STEP = 10.0
NEUROM_FEATURES = [
    "total_length",
    "number_of_leaves",
    "number_of_forking_points",
    "number_of_neurites",
    "section_lengths",
    "section_path_distances",
    "section_branch_orders",
    "section_strahler_orders",
    "section_tortuosity",
    "partition_asymmetry",
    "remote_bifurcation_angles",
    "max_radial_distance",
    "total_area",
    "total_volume",
]


def best(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def run(*words: str | Path) -> Callable[[], object]:
    return lambda: subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL)


def call(command: str, folder: Path, scratch: Path) -> None:
    def from_python() -> object:
        result = arborage.compare(folder, progress=False)
        result.write(scratch / "python")
        return result.members

    warnings.simplefilter("ignore", arborage.ArborageWarning)
    rounds = [(best(run(command, "compare", folder, "-o", scratch / "out"), 1), best(from_python, 1)) for _ in range(9)]
    theirs, ours = map(min, zip(*rounds, strict=True))
    print(f"the command {theirs:.3f} s; from Python, with the report and one table, {ours:.3f} s: {ours / theirs:.2f}")


def pyneval(command: str, folder: Path, gold: Path) -> None:
    theirs = best(run("pyneval", "--gold", gold, "--test", *sorted(folder.glob("*.swc")), "--metric", "ssd"), 2)
    print(f"PyNeval's SSD {theirs:.2f} s")
    for flags in ([], ["--metrics=ssd"], ["--metrics=all"]):
        ours = best(run(command, "score", folder, "--gold", gold, *flags), 30)
        print(f"{' '.join(['score', *flags]):<22}{1000 * ours:6.1f} ms: {theirs / ours:.0f} times as fast")


def with_neurom(file: Path, step: float) -> list[object]:
    """The figures of the tables `summary`, `branches` and `sholl` that NeuroM has."""
    import neurom

    cell = neurom.load_morphology(file)
    figures = [neurom.get(feature, cell) for feature in NEUROM_FEATURES]
    return [*figures, neurom.get("sholl_frequency", cell, step_size=step)]


def neurom(folder: Path) -> None:
    def with_arborage(threads: int | None) -> object:
        result = arborage.measure(files, sholl_step=SHOLL_STEP, threads=threads, progress=False)
        return result.summary, result.branches, result.sholl

    warnings.simplefilter("ignore")
    files, theirs, found = [], 0.0, sorted(folder.rglob("*.swc"))
    for file in found:
        try:
            theirs += best(partial(with_neurom, file, SHOLL_STEP), 1)
        except Exception as error:  # noqa: BLE001 - MorphIO and NeuroM raise many kinds, for files that are not standard
            print(f"NeuroM refuses {file.name}: {type(error).__name__}")
        else:
            files.append(file)
    print(f"NeuroM {theirs:.2f} s for {len(files)} of {len(found)} files")
    for name, threads in [("one thread", 1), ("all threads", None)]:
        ours = best(partial(with_arborage, threads), 5)
        print(f"Arborage, {name}: {1000 * ours:.1f} ms, {theirs / ours:.0f} times as fast")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("what", choices=["call", "pyneval", "neurom"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("gold", type=Path, nargs="?")
    parser.add_argument("--command", default="arborage")
    arguments = parser.parse_args()
    if arguments.what == "call":
        with tempfile.TemporaryDirectory() as made:
            call(arguments.command, arguments.folder, Path(made))
    elif arguments.what == "neurom":
        neurom(arguments.folder)
    else:
        pyneval(arguments.command, arguments.folder, arguments.gold or parser.error("pyneval needs GOLD"))
