"""``interdict generate``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from interdiction_gym.cli.groups import Drawing, Reading, setting_of
from interdiction_gym.cli.options import Json, Overwrite, Seed
from interdiction_gym.cli.output import print_json, progress_bar, say
from interdiction_gym.errors import check_integer
from interdiction_gym.files import check_writable


def generate(
    drawing: Drawing,
    reading: Reading,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the instance files.")],
    count: Annotated[int, Option(help="How many.")] = 10,
    seed: Seed = 0,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Write the instances that evaluate draws with the same flags."""
    from interdiction_gym.networks.instance_file import save_instance

    check_integer("count", count, 1, 10**6)
    setting, digits = setting_of(drawing, reading), max(4, len(str(count - 1)))
    stem = setting.stream_name("test", seed)
    files = [out / f"{stem}-{index:0{digits}d}.json" for index in range(count)]
    for file in files:
        check_writable(file, overwrite)
    tally = setting._new_tally()
    with progress_bar("Instances") as progress:
        for index, file in enumerate(files):
            instance, draw = setting._indexed("test", seed, index)
            tally.add(draw)
            save_instance(instance, file, overwrite=overwrite)
            progress(index + 1, count)
    if json:
        print_json({"out": str(out), "files": [file.name for file in files], "drawn": tally.drawn})
    else:
        say(f"Wrote {count} instances to {out}. {tally.note}".rstrip())
