"""Type names shared by the whole package."""

from collections.abc import Callable
from typing import Any, TypeAlias

from numpy.typing import NDArray

# The names are for the reader: NumPy's stubs lose track of element types too often to check them.
Floats: TypeAlias = NDArray[Any]
Integers: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[Any]

# A float or an array of floats; what comes out has the shape of what went in.
Values: TypeAlias = Any

# A NumPy structured array, and one of its elements. Kernels read their fields as attributes.
Records: TypeAlias = Any
Record: TypeAlias = Any

# Called with the share of the work that is done, from 0 to 1.
Progress: TypeAlias = Callable[[float], None]
