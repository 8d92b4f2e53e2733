"""A MkDocs hook that expands each line ``::: table NAME`` from the package's own declarations."""

import inspect
import json
import re
from collections.abc import Iterator
from typing import Any

from interdiction_gym.envs import options
from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.registry import GENERATORS
from interdiction_gym.runtime.settings import Declaration, declarations
from interdiction_gym.training import recipe
from interdiction_gym.training.settings import METHOD_DEFAULTS, ONLY_FOR, PRESETS

Rows = Iterator[tuple[str, ...]]  # the heading first


def on_page_markdown(markdown: str, **kwargs: Any) -> str:
    return re.sub(r"^::: table (\w+)$", lambda line: _table(_TABLES[line[1]]()), markdown, flags=re.M)


def _environment() -> Rows:
    yield "Argument", "Default", "Meaning"
    for part in options._PARTS:
        for name, declared in declarations(part).items():
            if name not in declarations(SettingFields):
                yield f"`{name}`", _code(declared.default), _meaning(declared)


def _training() -> Rows:
    yield "Setting", "Default", "Only for", "Meaning"
    owners = {name: methods for methods, names in ONLY_FOR.items() for name in names}
    for name, declared in recipe.DECLARED.items():
        if name not in declarations(SettingFields):
            own = (
                f"{_code(each[name])} for {method}"
                for method, each in METHOD_DEFAULTS.items()
                if name in each
            )
            defaults = "<br>".join([_code(recipe.DEFAULTS[name]), *own])
            yield f"`{name}`", defaults, ", ".join(owners.get(name, ())), _meaning(declared)


def _presets() -> Rows:
    yield "Preset", "Settings"
    for preset, settings in PRESETS.items():
        yield f"`{preset}`", ", ".join(f"`{name}={json.dumps(value)}`" for name, value in settings.items())


def _generators() -> Rows:
    yield "Name", "Parameters", "Networks"
    for name in GENERATORS.names():
        generator = GENERATORS.find(name)[0]
        _, *parameters = inspect.signature(generator).parameters.values()
        shown = "<br>".join(f"`{each.name}={each.default}`" for each in parameters)
        yield f"`{name}`", shown, " ".join(generator.__doc__.split())


_TABLES = {"environment": _environment, "training": _training, "presets": _presets, "generators": _generators}


def _code(value: Any) -> str:
    return "" if value is None else f"`{value}`"


def _meaning(declared: Declaration) -> str:
    choices = ", ".join(map(_code, declared.kind.choices))
    return declared.help + f" One of {choices}." * bool(choices) + " It may be a list." * declared.mixable


def _table(rows: Rows) -> str:
    heading, *body = rows
    return "\n".join(f"| {' | '.join(row)} |" for row in (heading, ("---",) * len(heading), *body))
