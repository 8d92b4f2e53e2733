"""The commands, and how their errors reach the user."""

import functools
import io
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from interdiction_gym import __version__
from interdiction_gym.cli import evaluate, listing, networks, play, precompiling, reproduce, train
from interdiction_gym.cli.flags import with_groups
from interdiction_gym.cli.output import notify
from interdiction_gym.errors import InputError, InputWarning, SolverLimitError, WorkerError, plain_interrupts


class _PlainOverview(TyperGroup):
    """Loading rich would be a third of the time of ``interdict --help``. Each command's help still has it."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.rich_markup_mode = None


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        """Typer's help would show ``--resume <bool>``, as if a switch took a value."""
        parameters = super().get_params(ctx)
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class _CommandError(Exception):
    """Carries its cause past typer, which would take it for a closed terminal and hide it."""


def _reporting_failures(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**values: Any) -> None:
        try:
            command(**values)
        except (EOFError, BrokenPipeError) as error:
            *_, (frame, _) = traceback.walk_tb(error.__traceback__)
            if frame.f_globals.get("__name__", "").startswith(("interdiction_gym.cli.", "rich.")):
                raise  # whoever read our output has gone, as ``head`` does
            raise _CommandError from error

    return run


app = typer.Typer(
    cls=_PlainOverview, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "play": play.play,
    "evaluate": evaluate.evaluate,
    "train": train.train,
    "sweep": train.sweep,
    "league": train.league,
    "generate": networks.generate,
    "inspect": networks.inspect,
    "vital": networks.vital,
    "reproduce": reproduce.reproduce,
    "list": listing.list_names,
    "compile": precompiling.compile_kernels,
}
for _name, _command in _COMMANDS.items():
    app.command(_name, cls=_Command)(_reporting_failures(with_groups(_command)))


@app.callback(invoke_without_command=True)
def _interdict(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Sequential network interdiction: play, train and evaluate evaders."""
    if version:
        print(__version__)
        raise typer.Exit


class _Notices(logging.Handler):
    """Says each thing once, though a mixture of settings reads one file several times."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self.said:
            self.said.add(record.getMessage())
            notify(f"Notice: {record.getMessage()}")


@contextmanager
def _showing_notices() -> Iterator[None]:
    """The package's log lines and input warnings become plain lines on standard error."""
    log, handler, usual = logging.getLogger("interdiction_gym"), _Notices(), warnings.showwarning

    def show(message: Any, category: type[Warning], *where: Any) -> None:
        if issubclass(category, InputWarning):
            log.warning("%s", message)
        else:
            usual(message, category, *where)

    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show  # type: ignore[assignment]
            yield
    finally:
        log.removeHandler(handler)


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with status 2 for bad input, 1 for a failed run and 130 for Ctrl-C."""
    if os.getcwd() not in sys.path:
        sys.path.append(
            os.getcwd()
        )  # so that module:attribute finds a module in this folder; last, to shadow none
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name may not fit the terminal's encoding
    try:
        with _showing_notices(), plain_interrupts():
            app(arguments, prog_name="interdict")
    except (InputError, SolverLimitError, WorkerError) as error:
        notify(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except _CommandError as error:
        traceback.print_exception(error.__cause__)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
