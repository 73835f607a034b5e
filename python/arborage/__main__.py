"""The `arborage` command."""

import glob
import signal
import sys

from . import _core


def expanded(arguments: list[str]) -> list[str]:
    """With each pattern such as `tracer-*` replaced by the paths that it matches, if it matches any."""
    words: list[str] = []
    for argument in arguments:
        is_pattern = "*" in argument or "?" in argument
        matches = sorted(glob.glob(argument.replace("[", "[[]"))) if is_pattern else []
        words += matches or [argument]
    return words


def main() -> int:
    """Runs the command with this process's arguments."""
    # Python's own handler would act only once the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The shells of Windows leave patterns to the program.
    arguments = expanded(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
    return _core.command(["arborage", *arguments])


if __name__ == "__main__":
    sys.exit(main())
