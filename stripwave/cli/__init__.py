"""The `stripwave` command: one thin module per subcommand.

These modules import NumPy, the solvers and Matplotlib inside their functions, so that `--help` answers at once.
"""

import importlib
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

import stripwave
from stripwave.cli.report import BAD_INPUT, NOT_CONVERGED, tell
from stripwave.errors import ConvergenceError, InputError, StripwaveWarning

# Each is a module of this package with `command`: a function, or a Typer of subcommands.
COMMANDS = ("current", "modes", "dispersion", "line", "capacitance", "sweep", "plot", "example")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"stripwave {stripwave.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Currents, modes, line parameters and capacitances of printed strips in layered boards."""


for _name in COMMANDS:
    _command = importlib.import_module(f"stripwave.cli.{_name}").command
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_name)
    else:
        app.command(_name)(_command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 1 not converged, 2 bad input."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal or a pipe may lack Greek letters
    with warnings.catch_warnings():
        warnings.simplefilter("default", StripwaveWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            app(arguments, prog_name="stripwave")
        except SystemExit as stop:
            return int(stop.code or 0)
        except (InputError, ConvergenceError) as error:
            tell(f"error: {error}")
            return BAD_INPUT if isinstance(error, InputError) else NOT_CONVERGED
        except OSError as error:
            tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
            return BAD_INPUT
    return 0
