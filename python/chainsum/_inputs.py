"""Python values, put in the forms that the Rust readers take and check."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from chainsum._errors import InputError
from chainsum._frames import Frame, csv_bytes, is_frame, with_row_names
from chainsum._network import file_of

StrPath = str | os.PathLike[str]
Network = StrPath | Mapping[str, Any] | Frame
Bom = StrPath | Frame

_MAX_THREADS = 4096
# Far more than any document needs. It ends the walk of a dict that holds itself.
_MAX_DEPTH = 32
# The entries that may be infinite, also in a list by period.
_LIMITS = ("['capacity'", "['demand'", "['to'")


def path_or_json(given: StrPath | Mapping[str, Any], label: str) -> str | bytes:
    """A name or a path as a string, or a dict as the bytes of a JSON file."""
    if isinstance(given, Mapping):
        return json_bytes(given, label)
    if isinstance(given, str):
        return given
    if isinstance(given, os.PathLike):
        # Path("./simple") forgets its dot, and must not turn into the built-in network.
        path = os.fspath(given)
        return path if os.sep in path or "." in path else os.curdir + os.sep + path
    raise TypeError(f"{label} must be a string, a path or a dict, not {type(given).__name__}")


def network_file(network: Network) -> str | tuple[bytes, str] | list[tuple[str, bytes]]:
    """A name or a path, the bytes of a file with what messages call it, or tables by name."""
    if isinstance(network, Mapping) and any(map(is_frame, network.values())):
        return [(str(name), _table(name, table)) for name, table in network.items()]
    if is_frame(network):
        return csv_bytes(network), "network.csv"
    if not isinstance(network, str | os.PathLike | Mapping):
        kind = type(network).__name__
        raise TypeError(f"network must be a string, a path, a dict or a table, not {kind}")
    found = path_or_json(file_of(network) or network, "network")
    return found if isinstance(found, str) else (found, "network")


def _table(name: object, table: object) -> bytes:
    if not is_frame(table):
        kind = type(table).__name__
        raise TypeError(f"network[{name!r}] must be a table, as the others are, not {kind}")
    return csv_bytes(with_row_names(table))


def bom_file(bom: Bom | None) -> str | tuple[bytes, str] | None:
    """As `network_file`, for a bill of materials."""
    if bom is None or isinstance(bom, str | os.PathLike):
        return None if bom is None else os.fspath(bom)
    if not is_frame(bom):
        raise TypeError(f"bom must be a path or a table, not {type(bom).__name__}")
    return csv_bytes(bom), "bom.csv"


def json_bytes(value: object, label: str) -> bytes:
    """JSON, also of numpy's numbers and arrays. Messages call the value `label`."""
    return json.dumps(_plain(value, label, 0)).encode()


def _plain(value: Any, where: str, depth: int) -> object:
    if depth > _MAX_DEPTH:
        raise InputError(f"{where} is nested too deeply")
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        if value == math.inf and where.rstrip("[0123456789]").endswith(_LIMITS):
            return "unlimited"
        if not math.isfinite(value):
            raise InputError(f"{where} is {value}, which is not a finite number")
        return _digits(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {
            str(_plain(key, f"a key of {where}", depth + 1)): _plain(
                item, f"{where}[{key!r}]", depth + 1
            )
            for key, item in value.items()
        }
    if hasattr(value, "tolist") and not getattr(value, "ndim", 0):
        return _plain(value.tolist(), where, depth + 1)
    # Sets are left out, since the order of agents bears on a result.
    if hasattr(value, "tolist") or (isinstance(value, Sequence) and not isinstance(value, bytes)):
        return [_plain(item, f"{where}[{at}]", depth + 1) for at, item in enumerate(value)]
    raise InputError(f"{where} is of type {type(value).__name__}, not text, a number or a list")


def _digits(number: Real | Decimal) -> str | float:
    if isinstance(number, Decimal):
        return str(number)
    try:
        # A float32 prints as the 0.4 that was meant, and would widen to 0.4000000059604645.
        return float(str(number))
    except ValueError:
        return float(number)


def whole(name: str, value: object, bits: int) -> int | None:
    """An option as an unsigned integer of so many bits, also from numpy's numbers or from text."""
    if value is None:
        return None
    if not str(value).isdecimal() or int(str(value)) >= 2**bits:
        raise InputError(f"{name} must be a whole number from 0 to {2**bits - 1}, not {value!r}")
    return int(str(value))


def real(name: str, value: object) -> float | None:
    """An option as a float. A float32 gives the number that it prints as."""
    try:
        return None if value is None else float(str(value))
    except ValueError:
        raise InputError(f"{name} must be a number, not {value!r}") from None


def text(value: object) -> str | None:
    """An option that is exact as text, such as a price or a range."""
    return None if value is None else str(value)


def checked_threads(threads: int | None) -> int | None:
    """Refuses a number of threads that the command line would refuse."""
    if threads is not None and not 1 <= threads <= _MAX_THREADS:
        raise InputError(f"threads must be from 1 to {_MAX_THREADS}, not {threads}")
    return threads
