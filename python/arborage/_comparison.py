"""What `compare` finds."""

import html
import json
import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from . import _core, _tables
from ._calls import StrPath, warn
from ._images import SavedImage
from ._reports import Stored
from ._viewer import Viewer, find_viewer, open_viewer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROBUST = "neurons under the robust method"
_NEURONS = "neurons, and version 0.3 or later"
_Content = TypeVar("_Content")


def _present(content: _Content | None, name: str, needs: str) -> _Content:
    if content is None:
        raise AttributeError(f"this result has no {name}, which needs {needs}")
    return content


class Comparison:
    """The result of `compare`. Each table has the columns of the report's CSV file of that name, and is made when it
    is first used. It shows its report in a notebook, and can be pickled.
    """

    __module__ = "arborage"

    # The micrometres in a unit along each axis, in a result that version 0.2 pickled. Later summaries have the unit.
    _unit: list[float] | None = None

    def __init__(self, report: _core.Analysis | Stored, image: SavedImage | None = None) -> None:
        self._report = report
        # The analysis reads its file for as long as it lives.
        self._image = image

    def _file(self, name: str, needs: str = "") -> bytes:
        return _present(self._report.file_bytes(name), name, needs)

    def _table(self, name: str, needs: str = "") -> pd.DataFrame:
        return _tables.frame(_present(self._report.table(f"{name}.csv"), f"{name}.csv", needs))

    def _matrix(self, name: str) -> pd.DataFrame:
        return _tables.matrix(self._file(f"{name}.csv"))

    @cached_property
    def members(self) -> pd.DataFrame:
        """A row for each reconstruction, in the order given, with its `rank` and `score`."""
        return self._table("members")

    @cached_property
    def questions(self) -> pd.DataFrame:
        """What to ask a proofreader, the most valuable first. Fill in `answer`, and give it to `compare`."""
        return self._table("questions", _ROBUST)

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        """Where single members lack cable, have extra cable or are joined otherwise, the worst first."""
        return self._table("hotspots", _ROBUST)

    @cached_property
    def consensus(self) -> pd.DataFrame:
        """The neuron that the members vote for, as nodes that `navis.TreeNeuron` takes, each with its confidence."""
        nodes = _tables.nodes(self._file("consensus.swc", _ROBUST))
        return nodes.merge(self._table("consensus-support"), on="node_id", how="left")

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """For each node of each member, the chance that it is right, and its consistency."""
        return self._table("nodes", "per_node=True")

    @cached_property
    def gold(self) -> pd.DataFrame:
        """The consensus, and then each member, against the gold standard."""
        return self._table("gold", "`gold`")

    @cached_property
    def gold_errors(self) -> pd.DataFrame:
        """Where each member has missing, extra, rewired or broken cable against the gold standard, the largest first."""
        return self._table("gold-errors", "`gold`, and version 0.3 or later")

    @cached_property
    def losses(self) -> pd.DataFrame:
        """What each member loses in each region of the gold standard, or else of the consensus. `members` has the sums."""
        return self._table("losses", "`gold` or a consensus of several members, and version 0.3 or later")

    @cached_property
    def morphometrics(self) -> pd.DataFrame:
        """Those of the consensus with their 80% intervals, of the gold standard, and of each member."""
        return self._table("morphometrics", _NEURONS)

    @cached_property
    def sholl(self) -> pd.DataFrame:
        """Their crossings of the same spheres."""
        return self._table("sholl", _NEURONS)

    @cached_property
    def diadem(self) -> pd.DataFrame:
        """The forks and tips that lower their DIADEM scores."""
        return self._table("diadem", "`gold` and the metric 'diadem'")

    @cached_property
    def consistency(self) -> pd.DataFrame:
        """Each member's least consistent branches, the worst first. `members` has its `mean_consistency`."""
        return self._table("consistency", "version 0.4 or later")

    @cached_property
    def vertices(self) -> pd.DataFrame:
        """Each labelled fork and tip of each member, with its consistency."""
        return self._table("vertices")

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The edges between those."""
        return self._table("edges")

    @cached_property
    def center(self) -> pd.DataFrame:
        """The vertices of the 1-center, the merge tree in the middle of the members'."""
        return self._table("center")

    @cached_property
    def suggestions(self) -> pd.DataFrame:
        """Swaps of two labels that would lower the variation."""
        return self._table("suggestions", "the paper's method")

    @cached_property
    def distances(self) -> pd.DataFrame:
        """The interleaving distance between each two members."""
        return self._matrix("distances")

    @cached_property
    def mean_distances(self) -> pd.DataFrame:
        """The mean disagreement between each two members."""
        return self._matrix("mean-distances")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The parameters and the automatic choices, as in `summary.json`."""
        return dict(json.loads(self._file("summary.json")))

    @property
    def confidence(self) -> float | None:
        """The score that the consensus is expected to get against a gold standard, from 0 to 1."""
        confidence: float | None = (self.summary["consensus"] or {}).get("confidence")
        return confidence

    @property
    def confidence_low(self) -> float | None:
        """The score is below this about one time in ten."""
        low: float | None = (self.summary["consensus"] or {}).get("confidence_low")
        return low

    @property
    def confidence_high(self) -> float | None:
        """The score is above this about one time in ten."""
        high: float | None = (self.summary["consensus"] or {}).get("confidence_high")
        return high

    @property
    def warnings(self) -> list[str]:
        """Repairs, outliers and reasons to doubt the result."""
        return self._report.warnings()

    def to_navis(self) -> Any:
        """The consensus as a `navis.TreeNeuron`, with its soma, and its units if any member stated them."""
        import navis

        unit, scale = self.summary["choices"].get("unit"), self.summary["parameters"]["scale"]
        units = [f"{side} {unit}" for side in scale] if unit else [f"{side} um" for side in self._unit or []]
        nodes = self.consensus.copy()
        soma = int(nodes["node_id"].iloc[0])
        return navis.TreeNeuron(nodes, name="consensus", soma=soma, units=units[0] if len(set(units)) == 1 else units or None)

    def _typed_answers(self) -> dict[str, str]:
        """What was filled into `questions`, by path. A table that was never asked for has nothing."""
        if "questions" not in vars(self) or not {"path", "answer"} <= set(self.questions.columns):
            return {}
        rows = self.questions.dropna(subset=["path", "answer"])
        return {str(path).strip(): str(answer) for path, answer in zip(rows["path"], rows["answer"]) if answer != ""}

    def write(self, folder: StrPath) -> Path:
        """Writes the report that the command would, and gives the path of its page.

        Members from memory are stored in it too, and so is what was filled into `questions`. It replaces an earlier
        report, and no other file.
        """
        if typed := self._typed_answers():
            files = {name: self._file(name) for name in self._report.file_names()}
            files["questions.csv"] = _tables.with_answers(files["questions.csv"], typed)
            warn(_core.write_files(list(files.items()), folder))
        else:
            warn(self._report.write(folder))
        return Path(folder) / "report.html"

    def view(self, folder: StrPath | None = None, *, review: bool = False) -> Viewer:
        """Opens the 3D viewer, which the package `arborage-viewer` has, and returns at once.

        The report is written to `folder`, or to a new temporary one. That is kept, since a review saves its answers
        there. With `review`, the viewer starts at the first question.
        """
        program = find_viewer()
        page = self.write(folder or tempfile.mkdtemp(prefix="arborage-"))
        return open_viewer(program, page.parent, review)

    def plot(
        self, ax: "Axes | None" = None, *, plane: str = "xy", members: bool | Sequence[str] = False, questions: int = 5
    ) -> "Axes":
        """Draws the consensus coloured by confidence, or else the 1-center by mean consistency, with matplotlib.

        Args:
            ax: Where to draw; a new figure if None.
            plane: The two axes to show.
            members: Whether to draw the members behind it in grey, or the names of those to draw.
            questions: How many of the first questions to mark.
        """
        from ._plot import draw

        segments = self._report.segments() if members else []
        cables = {name: np.frombuffer(ends).reshape(-1, 2, 3) for name, ends in segments}
        names = list(cables) if isinstance(members, bool) else [members] if isinstance(members, str) else members
        if unknown := [name for name in names if name not in cables]:
            raise ValueError(f"{unknown[0]!r} is not among the members that can be drawn: {list(cables)}")
        behind = [cables[name] for name in names]
        if self.confidence is None:
            nodes = self.center.rename(columns={"vertex": "node_id", "parent": "parent_id", "mean": "consistency"})
            return draw(ax, nodes, "consistency", plane, behind, None)
        return draw(ax, self.consensus, "confidence", plane, behind, self.questions.head(questions))

    def __repr__(self) -> str:
        return self._report.account().rstrip()

    def _repr_html_(self) -> str:
        return framed(self._file("report.html").decode())

    def __getstate__(self) -> dict[str, Any]:
        stored = self._report if isinstance(self._report, Stored) else Stored.of(self._report)
        return vars(self) | {"_report": stored, "_image": None}


def framed(page: str) -> str:
    """A whole page for a notebook, where its styles must not reach the cells around it."""
    style = "width: 100%; height: 720px; border: 1px solid #ddd; background: white"
    # Without allow-same-origin, its script cannot reach the notebook either.
    attributes = f'sandbox="allow-scripts allow-downloads" title="Arborage report" style="{style}"'
    return f'<div><iframe {attributes} srcdoc="{html.escape(page)}"></iframe></div>'
