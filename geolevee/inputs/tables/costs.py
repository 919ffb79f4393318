"""What new wells cost."""

import numpy as np
import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.errors import InputError
from geolevee.inputs.reader import Reader
from geolevee.project.model import COST_PARTS

_COSTS = (
    Field("depth", "length", least=0, above_least=True, required=True, aliases=("well_depth",)),
    *(
        Field(part, "money", least=0, required=part == "installation", aliases=(f"{part}_cost",))
        for part in COST_PARTS
    ),
)


def read_costs(reader: Reader, name: str) -> pd.DataFrame:
    table = reader.table(name, _COSTS)
    table.require(*(part for part in COST_PARTS if part in table))
    if not len(table):
        raise InputError(f"{table.source} has no rows. Give the costs at one depth or more.")
    costs = pd.DataFrame({field.name: table.numbers(field.name) for field in _COSTS})
    for index in np.flatnonzero(costs["depth"].duplicated() & ~costs.duplicated()):
        table.fault(index, "depth", "this depth already has other costs. Remove one row.")
    return costs.drop_duplicates().fillna(0.0).sort_values("depth", ignore_index=True)
