"""Names and numbers as they are shown to a reader."""

from interdiction_gym.networks.instance import Instance


def plain(name: object, most: int = 24) -> str:
    """One printable line. Control characters are spelled out: terminals obey them, and XML forbids them."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name)[: most + 1])
    return text if len(text) <= most else text[: most - 3] + "..."


def amount(cost: float) -> str:
    return f"{cost:,.0f}" if 1e5 <= cost < 1e12 else f"{cost:,.6g}"


def headline(instance: Instance) -> str:
    ends = f"from {plain(instance.source)} to {plain(instance.target)}, budget {instance.budget}"
    return f"{plain(instance.name, 40) or 'Game'}: {ends}"
