"""Keep the modules that users' pickles name, for classes that now live elsewhere."""

import sys

from .frames import lsr
from .graph import representations

sys.modules["galframes.frames.with_sun"] = lsr
sys.modules["galframes.frames.representations"] = representations
