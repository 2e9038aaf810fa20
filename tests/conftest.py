"""The tests collect garbage as rarely as the command does."""

import gc

from derivations.cli import RARE_COLLECTION

gc.set_threshold(*RARE_COLLECTION)
