"""Times Arborage beside other ways to do the same, for `docs/speed.md`. The package must be installed.

    peers.py call FOLDER              `arborage.compare` against the command
    peers.py pyneval FOLDER GOLD      `arborage score` against PyNeval's SSD, which must be on the PATH

`--command` names the program, if it is not the `arborage` on the PATH.
"""

import argparse
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import arborage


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("what", choices=["call", "pyneval"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("gold", type=Path, nargs="?")
    parser.add_argument("--command", default="arborage")
    arguments = parser.parse_args()
    if arguments.what == "call":
        with tempfile.TemporaryDirectory() as made:
            call(arguments.command, arguments.folder, Path(made))
    else:
        pyneval(arguments.command, arguments.folder, arguments.gold or parser.error("pyneval needs GOLD"))
