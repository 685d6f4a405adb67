"""Sets of up to 64 vertices, as the bits of an integer. For compiled code only."""

from collections.abc import Callable
from typing import Any

from numba import boolean
from numba.extending import intrinsic


def _counting(operation: str) -> Callable[[int], int]:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        zero_is_defined = [] if operation == "ctpop" else [context.get_constant(boolean, False)]
        return getattr(builder, operation)(arguments[0], *zero_is_defined)

    return intrinsic(lambda _, mask: (mask(mask), emit))  # type: ignore[return-value]  # Numba supplies the `_`


count_bits, lowest_bit, leading_zeros = map(_counting, ["ctpop", "cttz", "ctlz"])
