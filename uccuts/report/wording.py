"""Figures and outcomes in words, for the terminal and the pages alike. Importing this is cheap."""


def money(value: float) -> str:
    return f"{value:z,.2f}"


def percent(fraction: float) -> str:
    return f"{fraction:z.4%}" if abs(fraction) < 0.01 else f"{fraction:,.2%}"


def duration(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest:02} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
