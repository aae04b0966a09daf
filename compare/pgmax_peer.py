"""The same max-sum in PGMax: a variable per link, and an EnumFactor of states per agent.

`vmap` needs one set of states for a whole batch. So a batch keeps the quantities and ratios of
one instance and takes its prices from many, which spares PGMax any padding.
"""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np
from jax.experimental import enable_x64
from numpy.typing import NDArray
from pgmax import factor, fgraph, infer, vgroup

from program import Network

Link = tuple[str, str]


def _agents(network: Network) -> list[tuple[dict[str, Any], int, dict[str, int]]]:
    """Each agent with its quantity and its ratios."""
    producers = [(p, p["capacity"], p.get("inputs", {})) for p in network["producers"]]
    return producers + [(c, c["demand"], {c["good"]: 1}) for c in network["consumers"]]


def _widths(network: Network) -> dict[Link, int]:
    return {
        (seller["name"], buyer["name"]): min(seller["capacity"], ratios[seller["output"]] * most)
        for seller in network["producers"]
        for buyer, most, ratios in _agents(network)
        if seller["output"] in ratios
    }


def _states(sides: list[tuple[int, list[int]]], most: int) -> tuple[list[int], list[list[int]]]:
    """The level and the quantities of every state. A side is a ratio and its links' widths."""
    levels, states = [], []
    for level in range(most + 1):
        splits = [
            [q for q in itertools.product(*(range(w + 1) for w in widths)) if sum(q) == r * level]
            for r, widths in sides
        ]
        for state in itertools.product(*splits):
            levels.append(level)
            states.append([quantity for split in state for quantity in split])
    return levels, states


@dataclass(frozen=True)
class Model:
    """One instance's factor graph, compiled for a number of rounds."""

    links: list[Link]
    #: For each state of each agent, the agent and its level.
    owners: NDArray[np.int64]
    levels: NDArray[np.int64]
    beliefs: Callable[[Any], Any]

    def log_potentials(self, networks: list[Network]) -> Any:
        """A row for the prices of each network."""
        gains = np.array(
            [
                [-p["cost"] for p in n["producers"]] + [c["value"] for c in n["consumers"]]
                for n in networks
            ]
        )
        return jax.device_put(gains[:, self.owners] * self.levels * 1.0)

    def cpu_seconds(self, networks: list[Network]) -> float:
        """The least CPU time of three batched runs, once the code is compiled."""
        potentials = self.log_potentials(networks)
        self.beliefs(potentials).block_until_ready()
        times = []
        for _ in range(3):
            started = time.process_time()
            self.beliefs(potentials).block_until_ready()
            times.append(time.process_time() - started)
        return min(times)


def build(network: Network, rounds: int, damping: float = 0.0) -> Model:
    """Encodes a network."""
    widths = _widths(network)
    links = list(widths)
    outputs = {producer["name"]: producer["output"] for producer in network["producers"]}
    sizes = np.array([widths[link] + 1 for link in links])
    variables = vgroup.NDVarArray(num_states=sizes, shape=sizes.shape)
    graph = fgraph.FactorGraph(variable_groups=variables)
    owners: list[int] = []
    levels: list[int] = []
    for index, (agent, most, ratios) in enumerate(_agents(network)):
        name = agent["name"]
        sides = [(1, [link for link in links if link[0] == name])] if name in outputs else []
        for good, ratio in ratios.items():
            sides.append((ratio, [k for k in links if k[1] == name and outputs[k[0]] == good]))
        its_levels, states = _states([(r, [widths[k] for k in side]) for r, side in sides], most)
        graph.add_factors(
            factor.EnumFactor(
                variables=[variables[links.index(link)] for _, side in sides for link in side],
                factor_configs=np.array(states),
                log_potentials=np.zeros(len(states)),
            )
        )
        owners += [index] * len(states)
        levels += its_levels
    solver = infer.build_inferer(graph.bp_state, backend="bp")
    start = solver.init()

    def beliefs(log_potentials: Any) -> Any:
        arrays = infer.BPArrays(log_potentials, start.ftov_msgs, start.evidence)
        arrays = solver.run(arrays, num_iters=rounds, damping=damping, temperature=0.0)
        return solver.get_beliefs(arrays)[variables]

    return Model(links, np.array(owners), np.array(levels), jax.jit(jax.vmap(beliefs)))


def belief_gap(network: Network, rounds: int, messages: dict[Link, list[float | None]]) -> float:
    """The largest difference between PGMax's beliefs and ours, relative above 1."""
    # It is timed in 32-bit floats, but loops amplify their rounding too much for a check.
    with enable_x64():
        model = build(network, rounds)
        beliefs = np.asarray(model.beliefs(model.log_potentials([network])))[0]
    gap = 0.0
    for (seller, buyer), belief in zip(model.links, beliefs, strict=True):
        pairs = zip(messages[seller, buyer], messages[buyer, seller], strict=True)
        for quantity, (down, up) in enumerate(pairs):
            theirs = float(belief[0] - belief[quantity])
            if down is None or up is None:
                gap = max(gap, 0.0 if theirs > 1e5 else float("inf"))
            else:
                gap = max(gap, abs(theirs - (down + up)) / max(1.0, abs(down + up)))
    return gap
