"""The morphometrics of any neurons."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from . import _core
from ._analysis import Triple, Unit, prepared
from ._calls import Progress, flags, warn, working
from ._tables import frame


class Measurements:
    """The result of `measure`. Each table is that of `arborage measure --table`, and is made when it is first used."""

    __module__ = "arborage"

    def __init__(self, found: _core.Measurements) -> None:
        self._found = found

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each neuron: its length, tips, forks and more."""
        return frame(self._found.table("summary"))

    @cached_property
    def sholl(self) -> pd.DataFrame:
        """The crossings of spheres around each soma."""
        return frame(self._found.table("sholl"))

    @cached_property
    def barcode(self) -> pd.DataFrame:
        """The bars of each merge tree, as path lengths from the soma."""
        return frame(self._found.table("barcode"))

    @cached_property
    def branches(self) -> pd.DataFrame:
        """A row for each stretch between the soma, forks and tips."""
        return frame(self._found.table("branches"))

    @cached_property
    def distances(self) -> pd.DataFrame:
        """The 1-Wasserstein distance between each two barcodes."""
        return frame(self._found.table("distances"))

    @property
    def odd_one_out(self) -> str | None:
        """The `file` whose median distance to the others is the largest; None among fewer than three, or in a tie."""
        return next(iter(self.distances["odd_one_out"].dropna()), None)

    @property
    def warnings(self) -> list[str]:
        """Repairs, and reasons to doubt a figure."""
        return self._found.warnings()

    def __repr__(self) -> str:
        return repr(self.summary)

    def _repr_html_(self) -> str:
        return self.summary.to_html(max_rows=60)


def measure(
    neurons: Any,
    *,
    sholl_step: float | None = None,
    types: str | int | Sequence[str | int] | None = None,
    prune: float | None = None,
    join_gap: float | None = None,
    soma: Triple | None = None,
    scale: Triple | None = None,
    unit: Unit | None = None,
    parts: Literal["members", "pieces"] | None = None,
    strict: bool = False,
    skip_bad: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> Measurements:
    """Measures any neurons, as `arborage measure` does. They need not be one neuron, and each keeps its own soma.

    Args:
        neurons: One, or several as for `compare`.
        sholl_step: The distance between Sholl's spheres. If None, a round one that suits the usual neuron.
        join_gap: Fragments this close are joined. If None, none are.
        soma: Where to root the neuron, in its own coordinates. If None, at its own soma.

    The other keywords, the exceptions and the warnings are those of `compare`.
    """
    options = dict(locals())
    for name in ("neurons", "threads", "progress"):
        del options[name]
    given, _ = prepared(neurons, None, options, gold_leads=False)
    with working(threads, progress) as work:
        result = Measurements(_core.measure(given, flags(options), work))
    warn(result.warnings)
    return result
