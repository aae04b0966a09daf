import chainsum


def test_a_typed_summary_joins_the_rows_and_sorts_by_number():
    grid = {"agents": [20, 40, 160], "failure": [0.0, 0.1], "ratio": ["1"]}
    plan = {"runs": 2, "networks": ["layered"], "methods": ["lbp", "lbp-d"], "grid": grid}
    by = ["method", "agents", "failure", "ratio", "damping"]
    chainsum.sweep({**plan, "optimum": False}, "runs")
    rows, groups = chainsum.load("runs"), chainsum.summary("runs", by, typed=True)
    assert [groups[name].type for name in by] == [rows[name].type for name in by]
    assert groups.sort_by("agents")["agents"].unique().to_pylist() == [20, 40, 160]
    assert len(rows.to_pandas().merge(groups.to_pandas(), on=by)) == len(rows)
    assert chainsum.summary("runs", paired=True, typed=True)["agents"][0].as_py() == 20
    assert chainsum.summary("runs")["agents"][0].as_py() == "20"
