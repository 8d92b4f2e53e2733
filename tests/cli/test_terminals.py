"""Failures that a command-line library would hide, and terminals that are not UTF-8."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from interdiction_gym.cli.app import _COMMANDS
from interdiction_gym.errors import InputError, check_number

COMMAND = [sys.executable, "-m", "interdiction_gym"]


@pytest.mark.parametrize("error", ["EOFError('Ran out of input')", "BrokenPipeError(32, 'Ran out of pipe')"])
def test_an_evaders_own_error_is_shown_with_its_place(interdict, error):
    name = f"raises_{error[:3].lower()}.py"
    Path(name).write_text(f"def evader(turn):\n    raise {error}\n")
    done = interdict(f"play example1 --evader {name}:evader")
    assert done.status == 1 and "Ran out of" in done.err and f'{name}", line 2' in done.err


def test_a_reader_that_has_gone_is_no_failure_to_report():
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run(
        [*COMMAND, "list"], stdout=write, stderr=subprocess.PIPE, env=os.environ | {"PYTHONUNBUFFERED": "1"}
    )
    os.close(write)
    assert done.stderr == b""


def test_a_name_outside_the_terminals_encoding_is_escaped(tmp_path):
    arcs = [{"tail": "Łódź", "head": "Köln", "cost": 1}]
    game = {"format": 1, "source": "Łódź", "target": "Köln", "budget": 0, "horizon": 1, "arcs": arcs}
    (tmp_path / "game.json").write_text(json.dumps(game))
    done = subprocess.run(
        [*COMMAND, "play", "game.json"],
        cwd=tmp_path,
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    shown = done.stdout.decode("cp1252")
    assert done.returncode == 0 and "\\u0141ód\\u017a" in shown and "Köln" in shown


@pytest.mark.parametrize("command", _COMMANDS)
def test_no_switch_seems_to_take_a_value(interdict, command):
    shown = interdict(f"{command} --help").out
    assert "--help" in shown and "<bool" not in shown


def test_a_number_that_is_too_large_is_told_the_limit():
    with pytest.raises(InputError, match=r"at most 1e\+300, not 2e\+300"):
        check_number("cutoff_cost", 2e300, 0)
