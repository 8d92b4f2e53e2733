import dataclasses
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import torch
from dask_cluster import dask_cluster  # noqa: F401
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import interdiction_gym as ig
from interdiction_gym.training.loop import Checkpoint

TINY = {
    "generator": "layered",
    "budget": 2,
    "horizon": 3,
    "validation_games": 3,
    "width": 4,
    "hidden": 8,
    "layers": 1,
}
BOTH = TINY | {"imitation_steps": 80, "steps": 80, "interval": 40}
SAMPLES = Path(__file__).parents[1] / "samples"


def same_weights(first, second):
    first, second = Checkpoint.load(first), Checkpoint.load(second)
    pairs = (first.latest, second.latest), (first.best, second.best)
    return all(torch.equal(one[name], other[name]) for one, other in pairs for name in one)


def stop_at(steps):
    def progress(done, _):
        if done == steps:
            raise KeyboardInterrupt

    return progress


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return ig.train(tmp_path_factory.mktemp("training") / "run", **BOTH)


def test_a_run_keeps_its_settings_its_log_and_no_pickle(run):
    files = {path.name for path in run.iterdir()}
    assert files == {"policy.json", "policy.safetensors", "checkpoint.safetensors", "run.json", "tensorboard"}
    assert BOTH.keys() <= json.loads((run / "run.json").read_text())["recipe"].keys()
    log = EventAccumulator(str(run / "tensorboard")).Reload()
    assert [event.step for event in log.Scalars("validation/score")] == [40, 80, 120, 160]


def test_the_seed_alone_fixes_the_weights(run, tmp_path):
    torch.rand(3)
    assert same_weights(run, ig.train(tmp_path / "two-workers", jobs=2, **BOTH))
    assert not same_weights(run, ig.train(tmp_path / "other-seed", seed=1, **BOTH))


@pytest.mark.parametrize("steps", [0, 40, 80, 120])
def test_resuming_after_any_interval_gives_the_same_weights(run, tmp_path, steps):
    with pytest.raises(KeyboardInterrupt):
        ig.train(tmp_path / "run", progress=stop_at(steps), **BOTH)
    assert ig.play(ig.example("example3"), tmp_path / "run").loss > 0
    assert not same_weights(run, tmp_path / "run")
    assert same_weights(run, ig.train(tmp_path / "run", resume=True))


def test_a_killed_command_resumes_to_the_same_weights(run, tmp_path):
    (tmp_path / "run.toml").write_text(
        "".join(f"{key} = {json.dumps(value)}\n" for key, value in BOTH.items())
    )
    command = [sys.executable, "-m", "interdiction_gym", "train", "--config", "run.toml", "--out", "run"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert any("40 of 160" in line for line in process.stderr)
        process.send_signal(signal.SIGKILL)
    assert len(Checkpoint.load(tmp_path / "run").history) < 5
    assert same_weights(run, ig.train(tmp_path / "run", resume=True))


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    shutil.copytree(SAMPLES / "run-format-1", tmp_path / "run")
    before = Checkpoint.load(tmp_path / "run").history
    after = Checkpoint.load(ig.train(tmp_path / "run", resume=True)).history
    assert after[: len(before)] == before and len(after) > len(before)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (BOTH, "already exists"),
        ({"resume": True, "seed": 3}, "started with seed = 0"),
        ({"resume": True, "budget": [2, 3]}, "started with budget"),
    ],
)
def test_a_run_is_never_overwritten_or_altered(run, settings, message):
    before = (run / "checkpoint.safetensors").read_bytes()
    with pytest.raises(ig.InputError, match=message):
        ig.train(run, **settings)
    assert (run / "checkpoint.safetensors").read_bytes() == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"stesp": 5}, "Did you mean 'steps'"),
        ({"steps": 0}, "nothing to train"),
        ({"budget": 40}, "stays connected"),
        ({"opponent": "nobody"}, "Unknown interdictor"),
        ({"init": "pretrained"}, "its weights fix"),
        ({"seat": "interdictor", "imitation_steps": 5}, "only evaders"),
    ],
)
def test_bad_settings_leave_no_folder(tmp_path, settings, message):
    with pytest.raises(ig.InputError, match=message):
        ig.train(tmp_path / "run", **TINY | settings)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("way", [{"steps": 3000}, {"steps": 0, "imitation_steps": 600}])
@pytest.mark.parametrize("mode", ["path", "arc"])
def test_either_way_of_training_finds_the_optimum_of_the_papers_first_example(tmp_path, way, mode):
    network = dataclasses.replace(ig.example("example1").network, known=[False] * 8)
    game = {"network": network, "source": 1, "target": 4, "budget": 2, "horizon": 2}
    folder = ig.train(
        tmp_path / "run", tie_rule="semi-oracle", action_mode=mode, candidates=6, max_arcs=8,
        validation_games=1, interval=1000 if way["steps"] else 150, imitation_rate=0.01, learning_rate=0.003,
        hidden=32, width=8, **game, **way,
    )  # fmt: skip
    assert ig.play(ig.example("example1"), folder, tie_rule="semi-oracle").loss == 8  # greedy loses 13


def test_fine_tuning_starts_from_the_pretrained_weights(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        ig.train(
            tmp_path / "run",
            generator="grid:nodes=30",
            budget=1,
            init="pretrained",
            validation_games=1,
            progress=stop_at(0),
        )
    instance = ig.Setting("ba").instance("test", 0, 0)
    assert ig.play(instance, tmp_path / "run").rounds == ig.play(instance, "pretrained-v1").rounds


def test_a_trained_interdictor_plays_his_own_seat_only(tmp_path):
    folder = ig.train(tmp_path / "run", seat="interdictor", opponent="algorithm1", steps=80, **TINY)
    assert len(ig.play(ig.example("example2"), "beam", folder).rounds) == 4
    with pytest.raises(ig.InputError, match="other seat"):
        ig.play(ig.example("example2"), folder)


def test_a_sweep_on_dask_trains_what_single_runs_train(run, interdict, tmp_path, dask_cluster):  # noqa: F811
    flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in BOTH.items())
    done = interdict(
        f"sweep {flags} --vary seed=0,1 --out sweep --json --scheduler", dask_cluster.scheduler_address
    )
    assert [each["settings"] for each in done.json["runs"]] == [{"seed": 0}, {"seed": 1}]
    assert same_weights(run, tmp_path / "sweep" / "seed-0") and not same_weights(
        run, tmp_path / "sweep" / "seed-1"
    )


def test_the_planners_labels_from_dask_give_the_same_weights(run, tmp_path, dask_cluster):  # noqa: F811
    assert same_weights(run, ig.train(tmp_path / "run", scheduler=dask_cluster.scheduler_address, **BOTH))


def test_training_takes_every_setting_of_a_game(tmp_path):
    run = ig.train(tmp_path / "run", steps=40, params={"layers": 4}, time_limit=60, **TINY)
    assert json.loads((run / "run.json").read_text())["settings"][0]["params"] == {"layers": 4}
