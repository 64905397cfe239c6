"""Numbers as they appear inside the recipe's sentences."""


def length(microns: float) -> str:
    return f"{rounded(microns / 1000)} mm" if abs(microns) >= 250 else f"{rounded(microns)} µm"


def rounded(number: float) -> str:
    return f"{float(f'{number:.3g}'):g}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
