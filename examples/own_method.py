"""Sweeps a method of your own beside chainsum's: `python examples/own_method.py`."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import chainsum


def cheapest_chain(network: Mapping[str, Any]) -> Counter[str]:
    """Serves one unit at a time from the cheapest producers with room, while that pays."""
    levels: Counter[str] = Counter()

    def make(good: str, plan: Counter[str]) -> float:
        makers = [p for p in network["producers"] if p["output"] == good]
        free = [p for p in makers if plan[p["name"]] < p["capacity"]]
        if not free:
            return float("inf")
        maker = min(free, key=lambda producer: producer["cost"])
        plan[maker["name"]] += 1
        inputs = Counter(maker.get("inputs", {})).elements()
        return float(maker["cost"] + sum(make(needed, plan) for needed in inputs))

    for consumer in network["consumers"]:
        for _ in range(consumer["demand"]):
            plan = levels + Counter([consumer["name"]])
            if make(consumer["good"], plan) < consumer["value"]:
                levels = plan
    return levels


if __name__ == "__main__":
    plan = {
        "runs": 50,
        "networks": ["layered"],
        "methods": ["cheapest-chain", "lbp-d", "mediated"],
        "grid": {"agents": [25, 50]},
    }
    chainsum.sweep(plan, "own-runs", methods={"cheapest-chain": cheapest_chain})
    for row in chainsum.summary("own-runs").to_pylist():
        print(f"{row['method']:15} {row['agents']:>3} agents  {row['efficiency']:.3f}")
