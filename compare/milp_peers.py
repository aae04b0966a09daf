"""Runs HiGHS or CP-SAT for so much CPU time, and prints each better value it finds.

The clock starts once the model is loaded, and the system ends the process when the time is up. The
two libraries cannot share a process, so `model` first turns an LP file into the model of both.

    python compare/milp_peers.py model|highs|cp-sat FILE SECONDS
"""

import json
import math
import pickle
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path

import textbook
from textbook import Model

MICROS = 1_000_000
#: Chainsum's own limit on a level.
MOST_LEVEL = 1_000_000_000


def start_clock(seconds: float) -> Callable[[float], None]:
    """Gives a function that prints a value with the CPU time so far."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    start = time.process_time()
    return lambda value: print(json.dumps([time.process_time() - start, value]), flush=True)


def run_highs(model: Model, seconds: float) -> None:
    """On one thread, with no gap allowed."""
    import highspy
    import numpy

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
        highs.setOptionValue(option, value)
    positions = {number: position for position, number in enumerate(model.columns)}
    for column in model.columns.values():
        highs.addCol(column.gain, 0, column.most, 0, [], [])
    kinds = numpy.array([not c.may_be_fraction for c in model.columns.values()], numpy.uint8)
    highs.changeColsIntegrality(len(kinds), numpy.arange(len(kinds), dtype=numpy.int32), kinds)
    for row in model.rows:
        columns = [positions[number] for number in row.amounts]
        # Our file scales amounts up to whole numbers, which for fractions is only a harder task.
        has_fractions = any(model.columns[number].may_be_fraction for number in row.amounts)
        unit = max([1, *row.amounts.values()]) if has_fractions else 1
        amounts = [amount / unit for amount in row.amounts.values()]
        highs.addRow(row.low / unit, row.high / unit, len(columns), columns, amounts)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    report = start_clock(seconds)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(event.data_out.objective_function_value)
    )
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SystemExit(f"HiGHS ended with {highs.getModelStatus()}")
    report(highs.getInfo().objective_function_value)


def run_cp_sat(model: Model, seconds: float) -> None:
    """In whole numbers, which are all that it has."""
    from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

    program, weighted_sum = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    levels = {
        number: program.new_int_var(0, round(min(column.most, MOST_LEVEL)), "")
        for number, column in model.columns.items()
    }
    for row in model.rows:
        scale = 1 if all(amount == round(amount) for amount in row.amounts.values()) else MICROS
        amounts = [round(amount * scale) for amount in row.amounts.values()]
        total = weighted_sum([levels[number] for number in row.amounts], amounts)
        low = round(row.low * scale) if math.isfinite(row.low) else cp_model.INT_MIN
        high = round(row.high * scale) if math.isfinite(row.high) else cp_model.INT_MAX
        program.add_linear_constraint(total, low, high)
    gains = [column.gain for column in model.columns.values()]
    program.maximize(weighted_sum(list(levels.values()), gains))
    solver = cp_model.CpSolver()
    # At equal CPU time, one worker with the whole relaxation beats the default and eight workers.
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    report = start_clock(seconds)

    class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
        def on_solution_callback(self) -> None:
            report(self.objective_value)

    if solver.solve(program, Reporter()) != cp_model.OPTIMAL:
        raise SystemExit(f"CP-SAT ended with {solver.response_stats()}")


if __name__ == "__main__":
    job, path, seconds = sys.argv[1], Path(sys.argv[2]), float(sys.argv[3])
    stored = path.with_suffix(".pickle")
    if job == "model":
        stored.write_bytes(pickle.dumps(textbook.read(path)))
    else:
        {"highs": run_highs, "cp-sat": run_cp_sat}[job](pickle.loads(stored.read_bytes()), seconds)
