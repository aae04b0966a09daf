"""Seeded networks on which the linear relaxation is loose, as the dicts of network files.

Sizes are drawn too, so that no method's constants can suit one shape.
"""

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
    """500 to 1,500 bids for bundles of 80 to 250 single items, worth more together than apart."""
    worth = {f"item {number}": random.uniform(1, 3) for number in range(random.randint(80, 250))}
    bids, largest = [], random.randint(5, 12)
    for _ in range(random.randint(500, 1500)):
        items = random.sample(list(worth), random.randint(2, largest))
        value = sum(worth[item] for item in items) * len(items) ** 0.2 * random.uniform(0.8, 1.2)
        bids.append((dict.fromkeys(items, 1), value))
    return _bundles(dict.fromkeys(worth, 1), bids)


def knapsack(random: Random) -> Network:
    """100 to 500 orders that each take some of 5 to 30 scarce resources."""
    resources = [f"resource {number}" for number in range(random.randint(5, 30))]
    orders, share = random.randint(100, 500), random.uniform(0.2, 0.6)
    needs = [{resource: random.randint(1, 1000) for resource in resources} for _ in range(orders)]
    bids = [(need, sum(need.values()) / len(need) + random.uniform(0, 500)) for need in needs]
    supplies = {name: round(share * sum(need[name] for need in needs)) for name in resources}
    return _bundles(supplies, bids)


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
    """Three to five tiers in which everybody makes one unit."""
    return _tiers(random, random.randint(20, 100), [(1, 1)] * random.randint(3, 5), (2, 3), [1])


def lots(random: Random) -> Network:
    """Three tiers whose inputs come in lots of up to 50."""
    capacities = [(200, 600), (12, 35), (1, 4)]
    return _tiers(random, random.randint(10, 50), capacities, (2, 4), [1, 3, 5, 8, 20, 50])


def deep(random: Random) -> Network:
    """7 to 12 tiers that narrow towards the consumers."""
    tiers = range(random.randint(7, 12))
    capacities = [(round(25 * 0.75**tier), round(70 * 0.73**tier)) for tier in tiers]
    return _tiers(random, random.randint(6, 20), capacities, (1, 2), [1, 1, 1, 2])


def depots(random: Random) -> Network:
    """20 to 50 depots with a fixed cost each, and a lane from each to each of 50 to 120 towns."""
    count = random.randint(50, 120)
    towns = [(random.random(), random.random(), random.randint(20, 400)) for _ in range(count)]
    producers: list[dict[str, Any]] = []
    for depot in range(random.randint(20, 50)):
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


def set_ups(random: Random) -> Network:
    """6 to 15 products on one line over 8 to 16 weeks, with costs for set-ups and for stock."""
    products, weeks = range(random.randint(6, 15)), range(random.randint(8, 16))
    producers: list[dict[str, Any]] = [
        {
            "name": f"Line {week}",
            "output": f"hours {week}",
            "cost": 0,
            "capacity": 130 * len(products),
        }
        for week in weeks
    ]
    consumers = []
    for product in products:
        set_up, holding = random.randint(200, 1000), random.randint(1, 4)
        demands = [random.randint(20, 180) for _ in weeks]
        for week, demand in enumerate(demands):
            good, later = (f"product {product} in {when}" for when in (week, week + 1))
            make = {"output": good, "inputs": {f"hours {week}": 1}, "cost": 2, "fixed_cost": set_up}
            producers.append({"name": f"Make {good}", **make, "capacity": sum(demands[week:])})
            consumers.append({"name": f"Sell {good}", "good": good, "value": 15, "demand": demand})
            if wanted := sum(demands[week + 1 :]):
                keep = {"output": later, "inputs": {good: 1}, "cost": holding, "capacity": wanted}
                producers.append({"name": f"Keep {good}", **keep})
    return {"producers": producers, "consumers": consumers}


FAMILIES: dict[str, Callable[[Random], Network]] = {
    "auction": auction,
    "knapsack": knapsack,
    "single_units": single_units,
    "lots": lots,
    "deep": deep,
    "depots": depots,
    "set_ups": set_ups,
}
