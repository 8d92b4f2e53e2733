"""What a user may say about a network file."""

from dataclasses import dataclass

from interdiction_gym.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for what a reader would detect. Each is also a flag: ``drop_empty`` is ``--drop-empty``.

    A column is given by its name, in any letter case, or in a table by its number counted from 1.
    """

    tail: str | None = None  # the column of the node that an arc leaves
    head: str | None = None  # the column of the node that it enters
    cost: str | None = None  # a column or edge attribute, or "hops" for a cost of 1 on every arc
    protected: str | None = None  # a yes/no column of arcs that are never blocked
    undirected: bool = False  # read every link as two arcs
    drop_empty: bool = False  # leave out links with an empty cost or end, rather than refuse the file
    encoding: str | None = None  # for a file without a byte-order mark, such as "cp1252"
    decimal: str | None = None  # "." or ","

    def __post_init__(self) -> None:
        for name in ("tail", "head", "cost", "protected", "encoding"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, str) and value.strip()):
                raise InputError(
                    f"--{name} must be a name, not {value!r}. Give one as text, or leave it out."
                )
        for name in ("undirected", "drop_empty"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InputError(f"Unknown --encoding {self.encoding!r}. Give one such as utf-8, cp1252 or gbk.")


def is_encoding(name: str) -> bool:
    """Whether this names a character set, as opposed to nothing or a codec such as zlib."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def check_options(options: object) -> None:
    if not isinstance(options, ReadOptions):
        raise InputError(
            f"options must be a ReadOptions, such as ReadOptions(cost='length'), not {options!r}."
        )


DEFAULTS = ReadOptions()
