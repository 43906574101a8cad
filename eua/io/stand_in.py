"""Generate the stand-in for the Melbourne data: `python -m eua.io.stand_in FOLDER`."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from eua.io.atomic import write_atomically
from eua.io.spreadsheet_text import to_csv
from eua.scenarios.streets import CBD, streets

_SITES, _USERS, _SEED = 125, 816, 2018
_KERB_DEGREES = 0.00015  # about 15 m, so that a site stands beside its street


def generate() -> dict[str, pd.DataFrame]:
    """Return sites beside the streets and users anywhere inside the grid, by file name."""
    rng = np.random.default_rng(_SEED)
    names, lines = np.array(list(streets())), np.array(list(streets().values()))
    street = rng.choice(len(lines), _SITES, p=shapely.length(lines) / shapely.length(lines).sum())
    along = shapely.line_interpolate_point(lines[street], rng.random(_SITES), normalized=True)
    sites = shapely.get_coordinates(along) + rng.normal(0, _KERB_DEGREES, (_SITES, 2))
    anywhere = rng.uniform(CBD.bounds[:2], CBD.bounds[2:], (4 * _USERS, 2))
    users = anywhere[shapely.contains_xy(CBD, *anywhere.T)][:_USERS]

    def table(prefix: str, points: np.ndarray) -> pd.DataFrame:
        ids = [f"{prefix}{row + 1}" for row in range(len(points))]
        longitude, latitude = points.round(6).T
        return pd.DataFrame({"id": ids, "latitude": latitude, "longitude": longitude})

    site_names = [f"Synthetic site on {name}" for name in names[street]]
    return {"sites.csv": table("s", sites).assign(name=site_names), "users.csv": table("u", users)}


if __name__ == "__main__":
    for file_name, rows in generate().items():
        write_atomically(Path(sys.argv[1], file_name), to_csv(rows))
