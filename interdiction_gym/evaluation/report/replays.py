"""Recorded games, ready for the page's replay."""

from typing import Any

from interdiction_gym.evaluation.games import Result, game_seed
from interdiction_gym.evaluation.results import Evaluation
from interdiction_gym.evaluation.workloads import Workload, stream_index
from interdiction_gym.game.episode import Episode, Round
from interdiction_gym.game.feedback import real_luck
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import Rules
from interdiction_gym.rendering import replay_data


def _episode(game: Game, result: Result) -> Episode:
    rounds = [Round(tuple(each["blocked"]), tuple(each["path"]), each["cost"]) for each in result.rounds]
    loss = sum(played.cost for played in rounds)  # of the first draw, if there were several
    return Episode(tuple(rounds), loss, game, game.instance.unit.tick_count(loss))


def replays(evaluation: Evaluation, workload: Workload, rules: Rules) -> list[dict[str, Any]]:
    """The instances on which the best evader's saving is the median, the largest and the smallest."""
    by_evader = [evaluation.results(evader) for evader in dict.fromkeys(["greedy", *evaluation.evaders])]
    leader = min(
        by_evader[1:] or by_evader,
        key=lambda games: sum(game.loss or 1e300 * bool(game.error) for game in games),
    )
    savings = {
        own.instance: 1 - own.loss / greedy.loss if greedy.loss else 0.0
        for own, greedy in zip(leader, by_evader[0], strict=True)
        if own.loss is not None and greedy.loss is not None
    }
    order, chosen = sorted(savings, key=savings.__getitem__), dict[int, str]()
    for word, place in (("median", len(order) // 2), ("largest", -1), ("smallest", 0)) if order else ():
        chosen.setdefault(order[place], word)
    shown = []
    for index, word in chosen.items():
        game = Game(workload.instance(index), rules).with_luck(
            real_luck(game_seed(evaluation.settings["seed"], stream_index(workload.description, index)))
        )
        name = evaluation.instances[index]
        name += f" of {evaluation.groups[index]}" if evaluation.instances.count(name) > 1 else ""
        results = [games[index] for games in by_evader if games[index].error is None]
        shown.append(
            replay_data([_episode(game, result) for result in results])
            | {"label": f"{name} ({word} saving of {leader[0].evader})"}
            | {"evaders": [result.evader for result in results], "leader": leader[0].evader}
        )
    return shown
