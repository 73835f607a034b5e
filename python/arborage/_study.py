"""Many neurons at once."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from . import _core
from ._calls import Progress, StrPath, flags, warn, working
from ._comparison import Comparison, framed
from ._reports import Stored
from ._tables import frame, study_table


class Plan(NamedTuple):
    study: StrPath | None
    algorithms: list[StrPath]
    gold_folder: StrPath | None
    pattern: str | None
    rank_by: str | None
    baseline: str | None
    missing: str


class Study(Mapping[str, Comparison]):
    """The results that `batch` has written to a folder. By a neuron's name, it gives that neuron's `Comparison`.

    Attributes:
        neurons: A row for each neuron, with the confidence in its consensus, or why it failed.
        warnings: A row for each warning, with its neuron, algorithm and kind.
    """

    __module__ = "arborage"

    def __init__(self, folder: StrPath) -> None:
        self.folder = Path(folder).absolute()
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

    @property
    def leaderboard(self) -> pd.DataFrame:
        """Only results of versions up to 0.3 have it. `ranking` has taken its place."""
        return self._stored_table("leaderboard", "ranking")

    @property
    def differences(self) -> pd.DataFrame:
        """Only results of versions up to 0.3 have it. `contrasts` has taken its place."""
        return self._stored_table("differences", "contrasts")

    def _stored_table(self, name: str, successor: str) -> pd.DataFrame:
        if not (self.folder / f"{name}.csv").exists():
            raise AttributeError(f"{self.folder} has no {name}.csv; use `{successor}`")
        return study_table((self.folder / f"{name}.csv").read_bytes())

    def _file(self, name: str) -> bytes:
        if not (self.folder / name).exists():
            raise AttributeError(f"{self.folder} has no {name}, which needs version 0.3 or later; run the study again")
        return (self.folder / name).read_bytes()

    def _table(self, name: str) -> pd.DataFrame:
        return frame(_core.parse_table(f"{name}.csv", self._file(f"{name}.csv")))

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row for each neuron and algorithm, with its measures, losses and morphometrics."""
        return self._table("scores")

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row for each measure and algorithm, with its mean, its rank and how firm both are."""
        return self._table("ranking")

    @cached_property
    def contrasts(self) -> pd.DataFrame:
        """A row for each measure and pair of algorithms, with their difference and whether it holds."""
        return self._table("contrasts")

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """How often each algorithm takes each rank when the neurons are drawn again."""
        return self._table("ranks")

    @cached_property
    def changes(self) -> pd.DataFrame:
        """Each algorithm against the baseline, or else the leader, on each neuron: the worst change first."""
        return self._table("changes")

    @cached_property
    def losses(self) -> pd.DataFrame:
        """Each algorithm's mean losses by kind, in all and in each region."""
        return self._table("losses")

    @cached_property
    def bias(self) -> pd.DataFrame:
        """Each algorithm's morphometrics as ratios to the gold standards', or else the consensus's."""
        return self._table("bias")

    @cached_property
    def sholl(self) -> pd.DataFrame:
        """Each algorithm's mean Sholl curve, and the reference's."""
        return self._table("sholl")

    @cached_property
    def morphometrics(self) -> pd.DataFrame:
        """Those of each neuron's consensus, with their 80% intervals."""
        return self._table("morphometrics")

    @cached_property
    def verdict(self) -> dict[str, Any]:
        """As in `verdict.json`: the leading `measure`, the `sentences`, and the algorithms `worse_than_baseline`
        and `unchecked`."""
        return dict(json.loads(self._file("verdict.json")))

    @property
    def figures(self) -> dict[str, Path]:
        """The SVG files, by their names without the ending."""
        return {file.stem: file for file in sorted(self.folder.glob("*.svg"))}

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
    study: StrPath | None = None,
    output: StrPath | None = None,
    *,
    algorithms: Iterable[StrPath] | None = None,
    gold_folder: StrPath | None = None,
    rank_by: str | None = None,
    baseline: StrPath | None = None,
    missing: Literal["worst", "skip"] = "worst",
    pattern: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **options: object,
) -> Study:
    """Compares the reconstructions of many neurons, and judges their algorithms, as `arborage batch` does.

    A second call redoes only the neurons that have changed. A neuron that fails gets a warning, and the rest finish.
    Other warnings come grouped by kind and algorithm, and `Study.warnings` has each.

    Args:
        study: A folder with one folder for each neuron, or a manifest.
        output: The folder for the tables, the figures and each neuron's report.
        algorithms: In place of `study`, a folder for each algorithm. Their files are paired by name.
        gold_folder: With those, a folder of gold standards.
        rank_by: The measure that leads: "score", "mean_consistency", or a gold column. "gold_score" if None and there
            are gold standards.
        baseline: The algorithm that the others are set against.
        missing: An absent, empty or unreadable file is the "worst" result. "skip" is for people who were each given
            other neurons.
        pattern: A regular expression whose first group finds the algorithm in a file's name.
        options: The keywords of `compare`, except those that belong to one neuron.
    """
    if output is None:
        raise TypeError("`output` must be given")
    if (study is None) == (algorithms is None) or study is not None and gold_folder is not None:
        raise TypeError("give either `study`, or `algorithms` and perhaps `gold_folder`")
    folders: list[StrPath] = list([algorithms] if isinstance(algorithms, str | os.PathLike) else algorithms or [])
    baseline_name = None if baseline is None else os.fspath(baseline)
    plan = Plan(study, folders, gold_folder, pattern, rank_by, baseline_name, missing)
    with working(threads, progress) as work:
        messages = _core.batch(plan, output, flags(options), work)
    warn(messages)
    return Study(output)
