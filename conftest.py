"""Set-up shared by the tests and the manual's examples."""

import gc
import os

import numpy as np
import pytest
from astropy.utils import iers

from galframes import solar_parameters
from galframes.arrays import converter_cache
from galframes.solar import registry

collect_ignore_glob = ["docs/*.py"]  # scripts, which hold no doctests
iers.conf.auto_download = False
os.environ["MPLBACKEND"] = "agg"  # no test opens a window
# The libraries that are tested against hold a million objects, which each full collection visits.
gc.set_threshold(20_000, 20, 100)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def _restore_the_sun(monkeypatch):
    monkeypatch.setattr(registry, "_registry", dict(registry._registry))
    yield
    solar_parameters.set(None)
    converter_cache._kept.clear()


@pytest.fixture(autouse=True)
def _snapshot(request, monkeypatch):
    """The file that the manual's page on simulations opens."""
    if request.path.name != "simulations.rst":
        return
    monkeypatch.chdir(request.getfixturevalue("tmp_path"))
    script = (request.path.parent / "examples" / "galaxy.py").read_text(encoding="utf-8")
    galaxy = {}
    exec(script.partition("# %%")[0], galaxy)  # the script's first cell makes the particles
    a, h, count = 0.81, 0.7, 50_000
    counts = [0, 0, 0, 0, count, 0]
    with pytest.importorskip("h5py").File("snapshot.hdf5", "w") as file:
        file.create_group("Header").attrs.update(
            Time=a, Redshift=1 / a - 1, HubbleParam=h, BoxSize=1000.0, Omega0=0.3, OmegaLambda=0.7,
            NumFilesPerSnapshot=1, NumPart_ThisFile=counts, NumPart_Total=counts,
            MassTable=np.zeros(6), UnitLength_in_cm=3.085678e21, UnitMass_in_g=1.989e43,
            UnitVelocity_in_cm_per_s=1e5,
        )  # fmt: skip
        file.create_group("Config").attrs["VORONOI"] = ""  # Arepo's mark
        stars = file.create_group("PartType4")
        stars["ParticleIDs"] = np.arange(count)
        for name, values, scalings in [
            ("Coordinates", galaxy["pos"][:count] * h / a, [1, -1, 1, 0, 0, 3.085678e21]),
            ("Velocities", galaxy["vel"][:count] / np.sqrt(a), [0.5, 0, 0, 0, 1, 1e5]),
            ("Masses", np.ones(count), [0, -1, 0, 1, 0, 1.989e43]),
        ]:
            keys = [f"{key}_scaling" for key in ["a", "h", "length", "mass", "velocity"]]
            stars[name] = values
            stars[name].attrs.update(zip([*keys, "to_cgs"], scalings, strict=True))
