"""Our picks beside those that Deltares' Riskeer example gives for 93 real sections of a dike."""

import numpy as np
import pandas as pd

from tests.builders import SAMPLES, build, csv_text

FOLDER = SAMPLES / "terrain"


def errors(folder):
    """In metres, for each labelled section. A feature that we miss is an infinite error."""
    labels = pd.read_csv(FOLDER / "nl_12-2_labels.csv")
    places, heights = (
        labels.pivot(index="profile", columns="label", values=name) for name in ("distance_m", "z")
    )
    crests = labels[labels["label"].str.endswith("crest")].groupby("profile")[["x", "y", "distance_m"]].mean()
    levee = build(
        folder,
        line=None,
        units="m",
        conditions={"blanket_unit_weight": 18, "ground_elevation": None},
        alignment={"file": "line.csv", "crs": "EPSG:28992", "landside": "right"},
        files={"line.csv": csv_text("x,y", crests[["x", "y"]].to_numpy())},
        terrain={"file": str(FOLDER / "nl_12-2_surfacelines.csv")},
    )
    measures = np.append(0, np.cumsum(np.hypot(*np.diff(crests[["x", "y"]], axis=0).T)))
    found = levee.terrain()
    found = found.iloc[np.abs(found["measure"].to_numpy() - measures[:, None]).argmin(axis=1)].set_index(
        crests.index
    )
    toe = crests["distance_m"] + found["toe_offset"]
    ours = {
        "Crest height": (
            found["crest_elevation"],
            heights[["landside_crest", "riverside_crest"]].mean(axis=1),
        ),
        "Waterside toe": (toe - found["levee_width"], places["riverside_toe"]),
        "Landside toe": (toe, places["berm_inner_edge"].fillna(places["landside_toe"])),
        "Berm's toe": (toe + found["berm_width"], places["landside_toe"]),
        "Ditch's near edge": (toe + found["ditch_offset"], places["ditch_near_edge"]),
        "Ditch's far edge": (toe + found["ditch_offset"] + found["ditch_width"], places["ditch_far_edge"]),
    }
    return {name: (one - other).abs().fillna(np.inf)[other.notna()] for name, (one, other) in ours.items()}
