"""Sends a user's methods to the workers as the driver has them now.

A function of a module is pickled as its name, and a worker would find under that name whatever it
imported first. So the user's modules travel by value. Any that cannot, or that a method imports as
it runs, are imported afresh.
"""

import importlib
import os
import pickle
import sys

import cloudpickle

from chainsum._methods import Wrapped


class Parcel:
    """The pickled methods."""

    def __init__(self, functions: dict[str, Wrapped]) -> None:
        self._modules = sorted({name for one in functions.values() for name in one.modules})
        self._driver = _this_process()
        loaded = (sys.modules.get(name) for name in self._modules)
        sources = [one for one in loaded if one and str(one.__file__).endswith(".py")]
        registered = cloudpickle.list_registry_pickle_by_value()
        added = [module for module in sources if module.__name__ not in registered]
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        try:
            data = cloudpickle.dumps(functions)
        except (pickle.PicklingError, TypeError):
            data = None
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)
        self._data: bytes = data or cloudpickle.dumps(functions)

    def open(self) -> dict[str, Wrapped]:
        """The methods, on a worker."""
        if _this_process() != self._driver:
            for name in self._modules:
                if str(getattr(sys.modules.get(name), "__file__", "")).endswith(".py"):
                    del sys.modules[name]
            importlib.invalidate_caches()
        return dict(pickle.loads(self._data))


def _this_process() -> tuple[int, int]:
    # The address tells it from a process of that number on another machine.
    return os.getpid(), id(sys.modules)
