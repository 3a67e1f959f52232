"""The `dcent` command: the dashboard, or the same steps from a shell."""

import argparse
import io
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from dcent.commands.fit import run_fit
from dcent.commands.flags import add_fit_flags
from dcent.commands.inputs import Flags
from dcent.commands.terminal import Terminal
from dcent.errors import InputError
from dcent.version import __version__

BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows pipe has no ρ
    parser = _parser()
    given = vars(parser.parse_args(arguments))
    if given["command"] is None:
        return _serve(given)
    if given["port"] is not None or given["no_browser"] or given["listen"] is not None or given["allow_host"]:
        parser.error("--port, --no-browser, --listen and --allow-host are for the dashboard, not for fit")
    terminal = Terminal("quiet" in given)
    try:
        with _tidy_termination():
            run_fit(given, terminal)
    except InputError as error:
        terminal.say("Error", [str(error)])
        return BAD_INPUT
    except MemoryError:
        terminal.say("Error", ["The memory ran out. Keep fewer features (--most-variable), or raise --cutoff."])
        return 1
    except KeyboardInterrupt:
        terminal.say("Stopped", ["The output folder holds nothing half-written."])
        return INTERRUPTED
    return 0


def _serve(given: Flags) -> int:
    # Streamlit is slow to import, and `dcent fit` has no use for it.
    from dcent.dashboard.server.launch import serve

    try:
        serve(given["port"], open_browser=not given["no_browser"], listen=given["listen"], hosts=given["allow_host"])
    except InputError as error:
        Terminal().say("Error", [str(error)])
        return BAD_INPUT
    return 0


def port(text: str) -> int:
    """The name of this function is part of argparse's message."""
    if not 1 <= int(text) <= 65535:
        raise ValueError(text)
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dcent",
        description="Explore how co-expression changes over time. Without a command, start the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"dcent {__version__}")
    parser.add_argument("--port", type=port, metavar="N", help="Serve on this port. Default: the first free from 8501.")
    parser.add_argument("--no-browser", action="store_true", help="Do not open a browser tab.")
    parser.add_argument(
        "--listen",
        metavar="ADDRESS",
        help="Listen on this address of the computer, or with 0.0.0.0 on all. Default: 127.0.0.1, for itself only.",
    )
    parser.add_argument(
        "--allow-host",
        metavar="NAMES",
        action="append",
        default=[],
        help="Names or addresses by which visitors reach this computer, with commas. localhost is always allowed.",
    )
    summary = "Fit a study, and write its tables, networks and report to a folder."
    fit = parser.add_subparsers(dest="command", title="commands").add_parser(
        "fit",
        prog="dcent fit",
        usage="dcent fit (DATA | --layer NAME DATA ... | --example) --out DIR [options]",
        help=summary,
        description=summary,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    add_fit_flags(fit)
    return parser


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """Treat a scheduler's or `kill`'s SIGTERM as Ctrl-C, so that a partial result is cleared away."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


if __name__ == "__main__":
    sys.exit(main())
