"""Runs HiGHS or CP-SAT on one thread for so much CPU time, and prints each better value it finds.

The clock starts once the model is loaded, and the system ends the process when the time is up. The
two libraries cannot share a process, so HiGHS also reads the LP file for CP-SAT.

    python compare/milp_peers.py highs|matrix|cp-sat FILE SECONDS
"""

import json
import math
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

MICROS = 1_000_000


def start_clock(seconds: float) -> Callable[[float], None]:
    """Gives a function that prints a value with the CPU time so far."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    start = time.process_time()
    return lambda value: print(json.dumps([time.process_time() - start, value]), flush=True)


def load(model: Path) -> Any:
    """HiGHS with an LP file, on one thread and with no gap allowed."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
        highs.setOptionValue(option, value)
    highs.readModel(str(model))
    return highs


def run_highs(model: Path, seconds: float) -> None:
    """Solves an LP file."""
    highs = load(model)
    report = start_clock(seconds)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(event.data_out.objective_function_value)
    )
    highs.run()
    report(highs.getInfo().objective_function_value)


def print_matrix(model: Path, _seconds: float) -> None:
    """Prints an LP file's columns and rows as JSON."""
    lp = load(model).getLp()
    starts, indices, amounts = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    rows = [[low, high, []] for low, high in zip(lp.row_lower_, lp.row_upper_, strict=True)]
    for column in range(lp.num_col_):
        for entry in range(starts[column], starts[column + 1]):
            rows[indices[entry]][2].append((column, amounts[entry]))
    columns = list(zip(lp.col_cost_, lp.col_upper_, strict=True))
    print(json.dumps({"columns": columns, "rows": rows}))


def run_cp_sat(matrix: Path, seconds: float) -> None:
    """Solves what `print_matrix` gave, in whole numbers."""
    from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

    data, model = json.loads(matrix.read_text()), cp_model.CpModel()
    levels = [model.new_int_var(0, round(min(most, 1e9)), "") for _, most in data["columns"]]
    for low, high, terms in data["rows"]:
        scale = 1 if all(amount == round(amount) for _, amount in terms) else MICROS
        total = sum(round(amount * scale) * levels[column] for column, amount in terms)
        if math.isfinite(low):
            model.add(total >= round(low * scale))
        if math.isfinite(high):
            model.add(total <= round(high * scale))
    gains = [round(gain * MICROS) for gain, _ in data["columns"]]
    model.maximize(cp_model.LinearExpr.weighted_sum(levels, gains))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    report = start_clock(seconds)

    class Reporter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
        def on_solution_callback(self) -> None:
            report(self.objective_value / MICROS)

    solver.solve(model, Reporter())


if __name__ == "__main__":
    jobs = {"highs": run_highs, "matrix": print_matrix, "cp-sat": run_cp_sat}
    jobs[sys.argv[1]](Path(sys.argv[2]), float(sys.argv[3]))
