"""``interdict list``."""

from interdiction_gym.cli.flags import Json
from interdiction_gym.cli.output import print_json, say
from interdiction_gym.errors import InputError
from interdiction_gym.registry import EVADERS, FEEDBACKS, GENERATORS, INTERDICTORS, Registry


def _summary(registry: Registry, name: str) -> str:
    try:
        return registry.summary(name)
    except InputError as error:  # one broken plug-in must not hide the rest
        return f"Cannot be loaded: {error}"


def list_names(json: Json = False) -> None:
    """List generators, evaders, interdictors, suites and examples."""
    from interdiction_gym.networks.examples import EXAMPLE_SUMMARIES
    from interdiction_gym.networks.suites import SUITES

    listing = {
        f"{registry.kind}s": {name: _summary(registry, name) for name in registry.names()}
        for registry in (GENERATORS, EVADERS, INTERDICTORS, FEEDBACKS)
        if registry.names()  # no feedback rule is built in
    } | {"suites": SUITES, "examples": EXAMPLE_SUMMARIES}
    if json:
        print_json(listing)
        return
    for kind, entries in listing.items():
        say("\n".join([kind.capitalize(), *(f"  {name:<12} {text}" for name, text in entries.items()), ""]))
