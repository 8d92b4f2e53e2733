"""Greedy play under detection and evader_sees, sharing no code with the package."""

import math
from itertools import combinations

from enumeration import BruteForce, splitmix


def notices(seed, round, arc, chance):
    return splitmix(splitmix(splitmix(2 * seed) ^ round) ^ arc) >> 11 < chance * 2**53


class Simulation(BruteForce):
    def way(self, node, seen):
        ways = (path for path in self._walks(node, ()) if self.delay(path, seen) < math.inf)
        return min(ways, key=lambda path: (self.cost(path, seen), len(path), path), default=None)

    def round(self, blocked):
        """Her walk and its cost. She takes one arc at a time, and plans again when she sees a new block."""
        source, sees_all = self.data["source"], self.data.get("evader_sees") != "adjacent"
        node, seen, walk, plan = source, set(), (), None
        while node != self.data["target"]:
            in_sight = {arc for arc in blocked if sees_all or self.arcs[arc]["tail"] == node}
            if plan is None or not in_sight <= seen:
                seen |= in_sight
                plan = self.way(node, seen) or self.way(source, seen)
            if plan is None:
                return walk, self.cost(walk, blocked) + self.data["cutoff_cost"]
            node, walk, plan = self.arcs[plan[0]]["head"], (*walk, plan[0]), plan[1:]
        return walk, self.cost(walk, blocked)

    def play(self, seed):
        known, chance = self.start, self.data.get("detection", 1)
        for round in range(self.data["horizon"]):
            walk, cost = self.round(blocked := self.block(known))
            yield blocked, walk, cost
            known |= {arc for arc in walk if notices(seed, round, arc, chance)}

    def outcomes(self, known, walk):
        """Each known set that can follow, with its probability."""
        new, chance = sorted(set(walk) - known), self.data["detection"]
        for size in range(len(new) + 1):
            for noticed in combinations(new, size):
                yield known | set(noticed), chance**size * (1 - chance) ** (len(new) - size)

    def expected_loss(self, known, rounds):
        if not rounds:
            return 0
        walk, cost = self.round(self.block(known))
        return cost + self.expected_after(known, walk, rounds - 1)

    def expected_after(self, known, walk, rounds):
        return sum(share * self.expected_loss(later, rounds) for later, share in self.outcomes(known, walk))
