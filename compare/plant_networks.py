"""Seeded plants with large quantities and thin margins, as the dicts of network files.

Each is drawn with about 40, 400 and 3,000 agents.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Any

from program import Network

SIZES = (40, 400, 3000)
Amounts = dict[str, float]


@dataclass
class Plant:
    """A network under construction, with what a unit of each good costs to make."""

    random: Random
    producers: list[dict[str, Any]] = field(default_factory=list)
    consumers: list[dict[str, Any]] = field(default_factory=list)
    exact: list[str] = field(default_factory=list)
    worth: Amounts = field(default_factory=dict)

    def buy(self, good: str, price: float, volume: float) -> None:
        """Offers the good in a few tranches, each dearer than the last."""
        self.worth[good] = price
        for tranche in range(self.random.randint(1, 3)):
            capacity = round(volume * self.random.uniform(0.4, 1.2))
            self.make({good: 1}, {}, price * (1 + 0.04 * tranche), capacity)

    def make(self, outputs: Amounts, inputs: Amounts, cost: float, capacity: int) -> float:
        """Adds a producer, and gives the full cost of one batch."""
        terms = {"outputs": outputs, "inputs": inputs, "cost": round(cost, 4), "capacity": capacity}
        self.producers.append({"name": f"Unit {len(self.producers)}", **terms})
        return cost + sum(self.worth[good] * amount for good, amount in inputs.items())

    def sell(self, inputs: Amounts, value: float, demand: float) -> None:
        """Adds a consumer."""
        terms = {"inputs": inputs, "value": round(value, 4), "demand": round(demand)}
        self.consumers.append({"name": f"Market {len(self.consumers)}", **terms})

    def network(self) -> Network:
        """The finished file."""
        return {"producers": self.producers, "consumers": self.consumers, "no_surplus": self.exact}


def _separations(random: Random, size: int, by_product: Callable[[Plant, str], None]) -> Network:
    """Three stages that split a feed into two products and a by-product, which stages share."""
    plant, width = Plant(random), max(2, size // 18)
    feeds = [f"feed {number}" for number in range(width)]
    for feed in feeds:
        plant.buy(feed, random.uniform(200, 600), 10 ** random.uniform(4, 6))
    rests = [f"rest {number}" for number in range(1 + width // 2)]
    for stage in range(3):
        goods, costs = [f"cut {stage}.{number}" for number in range(width)], dict[str, float]()
        for place in (*range(width), *range(width)):
            near = [(place + random.randint(0, 3)) % width for _ in range(3)]
            main, side = (round(random.uniform(*span), 3) for span in ((0.5, 0.7), (0.1, 0.25)))
            outputs = {goods[near[0]]: side, goods[place]: main}
            outputs[rests[near[1] // 2]] = round(1 - main - side, 3)
            capacity = round(10 ** random.uniform(3.7, 5.7))
            cost = plant.make(outputs, {feeds[near[2]]: 1}, random.uniform(5, 30), capacity)
            costs[goods[place]] = min(cost / (main + side), costs.get(goods[place], 1e9))
        plant.worth.update(costs)
        for good in goods:
            for _ in range(1 + stage):
                value = costs[good] * random.uniform(0.95, 1.05 + 0.05 * stage)
                plant.sell({good: 1}, value, 10 ** random.uniform(3.5, 5))
        feeds = goods
    made = {good for producer in plant.producers for good in producer["outputs"]}
    for rest in rests:
        if rest in made:
            by_product(plant, rest)
    return plant.network()


def spare_by_products(random: Random, size: int) -> Network:
    """By-products have a small market, and may be left over."""
    return _separations(random, size, lambda plant, rest: plant.sell({rest: 1}, 40, 5000))


def exact_by_products(random: Random, size: int) -> Network:
    """What the market does not take must be disposed of, at a cost, by the kilogram."""

    def dispose(plant: Plant, rest: str) -> None:
        plant.exact.append(rest)
        plant.sell({rest: 1}, 40, 5000)
        plant.sell({rest: 0.001}, -0.05, 100_000_000)

    return _separations(random, size, dispose)


def whole_tonnes(random: Random, size: int) -> Network:
    """Waste leaves only in whole tonnes, up to a permit."""

    def dispose(plant: Plant, rest: str) -> None:
        plant.exact.append(rest)
        plant.sell({rest: 1}, -50, random.uniform(20_000, 100_000))

    return _separations(random, size, dispose)


def wide_assemblies(random: Random, size: int) -> Network:
    """Products of up to 40 shared parts, most with a set-up cost and some with a least lot."""
    plant = Plant(random)
    parts = [f"part {number}" for number in range(size // 3)]
    for part in parts:
        plant.buy(part, 10 ** random.uniform(-1, 1.5), 10 ** random.uniform(4.7, 6))
    for tier, (share, widest) in enumerate([(8, 8), (14, 40)]):
        goods = [f"assembly {tier}.{number}" for number in range(size // share)]
        for good in goods:
            needed = random.sample(parts, random.randint(2, min(widest, len(parts) // 2)))
            recipe = {part: random.choice([1, 1, 1, 2, 4, 0.25]) for part in needed}
            capacity = round(10 ** random.uniform(4.3 - tier, 5.3 - tier))
            plant.worth[good] = plant.make({good: 1}, recipe, random.uniform(1, 5), capacity)
        parts += goods
    for producer in plant.producers:
        turnover = plant.worth[next(iter(producer["outputs"]))] * min(20_000, producer["capacity"])
        if random.random() < 0.7:
            producer["fixed_cost"] = round(turnover * random.uniform(0.005, 0.05), 2)
        if random.random() < 0.2:
            producer["minimum"] = min(5000, producer["capacity"] // 4)
    for good in goods * 2:
        value = plant.worth[good] * random.uniform(1.05, 1.3)
        plant.sell({good: 1}, value, 10 ** random.uniform(3, 4.2))
    return plant.network()


PLANTS: dict[str, Callable[[Random, int], Network]] = {
    draw.__name__: draw
    for draw in (spare_by_products, exact_by_products, whole_tonnes, wide_assemblies)
}
