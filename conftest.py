"""Set-up shared by the tests and the manual's examples."""

import pytest
from astropy.utils import iers

from galframes import solar_parameters
from galframes.frames import routes
from galframes.solar import registry

collect_ignore_glob = ["docs/*.py"]  # scripts, which hold no doctests
iers.conf.auto_download = False


@pytest.fixture(autouse=True)
def _restore_the_sun(monkeypatch):
    monkeypatch.setattr(registry, "_registry", dict(registry._registry))
    yield
    solar_parameters.set(None)
    routes._kept.clear()
