"""Compare reconstructions of one neuron: which to trust, where they disagree, and what it most likely looks like.

>>> import arborage
>>> result = arborage.compare("tracings/")
>>> result.members, result.questions, result.consensus
>>> result.write("report")

`score` measures tracings against a gold standard, and `batch` runs a study of many neurons.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._core import InputError, __version__

if TYPE_CHECKING:
    from ._analysis import compare, score
    from ._calls import ArborageWarning
    from ._comparison import Comparison
    from ._study import Study, batch
    from ._trees import MergeTree, geodesic, interleaving_distance, one_center
    from ._viewer import Viewer

__all__ = [
    "ArborageWarning",
    "Comparison",
    "InputError",
    "MergeTree",
    "Study",
    "Viewer",
    "__version__",
    "batch",
    "compare",
    "geodesic",
    "interleaving_distance",
    "one_center",
    "score",
]

# Names are imported when first used, so that the `arborage` command does not wait for pandas.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("_analysis", "_calls", "_comparison", "_study", "_trees", "_viewer"):
                found = vars(import_module(f".{module}", __name__))
                globals().update({public: found[public] for public in __all__ if public in found})
            return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
