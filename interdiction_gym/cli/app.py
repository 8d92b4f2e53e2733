"""The commands, and how their errors reach the user."""

import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from interdiction_gym import __version__
from interdiction_gym.cli.output import notify
from interdiction_gym.errors import InputError, InputWarning, SolverLimitError, WorkerError, plain_interrupts

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback(invoke_without_command=True)
def _interdict(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Sequential network interdiction: play, train and evaluate evaders."""
    if version:
        print(__version__)
        raise typer.Exit


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with status 2 for bad input, 1 for a failed run and 130 for Ctrl-C."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Any, category: type[Warning], *where: Any) -> None:
            if issubclass(category, InputWarning):
                notify(f"Notice: {message}")
            else:
                usual(message, category, *where)

        warnings.showwarning = show  # type: ignore[assignment]
        try:
            with plain_interrupts():
                app(arguments, prog_name="interdict")
        except (InputError, SolverLimitError, WorkerError) as error:
            notify(f"Error: {error}")
            sys.exit(2 if isinstance(error, InputError) else 1)
        except KeyboardInterrupt:
            sys.exit(130)
