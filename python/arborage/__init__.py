"""Compare reconstructions of one neuron: which to trust, where they disagree, and what it most likely looks like.

>>> import arborage
>>> result = arborage.compare("tracings/")
>>> result.members, result.consistency, result.questions, result.consensus
>>> result.write("report")

`score` measures tracings against a gold standard, `measure` gives the morphometrics of any neurons, and `batch` judges
algorithms over many.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._core import InputError, __version__

if TYPE_CHECKING:
    from ._analysis import compare, score
    from ._calls import ArborageWarning
    from ._comparison import Comparison
    from ._measuring import Measurements, measure
    from ._study import Study, batch
    from ._tree_functions import geodesic, interleaving_distance, merge_trees, one_center
    from ._trees import MergeTree
    from ._viewer import Viewer

__all__ = [
    "ArborageWarning",
    "Comparison",
    "InputError",
    "Measurements",
    "MergeTree",
    "Study",
    "Viewer",
    "__version__",
    "batch",
    "compare",
    "geodesic",
    "interleaving_distance",
    "measure",
    "merge_trees",
    "one_center",
    "score",
]

# Names are imported when first used, so that the `arborage` command does not wait for pandas.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("analysis", "calls", "comparison", "measuring", "study", "tree_functions", "viewer"):
                found = vars(import_module(f"._{module}", __name__))
                globals().update({public: found[public] for public in __all__ if public in found})
            return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
