"""Many neurons at once."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path

import pandas as pd

from . import _core
from ._calls import Progress, StrPath, flags, warn, working
from ._comparison import Comparison, framed
from ._reports import Stored
from ._tables import study_table


class Study(Mapping[str, Comparison]):
    """The results that `batch` has written to a folder. By a neuron's name, it gives that neuron's `Comparison`.

    Attributes:
        leaderboard: A row for each algorithm, the best first.
        differences: Each algorithm's lead over each other, and whether it holds.
        neurons: A row for each neuron, with the confidence in its consensus, or why it failed.
        warnings: A row for each warning, with its neuron, algorithm and kind.
    """

    __module__ = "arborage"

    def __init__(self, folder: StrPath) -> None:
        self.folder = Path(folder).absolute()
        self.leaderboard: pd.DataFrame = study_table((self.folder / "leaderboard.csv").read_bytes())
        self.differences: pd.DataFrame = study_table((self.folder / "differences.csv").read_bytes())
        self.neurons: pd.DataFrame = study_table((self.folder / "neurons.csv").read_bytes())
        self._finished: list[str] = list(self.neurons["neuron"][self.neurons["status"] == "ok"])

    @cached_property
    def warnings(self) -> pd.DataFrame:
        file = self.folder / "warnings.csv"
        if file.exists():
            return study_table(file.read_bytes())
        # Before version 0.3 only each neuron's report had its warnings, with no kinds.
        rows = [{"neuron": neuron, "message": message} for neuron in self for message in self[neuron].warnings]
        return pd.DataFrame(rows, columns=["neuron", "algorithm", "kind", "message"])

    def __getitem__(self, neuron: str) -> Comparison:
        if neuron not in self._finished:
            raise KeyError(neuron)
        row = self.neurons[self.neurons["neuron"] == neuron].iloc[0]
        return Comparison(Stored.read(self.folder / row.get("folder", neuron)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._finished)

    def __len__(self) -> int:
        return len(self._finished)

    def __repr__(self) -> str:
        return f"Study({str(self.folder)!r}), with {len(self)} of {len(self.neurons)} neurons finished"

    def _repr_html_(self) -> str:
        return framed((self.folder / "report.html").read_text(encoding="utf-8"))


def batch(
    study: StrPath,
    output: StrPath,
    *,
    pattern: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **options: object,
) -> Study:
    """Compares the reconstructions of many neurons, and ranks the algorithms across them, as `arborage batch` does.

    A second call redoes only the neurons that have changed. A neuron that fails gets a warning, and the rest finish.
    Other warnings come grouped by kind and algorithm, and `Study.warnings` has each.

    Args:
        study: A folder with one folder for each neuron, or a manifest.
        output: The folder for the leaderboard and each neuron's report.
        pattern: A regular expression whose first group finds the algorithm in a file's name.
        options: The keywords of `compare`, except those that belong to one neuron.
    """
    with working(threads, progress) as work:
        messages = _core.batch(study, output, pattern, flags(options), work)
    warn(messages)
    return Study(output)
