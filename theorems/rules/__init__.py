"""The cited rules, one file per subject. All of this package is trusted."""

import importlib
import pkgutil

# Importing a subject enters its rules in the registry.
for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
