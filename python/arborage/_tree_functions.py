"""The functions of Yan et al., on labelled merge trees or on tracings of one neuron."""

from collections.abc import Mapping
from typing import Any

from . import _core, _members
from ._analysis import prepared
from ._calls import flags, warn, working
from ._trees import MergeTree


def _compared(neurons: Any, options: dict[str, Any]) -> _core.Analysis:
    options = {"skip_bad": False, "unit": None, "scale": None, **options}
    threads = options.pop("threads", None)
    given, _ = prepared(neurons, None, options, gold_leads=False)
    with working(threads, None) as work:
        return _core.compare(given, None, None, flags(options), work)


def _trees_or_analysis(values: Any, options: dict[str, Any]) -> list[_core.Tree] | _core.Analysis:
    """Merge trees are taken as they are, and anything else is compared first."""
    named = _members.named(values)
    trees = [value._tree for _, value in named if isinstance(value, MergeTree)]
    if len(trees) == len(named) and not options:
        return trees
    # An iterator has been used up by now.
    return _compared(values if isinstance(values, Mapping) else [value for _, value in named], options)


def _two(a: Any, b: Any, options: dict[str, Any]) -> tuple[tuple[_core.Tree, _core.Tree], list[str]]:
    """The trees, and the warnings of their comparison."""
    # With names, a file that is given twice stays two members.
    found = _trees_or_analysis({"first": a, "second": b}, options)
    if isinstance(found, list):
        first, second = found
        return (first, second), []
    first, second = found.trees()
    return (first, second), found.warnings()


def merge_trees(neurons: Any, **options: Any) -> list[MergeTree]:
    """The merge trees of tracings of one neuron, in the order given, with the labels that `compare` gives them.

    A value is minus the path length from the soma. Branches that carry no label are left out.

    Args:
        neurons: One, or several in any form that `compare` takes.
        options: The keywords of `compare` that decide the labels, such as `tolerance`, `prune` and `soma`.
    """
    analysis = _compared(neurons, options)
    warn(analysis.warnings())
    return [MergeTree._of(tree) for tree in analysis.trees()]


def one_center(trees: Any, **options: Any) -> MergeTree:
    """The tree in the middle of `trees`.

    Of `MergeTree`s with the same labels, it is the paper's: its largest interleaving distance to them is the least
    possible. Of tracings of one neuron, it is the 1-center that `compare` finds with `options`.
    """
    found = _trees_or_analysis(trees, options)
    if isinstance(found, list):
        return MergeTree._of(_core.one_center(found))
    warn(found.warnings())
    return MergeTree._of(found.center())


def interleaving_distance(a: Any, b: Any, **options: Any) -> float:
    """The largest disagreement of two trees about where two labels merge. It takes what `one_center` takes."""
    pair, messages = _two(a, b, options)
    warn(messages)
    return _core.interleaving_distance(pair)


def geodesic(start: Any, end: Any, share: float, **options: Any) -> MergeTree:
    """The tree that lies `share` of the way from `start` to `end`, in the interleaving distance. It takes what
    `one_center` takes.
    """
    if not 0 <= share <= 1:
        raise ValueError("`share` must be from 0 to 1")
    pair, messages = _two(start, end, options)
    warn(messages)
    return MergeTree._of(_core.geodesic(pair, share))
