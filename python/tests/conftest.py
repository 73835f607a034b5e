import subprocess
import sys

import matplotlib
import pytest

matplotlib.use("agg")


def run_command(*arguments):
    words = [sys.executable, "-m", "arborage", *map(str, arguments)]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="session")
def command():
    return run_command


@pytest.fixture(scope="session")
def cell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made") / "cell"
    run_command("simulate", "-o", folder, "--members", 4, "--tips", 25)
    return folder


@pytest.fixture(scope="session")
def files(cell):
    return sorted(cell.glob("*.swc"))


@pytest.fixture(scope="session")
def gold(cell):
    return cell / "truth/gold.swc"
