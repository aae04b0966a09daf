"""From a method of your own to a paper's figures and tables: `python examples/own_method.py`."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy

import chainsum

Network = Mapping[str, Any]

PLAN = {
    "runs": 30,
    "timing": True,
    "curves": True,
    "run_limit": 60,
    "networks": ["layered"],
    "methods": [
        "cheapest-chain",
        "lbp-r",
        {"name": "damped chainme", "method": "chainme", "damping": 0.3},
        {"method": "mediated", "effort": 0},
    ],
    "grid": {"agents": [20, 40, 80, 160], "ratio": ["1"], "noise": [0.0, 0.2]},
}


def serve(network: Network, seen: Mapping[str, float]) -> tuple[float, Counter[str]]:
    """Serves one unit at a time from the producers that seem cheapest, while that pays."""
    makers: dict[str, list[Any]] = {}
    for producer in sorted(network["producers"], key=lambda one: seen[one["name"]]):
        makers.setdefault(producer["output"], []).append(producer)

    def make(good: str, plan: Counter[str]) -> float:
        maker = next((p for p in makers.get(good, []) if plan[p["name"]] < p["capacity"]), None)
        if maker is None:
            return float("inf")
        plan[maker["name"]] += 1
        inputs = Counter(maker.get("inputs", {})).elements()
        return float(maker["cost"] + sum(make(needed, plan) for needed in inputs))

    value, levels = 0.0, Counter[str]()
    for consumer in network["consumers"]:
        for _ in range(consumer["demand"]):
            plan = levels + Counter([consumer["name"]])
            if (gain := consumer["value"] - make(consumer["good"], plan)) > 0:
                value, levels = value + gain, plan
    return value, levels


def cheapest_chain(network: Network, rng: numpy.random.Generator, noise: float) -> chainsum.Answer:
    """The best of twenty rounds, in each of which all costs are blurred anew."""
    tries = []
    for _ in range(20):
        seen = {one["name"]: rng.normal(one["cost"], noise) for one in network["producers"]}
        tries.append(serve(network, seen))
    values = [value for value, _ in tries]
    best = values.index(max(values))
    curve = numpy.maximum.accumulate(values)
    return chainsum.Answer(tries[best][1], curve=curve, figures={"best_round": best + 1})


def main(plan: Mapping[str, Any]) -> None:
    chainsum.sweep(plan, "own-runs", methods={"cheapest-chain": cheapest_chain})
    chainsum.report("own-runs", "own-runs.html", figures="figures")
    by, shown = ["agents", "method", "noise"], ["efficiency", "seconds"]
    Path("table.tex").write_text(chainsum.summary("own-runs", by, format="latex", show=shown))
    print(chainsum.summary("own-runs", by[1:], format="markdown", paired=True))


if __name__ == "__main__":
    main(PLAN)
