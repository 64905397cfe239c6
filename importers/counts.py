"""The number of points that a text file declares, against the number that it holds."""

import numpy as np

from importers.errors import CorruptFile
from importers.findings import Finding
from importers.measurements import Floats


def counted(values: Floats) -> Floats:
    """A list of heights without the count that some instruments put first."""
    count, heights = values[0], values[1:]
    if count == heights.size:
        return heights
    # Some put the length of the trace, or other settings, before the count.
    for start in range(2, 6):
        if 50 <= values.size - start == values[start - 1] > np.fmax.reduce(np.abs(values[start:])):
            return values[start:]
    stands_out = heights.size and count >= 50 and count % 1 == 0 and count > 5 * np.fmax.reduce(np.abs(heights))
    if stands_out:
        check_count(int(count), heights.size, closed=False)
    return values


def counts_up(values: Floats) -> bool:
    """Whether these merely number the rows or columns, from 0 or 1."""
    return values[:3].tolist() in ([0, 1, 2], [1, 2, 3]) and bool((np.diff(values) == 1).all())


def check_count(declared: int, held: int, closed: bool, what: str = "points") -> tuple[Finding, ...]:
    """A count may be a little off if the file's closing records are intact."""
    if held == declared:
        return ()
    if closed and is_slightly_off(declared, held):
        message = f"The file declares {declared} {what} but holds {held}. Those that it holds were read."
        return (Finding("count-mismatch", "warning", message),)
    cause = "is cut short" if held < declared else "contradicts itself"
    raise CorruptFile(f"the file {cause}: it declares {declared:,} {what} but holds {held:,}")


def is_slightly_off(declared: int, held: int, at_least: int = 10) -> bool:
    """Within 1 %, or within `at_least` as long as that is no more than a tenth."""
    return abs(held - declared) <= max(declared / 100, min(at_least, declared / 10))
