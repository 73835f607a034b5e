"""What every call into the library needs: its keywords as flags, a progress bar, and its warnings."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

StrPath = str | os.PathLike[str]
Progress = bool | Callable[[float, str], object] | None

# A call that is over in fewer seconds shows no bar.
_PATIENCE = 1.0
_BAR_WIDTH = 24


class ArborageWarning(UserWarning):
    """A repair of the input, or a reason to doubt a result."""

    __module__ = "arborage"


class Work(NamedTuple):
    threads: int | None
    progress: Callable[[float, str], object] | None


def _text(value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, Iterable):
        return ",".join(map(_text, value))
    return str(value)


def flags(options: Mapping[str, object]) -> list[str]:
    """The command's flags for keywords of the same names. `diadem` is a mapping of that metric's parameters."""
    found = []
    for keyword, value in options.items():
        flag = "--" + keyword.rstrip("_").replace("_", "-")
        if isinstance(value, Mapping):
            found += [f"{flag}-{name.replace('_', '-')}={_text(own)}" for name, own in value.items()]
        elif isinstance(value, bool | np.bool_) and keyword == "align":
            found.append(flag if value else "--no-align")
        elif isinstance(value, bool | np.bool_):
            found += [flag] if value else []
        elif value is not None:
            found.append(f"{flag}={_text(value) or 'none'}" if keyword == "metrics" else f"{flag}={_text(value)}")
    return found


class _Bar:
    def __init__(self) -> None:
        self.start = time.monotonic()
        self.line = ""

    def __call__(self, done: float, what: str) -> None:
        seconds = time.monotonic() - self.start
        if seconds >= _PATIENCE:
            filled = "=" * round(done * _BAR_WIDTH)
            self.show(f"[{filled:{_BAR_WIDTH}}] {seconds:.0f}s {what[:40]}")

    def show(self, line: str) -> None:
        if line != self.line:
            print(f"\r{line:{len(self.line)}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self.line = line


@contextmanager
def working(threads: int | None, progress: Progress) -> Iterator[Work]:
    """With `progress` None, a bar is shown in a terminal or a notebook."""
    if threads is not None and threads < 1:
        raise ValueError("`threads` must be 1 or more")
    if progress is None:
        progress = "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()
    bar = _Bar()
    try:
        yield Work(threads, progress if callable(progress) else bar if progress else None)
    finally:
        bar.show("")


def warn(messages: Iterable[str]) -> None:
    """For a public function to call: the warnings point at its caller."""
    for message in messages:
        warnings.warn(message, ArborageWarning, stacklevel=3)
