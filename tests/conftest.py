import os
from pathlib import Path

import pytest


@pytest.fixture
def catalogs():
    """The folder of real catalogs, which are other people's and are not in the repository."""
    if not (folder := os.environ.get("GALFRAMES_CATALOGS")):
        pytest.skip("GALFRAMES_CATALOGS is not set")
    return Path(folder)
