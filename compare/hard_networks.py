"""Seeded networks on which the linear relaxation is loose, as the dicts of network files."""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import Any

from program import Network


def _bundles(supplies: dict[str, int], bids: list[tuple[dict[str, int], float]]) -> Network:
    """Free items in limited supply, and an assembler with its own customer for each bid."""
    producers: list[dict[str, Any]] = [
        {"name": f"Stock {item}", "output": item, "cost": 0, "capacity": units}
        for item, units in supplies.items()
    ]
    consumers = []
    for number, (items, value) in enumerate(bids):
        kit = f"kit {number}"
        producers.append(
            {"name": f"Packer {number}", "output": kit, "inputs": items, "cost": 0, "capacity": 1}
        )
        consumers.append(
            {"name": f"Bidder {number}", "good": kit, "value": round(value, 4), "demand": 1}
        )
    return {"producers": producers, "consumers": consumers}


def auction(random: Random) -> Network:
    """800 bids for bundles of 120 single items, worth more together than apart."""
    worth = {f"item {number}": random.uniform(1, 3) for number in range(120)}
    bids = []
    for _ in range(800):
        items = random.sample(list(worth), random.randint(3, 9))
        value = sum(worth[item] for item in items) * len(items) ** 0.2 * random.uniform(0.8, 1.2)
        bids.append((dict.fromkeys(items, 1), value))
    return _bundles(dict.fromkeys(worth, 1), bids)


def knapsack(random: Random) -> Network:
    """150 orders that each take some of ten resources, of which there is a quarter enough."""
    resources = [f"resource {number}" for number in range(10)]
    needs = [{resource: random.randint(1, 1000) for resource in resources} for _ in range(150)]
    bids = [(need, sum(need.values()) / 10 + random.uniform(0, 500)) for need in needs]
    return _bundles({name: sum(need[name] for need in needs) // 4 for name in resources}, bids)


def _tiers(
    random: Random,
    goods: int,
    capacities: Sequence[tuple[int, int]],
    inputs: tuple[int, int],
    ratios: Sequence[int],
) -> Network:
    """A tier for each range of capacities, whose producers buy from the tier before."""
    producers: list[dict[str, Any]] = []
    floors: dict[str, float] = {}
    for tier, capacity in enumerate(capacities):
        earlier, floors = floors, {}
        for good in (f"good {tier}.{number}" for number in range(goods)):
            for seller in range(random.randint(2, 4)):
                needed = random.sample(list(earlier), random.randint(*inputs) if earlier else 0)
                recipe = {name: random.choice(ratios) for name in needed}
                cost = round(random.uniform(0.1, 1), 4)
                total = cost + sum(earlier[name] * ratio for name, ratio in recipe.items())
                floors[good] = min(total, floors.get(good, math.inf))
                producers.append(
                    {
                        "name": f"Maker {seller} of {good}",
                        "output": good,
                        "inputs": recipe,
                        "cost": cost,
                        "capacity": random.randint(*capacity),
                    }
                )
    consumers = [
        {
            "name": f"Buyer {buyer} of {good}",
            "good": good,
            "value": round(floor * random.uniform(2, 5), 4),
            "demand": random.randint(*capacities[-1]),
        }
        for good, floor in floors.items()
        for buyer in range(2)
    ]
    return {"producers": producers, "consumers": consumers}


def single_units(random: Random) -> Network:
    """Four tiers in which everybody makes one unit."""
    return _tiers(random, 25, [(1, 1)] * 4, (2, 3), [1])


def lots(random: Random) -> Network:
    """Three tiers whose inputs come in lots of up to 50."""
    return _tiers(random, 12, [(200, 600), (12, 35), (1, 4)], (2, 4), [1, 2, 4, 6, 12, 50])


def ten_tiers(random: Random) -> Network:
    """Ten tiers that narrow towards the consumers."""
    capacities = [(round(25 * 0.75**tier), round(70 * 0.73**tier)) for tier in range(10)]
    return _tiers(random, 8, capacities, (1, 2), [1, 1, 1, 2])


def depots(random: Random) -> Network:
    """30 depots with a fixed cost each, and a lane from each to each of 60 towns."""
    towns = [(random.random(), random.random(), random.randint(20, 400)) for _ in range(60)]
    producers: list[dict[str, Any]] = []
    for depot in range(30):
        place, stock = (random.random(), random.random()), f"at depot {depot}"
        producers.append(
            {
                "name": f"Depot {depot}",
                "output": stock,
                "cost": 0,
                "capacity": random.randint(1000, 2500),
                "fixed_cost": random.randint(6000, 12000),
            }
        )
        producers.extend(
            {
                "name": f"Lane {depot} to {town}",
                "output": f"at town {town}",
                "inputs": {stock: 1},
                "cost": round(40 * math.dist(place, (x, y)), 2),
                "capacity": demand,
            }
            for town, (x, y, demand) in enumerate(towns)
        )
    consumers = [
        {"name": f"Town {town}", "good": f"at town {town}", "value": 30, "demand": demand}
        for town, (_, _, demand) in enumerate(towns)
    ]
    return {"producers": producers, "consumers": consumers}


FAMILIES: dict[str, Callable[[Random], Network]] = {
    "auction": auction,
    "knapsack": knapsack,
    "single_units": single_units,
    "lots": lots,
    "ten_tiers": ten_tiers,
    "depots": depots,
}
