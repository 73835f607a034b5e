"""The `arborage` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command with this process's arguments."""
    # Python's own handler would act only once the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["arborage", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
