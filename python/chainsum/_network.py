"""The `network` of a replayed row."""

from collections.abc import ItemsView, KeysView, Mapping, ValuesView
from typing import Any


class NamedNetwork(str):
    """A network's name that also reads as its dict, as in `network["producers"]`.

    `Solution.network` is a string, and programs rely on that. `solve` and `dict` take this one
    for the dict, and `Solution.instance` is the plain dict.
    """

    _file: dict[str, Any]

    def __new__(cls, name: str, file: dict[str, Any]) -> "NamedNetwork":
        self = super().__new__(cls, name)
        self._file = file
        return self

    def __reduce__(self) -> tuple[type, tuple[str, dict[str, Any]]]:
        return NamedNetwork, (str(self), self._file)

    def __getitem__(self, key: Any) -> Any:
        return self._file[key] if isinstance(key, str) else super().__getitem__(key)

    def __contains__(self, key: Any) -> bool:
        return key in self._file or super().__contains__(key)

    def __eq__(self, other: object) -> bool:
        return self._file == other if isinstance(other, dict) else super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return self._file != other if isinstance(other, dict) else super().__ne__(other)

    __hash__ = str.__hash__

    def get(self, key: str, default: Any = None) -> Any:
        """As a dict's."""
        return self._file.get(key, default)

    def keys(self) -> KeysView[str]:
        """As a dict's."""
        return self._file.keys()

    def values(self) -> ValuesView[Any]:
        """As a dict's."""
        return self._file.values()

    def items(self) -> ItemsView[str, Any]:
        """As a dict's."""
        return self._file.items()


def file_of(network: object) -> Mapping[str, Any] | None:
    """The dict of a replayed row's network, or `None` for anything else."""
    return dict(network.items()) if isinstance(network, NamedNetwork) else None
