"""What `calibrate` makes of timflow's records: the truth beside ours, and how often an interval holds it."""

import numpy as np

from tests.calibration import floods
from tests.comparisons import NET_HEAD

KINDS = {
    f"{'Transient' if transient else 'Steady'}, {'with' if wells else 'no'} wells": (transient, wells)
    for wells in (False, True)
    for transient in (False, True)
}


def estimates(folder, transient, wells, seed, fit=True):
    """By name: the truth, and our low, best and high figures."""
    levee = floods.recorded(folder, transient, wells, seed)
    shares = floods.steady_shares_with_wells() if wells else floods.steady_shares()
    heads = levee.calibrate(wells=[])[[f"{one}_head_elevation" for one in ("low", "projected", "high")]] - 100
    found = {f"net head at P{k + 1}": (NET_HEAD * share, *heads.loc[k]) for k, share in enumerate(shares)}
    if not wells:
        line = levee.calibrate(show="sections").loc[0]
        for name, truth in (("x1", floods.X1), ("x3", floods.X3)):
            found[name] = (truth, line[f"{name}_low"], line[name], line[f"{name}_high"])
    if fit:
        truths = {"blanket_kv": floods.KV} | ({} if wells else {"riverside_length": floods.RIVERSIDE})
        for row in levee.fit(list(truths)).uncertainty.itertuples():
            found[row.condition] = (truths[row.condition], row.low, row.value, row.high)
    return found


def coverage(folder, transient, wells, records, fit=True):
    """By name: the truth, the median of ours, and the share of the intervals that hold the truth."""
    trials, found = [estimates(folder, transient, wells, seed, fit) for seed in range(records)], {}
    for name in trials[0]:
        truth, low, best, high = np.array([trial[name] for trial in trials]).T
        found[name] = (truth[0], np.median(best), np.mean((low <= truth) & (truth <= high)))
    return found


if __name__ == "__main__":
    import logging
    import sys
    import tempfile

    from docs.blocks import markdown_table, replace_block

    logging.getLogger("geolevee").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        rows = [
            [title, name, f"{truth:.4g}", f"{ours:.4g}", f"{held:.0%}"]
            for title, kind in KINDS.items()
            for name, (truth, ours, held) in coverage(scratch, *kind, int(sys.argv[1])).items()
        ]
    headings = [f"{sys.argv[1]} records each", "What", "timflow", "Our median", "Inside our 95% interval"]
    replace_block("verification.md", "piezometers", markdown_table(headings, rows))
