"""The ``neorhythm`` command."""

import signal
import sys

from . import _native


def main() -> None:
    _run(sys.argv[1:])


def app() -> None:
    """``neorhythm app`` as a program of its own, which a double-click can start."""
    _run(["app", *sys.argv[1:]])


def _run(arguments: list[str]) -> None:
    # Python's own handler would wait for the command to end. Files are renamed into place, so stopping at once is safe.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["neorhythm", *arguments]))


if __name__ == "__main__":
    main()
