"""Piezometer records made by timflow, on the builders' ground, with noise added."""

import math
from functools import cache

import numpy as np
import pandas as pd

from tests.builders import BLOCKED, GROUND, build, csv_text

THICKNESS, COVER, KH = GROUND["aquifer_thickness"], GROUND["blanket_thickness"], GROUND["aquifer_kh"]
KV, RIVERSIDE, WIDTH = 0.05, 100.0, 150.0  # the truth, which the projects do not know
LEAKAGE = math.sqrt(KH * THICKNESS * COVER / KV)
X1, X3 = LEAKAGE * math.tanh(RIVERSIDE / LEAKAGE), LEAKAGE
GUESSED = {"blanket_kv": 0.15, "riverside_length": 250, "x1": 227, "x3": 447}  # what they have instead
STORAGE = 4e-4  # a foot; it gives lags of some hours to a day
FROM_TOE = (-120.0, -10.0, 150.0)
WELLS, WELL_LINE, BESIDE_WELLS = (800, 900, 1000, 1100, 1200), 150.0, ((1050, 150.0), (1050, 400.0))
LAYERS = {"kaq": [KH], "z": [0, -COVER, -COVER - THICKNESS], "c": [COVER / KV], "topboundary": "semi"}
CONFINED = {"kaq": [KH], "z": LAYERS["z"][1:], "topboundary": "conf"}
AFTER_STEP = np.geomspace(1e-3, 100, 61)
DAYS = np.arange(0, 60, 0.25)


@cache
def steady_shares():
    import timflow.steady as tf

    model = tf.ModelXsection(naq=1)
    tf.XsectionMaq(model, -np.inf, -WIDTH, hstar=1, **LAYERS)
    tf.XsectionMaq(model, -WIDTH, 0, **CONFINED)
    tf.XsectionMaq(model, 0, np.inf, hstar=0, **LAYERS)
    tf.River1D(model, xls=-WIDTH - RIVERSIDE, hls=1)
    model.solve(silent=True)
    return np.array([model.head(x, 0)[0] for x in FROM_TOE])


@cache
def step_responses():
    import timflow.transient as tf

    model = tf.ModelXsection(naq=1, tmin=1e-3, tmax=100)
    tf.XsectionMaq(model, -np.inf, -WIDTH, Saq=STORAGE, tsandhstar=[(0, 1)], **LAYERS)
    tf.XsectionMaq(model, -WIDTH, 0, Saq=STORAGE, **CONFINED)
    tf.XsectionMaq(model, 0, np.inf, Saq=STORAGE, **LAYERS)
    tf.River1D(model, xls=-WIDTH - RIVERSIDE, tsandh=[(0, 1)])
    model.solve(silent=True)
    return np.array([model.head(x, 0, AFTER_STEP)[0] for x in FROM_TOE])


@cache
def steady_shares_with_wells():
    """The river is at a levee too narrow to matter. Wells flow at ground level, and their images hold the
    river.
    """
    import timflow.steady as tf

    model, relieved = tf.ModelMaq(hstar=0, **LAYERS), math.exp(-WELL_LINE / LEAKAGE)
    for station in WELLS:
        for side in (1, -1):
            tf.HeadWell(model, side * WELL_LINE, station, hw=-side * relieved, rw=0.5)
    model.solve(silent=True)
    return np.array([math.exp(-x / LEAKAGE) + model.head(x, station)[0] for station, x in BESIDE_WELLS])


@cache
def step_responses_with_wells():
    import timflow.transient as tf

    river, wells = (tf.ModelMaq(Saq=STORAGE, tmin=1e-5, tmax=200, **LAYERS) for _ in range(2))
    tf.River1D(river, xls=0, tsandh=[(0, 1)])
    river.solve(silent=True)
    starts, rises = np.append(0, AFTER_STEP[:-1] * 1.1), river.head(WELL_LINE, 0, AFTER_STEP)[0]
    for station in WELLS:
        for side in (1, -1):
            tf.HeadWell(
                wells, side * WELL_LINE, station, rw=0.5, tsandh=list(zip(starts, -side * rises, strict=True))
            )
    wells.solve(silent=True)
    return np.array(
        [river.head(x, 0, AFTER_STEP)[0] + wells.head(x, at, AFTER_STEP)[0] for at, x in BESIDE_WELLS]
    )


def stage(days):
    """A long flood and a short one, over the landside ground."""
    return 11 * np.exp(-(((days - 22) / 8) ** 2)) + 7 * np.exp(-(((days - 45) / 3) ** 2))


def flood(responses):
    """Heads through the flood, by superposing a step's."""
    fine = np.arange(0, 60, 0.01)
    rises = np.diff(stage(fine), prepend=0)
    steps = (np.interp(fine + 0.005, AFTER_STEP, one) for one in responses)
    return np.array([np.convolve(rises, one)[: len(fine) : 25] for one in steps])


def noise(random, shape, following):
    """0.1 ft, each error keeping a share of the one before, as a logger's do."""
    errors = random.normal(0, 0.1, shape)
    for k in range(1, shape[1]):
        errors[:, k] = following * errors[:, k - 1] + math.sqrt(1 - following**2) * errors[:, k]
    return errors


def recorded(folder, transient, wells, seed=0, conditions=()):
    """Logged four times a day through two floods, or read by hand at twelve steady stages."""
    random = np.random.default_rng(seed)
    if transient:
        days, stages = DAYS, stage(DAYS)
        heads = flood(step_responses_with_wells() if wells else step_responses())
    else:
        days, stages = 90.0 * np.arange(12), random.uniform(1, 11, 12)
        heads = np.outer(steady_shares_with_wells() if wells else steady_shares(), stages)
    heads = 100 + heads + noise(random, heads.shape, 0.7 * transient)
    places = [(at, x - 5) for at, x in BESIDE_WELLS] if wells else [(1000, x + WIDTH / 2) for x in FROM_TOE]
    names = [f"P{k + 1}" for k in range(len(places))]
    times = pd.Timestamp("2019-03-01") + pd.to_timedelta(days, "D")
    files = {
        "p.csv": csv_text(
            "piezometer,station,offset",
            (
                (name, at, f"{abs(x)} {'LS' if x > 0 else 'WS'}")
                for name, (at, x) in zip(names, places, strict=True)
            ),
        ),
        "r.csv": csv_text(
            f"time,water_elevation,{','.join(names)}", zip(times, 100 + stages, *heads.round(3), strict=True)
        ),
    }
    ground, sections = {name: GUESSED[name] for name in ("blanket_kv", "riverside_length")}, {}
    if wells:
        rows = ((f"W{at}", at, f"{WELL_LINE - 5} LS", 62, 12, 62, 1) for at in WELLS)
        files["w.csv"] = csv_text(
            "well,station,offset,depth,screen_top_depth,screen_bottom_depth,efficiency", rows
        )
        ground |= {"riverside_length": 0, "levee_width": 10}
        sections = {"wells": {"radius": 0.5, "screen_diameter": 1, "existing": "w.csv", "method": "rule"}}
    piezometers = {"locations": "p.csv", "readings": "r.csv"}
    return build(
        folder, ground | dict(conditions), files=files, piezometers=piezometers, alignment=BLOCKED, **sections
    )
