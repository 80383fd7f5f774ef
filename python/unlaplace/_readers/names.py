"""What a column's name and unit say of it. Patterns match the bare name, in lower case."""

import re
import unicodedata

from unlaplace._models.units import HERTZ, PASCALS, RADIANS
from unlaplace._readers.table import Table

TIME = re.compile(r"zeit|temps|(.*[ _])?(time|delay|lag)s?([ _.]?\d+|[ _].*)?|timestamp|b.?value")
LETTER = re.compile(r"x|t|s|b|te|ti|tau|\N{GREEK SMALL LETTER TAU}")  # may name a signal too
INDEX = re.compile(r"|#|i|n|no\.?|nr\.?|id|idx|index|row|point|echo|number|unnamed: 0")
SIGMA = re.compile(
    r"(.*[ _])?(sigma|sd|std|stdev|stddev|err|error|uncertainty|noise)([ _].*)?"
    r"|dy|yerr|\N{GREEK SMALL LETTER SIGMA}"
)
IMAGINARY = re.compile(r"(.*[ _])?(im|imag|imaginary)([ _].*)?")
_MECHANICAL = re.compile(
    r"(.*[ _])?(stress|strain|force|torque|gap|displacement|deflection|angle|speed|velocity"
    r"|(shear|strain)[ _]?rate|viscosity|eta|\u03b7)"
)
_LOADING = r"((shear|creep|axial|tensile|true|engineering|nominal|applied)[ _])?"
_STRAIN = re.compile(
    _LOADING + r"(strain|gamma|epsilon|[\u03b3\u03b5]|(scher)?d[e\xe9]formation|dehnung)"
    r"([ _]?(\w|\d+))?"
)
_STRESS = re.compile(
    _LOADING + r"(stress|sxy|contrainte( de cisaillement)?|(schub)?spannung)([ _]?\d+|[ _]\w)?"
)
_FRACTIONS = {
    1: r"|1|-|strain|units?|(\w+)/\1",
    1e-2: r"%( ?strain)?|per ?cent|pct|cm/m",
    1e-3: r"\u2030|per ?mille?|mm/m|[u\u03bc]m/mm|m(illi)?(strain|\u03b5)",
    1e-6: r"[u\u03bc](m/m|in/in|e|\u03b5|strain)|micro.?strains?|ppm",
}
_UNIT = r"([pnu\u03bcmkMG](V|A|W|N|Hz|T|M|m|g|s)|(?i:v|volts?|k?counts?|cts|k?cps|photons)|Hz|K|N)"
_SIGNAL_UNIT = re.compile(
    rf"{_UNIT}(/(s|{_UNIT}))?|\w?m\^?2/(N|dyne?)|(?i:[ap]\.?u\.?|arb\.?|m?od)|%|\xb0[CF]"
)
DERIVED = re.compile(r"abs|mag|magn|magnitude|modulus|phase")
# A rheometer writes the names in its user's language.
STORAGE = re.compile(
    r".*stor(age)?([ _].*)?|[ge] ?(['\u2019\u2032]|_?p(rime)?)|elastic modulus"
    r"|.*modulus.*elastic component.*|speichermodul.*"
    r"|m[o\xf3]dul.* (stockage|conserva\w+|[e\xe9]l[a\xe1]sti\w+|a[lr]ma[cz]enam\w+)( .*)?"
)
LOSS = re.compile(
    r"(?!.*(factor|tan|angle)).*loss([ _].*)?|viscous modulus"
    r"""|[ge] ?(['\u2019\u2032]{2}|["\u201d]|_?pp|_?double.?prime)"""
    r"|.*modulus.*viscous component.*|verlustmodul.*"
    r"|m[o\xf3]dul.* (pertes?|p[e\xe9]rd\w+|visqueux|viscoso|dissipativo)( .*)?"
)
ANGULAR = re.compile(
    r"w|omega|\u03c9|(ang.*|circular.|kreis)freq.*|pulsation|fr[e\xe9][qc].*(ang[uo]l|omega|\u03c9).*"
)
_FREQUENCY = re.compile(r"(.*[ _])?fr[e\xe9](q|[qc]uen\w+|q\.)([ _].*)?")
_GRADIENT = re.compile(r"(.*[ _])?grad(ient)?s?([ _].*)?|gpz\d*")
_GRADIENT_UNIT = re.compile(r"(m?t|g|gauss) ?(/ ?[cm]?m|[cm]?m\^?-1)", re.IGNORECASE)
_B_UNIT = re.compile(r".*\bs ?(/ ?[cmu]?m\^?2|[cmu]?m\^?-2)")
_ASIDE = re.compile(r"(.*[ _])?(fit|fitted|calc|resid(ual)?s?|count ?rate)\.?")
TEMPERATURE = r"temp(\.|[e\xe9]ratur[ea]?)?"
_G2 = re.compile(r"\bg ?_?\(?2\)?(?!\d)|correlation (coefficient|function)")
_G1 = re.compile(r"\bg ?_?\(?1\)?(?![\d^*])")


def plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name[:300]).casefold()


def is_frequency(key: str, unit: str) -> bool:
    return unit in (*HERTZ, RADIANS) or bool(_FREQUENCY.fullmatch(key) or ANGULAR.fullmatch(key))


def is_gradient(key: str, unit: str) -> bool:
    return not is_b(key, unit) and bool(_GRADIENT.fullmatch(key) or _GRADIENT_UNIT.fullmatch(unit))


def is_b(key: str, unit: str) -> bool:
    return bool(re.fullmatch(r"b.?value", key) or _B_UNIT.fullmatch(plain(unit)))


def temperature_scale(unit: str) -> str:
    """One of "k", "c" and "f", or nothing. The sign for degrees is often garbled."""
    pattern = r"(?:\xe2?[^a-z\d]|o|deg(?:rees?)?\.?)? ?(?:([cf])(?:elsius)?|(k)(?:elvin)?)"
    match = re.fullmatch(pattern, plain(unit).strip())
    return match[1] or match[2] if match else ""


def is_temperature(name: str, unit: str) -> bool:
    """Of a column that is not the axis."""
    key = plain(name)
    spelt = re.fullmatch(rf"(.*[ _])?{TEMPERATURE}([ _]?\d)?", key)
    short = re.fullmatch(r"t([ _].*|\d|set|ref|sample)?", key) and temperature_scale(unit)
    return bool(spelt or short) or (name == "T" and not unit)


def is_aside(key: str, unit: str) -> bool:
    """Whether it was recorded beside the signal."""
    return bool(_ASIDE.fullmatch(key)) or is_temperature(key, unit) or is_gradient(key, unit)


def is_g2(name: str) -> bool:
    """A bare "G2" may be a well of a plate."""
    return bool(_G2.search(plain(name))) and not re.fullmatch(r"(well )?G2", name)


def is_g1(name: str) -> bool:
    return bool(_G1.search(plain(name))) and not re.fullmatch(r"(well )?G1", name)


def is_modulus(key: str, unit: str) -> bool:
    """A bare "modulus" may be a complex signal's, and a stress has yet to be divided by strain."""
    pascals = bool(re.fullmatch(r"[kMG]?Pa", unit))
    return bool(
        re.fullmatch(
            r".*(relax.*|shear|tensile|young.*)[ _]?modulus.*|[ge][ _]?(\(t\)|relax.*)", key
        )
        or (key in ("g", "e") and (pascals or unit == "t"))
        or (pascals and re.fullmatch(r"(.*[ _])?modulus.*|[ge]_?t", key))
    )


def is_strain(key: str, unit: str) -> bool:
    return bool(_STRAIN.fullmatch(key))


def strain_fraction(unit: str) -> float | None:
    """The strain that one of this unit stands for, if it is known."""
    key = plain(unit).strip()
    return next((size for size, forms in _FRACTIONS.items() if re.fullmatch(forms, key)), None)


def is_signal_unit(text: str) -> bool:
    """Brackets may also hold an argument or a remark, as in "G (t)" or "signal (run1)"."""
    pascals = text.removeprefix("1/").replace("^", "") in PASCALS
    return pascals or bool(_SIGNAL_UNIT.fullmatch(text))


def is_stress(key: str, unit: str) -> bool:
    symbol = key in ("sigma", "tau", "\u03c3", "\u03c4") and unit in PASCALS
    return symbol or bool(_STRESS.fullmatch(key))


def is_mechanical(key: str, unit: str) -> bool:
    """What a rheometer writes beside a modulus or a compliance."""
    return bool(_MECHANICAL.fullmatch(key)) or is_stress(key, unit) or is_strain(key, unit)


def is_compliance(name: str) -> bool:
    return bool(
        re.search(r"compliance|^[jd] ?(\(t\)|[(\[](1/[kmg]?pa|[kmg]?pa\^?-1))", plain(name))
    )


def is_lag(name: str) -> bool:
    return bool(re.search(r"\blag[ _]?time", plain(name)))


def is_no_decay(title: str) -> bool:
    """Of a step in a rheometer's program."""
    sweeps = r"(flow|time|amplitude|strain|stress|temperature)[ _-]*(sweep|ramp|curve)"
    return bool(re.search(rf"{sweeps}|peak hold|conditioning", plain(title)))


def is_count_rate(table: Table) -> bool:
    words = plain(" ".join([table.name, *table.names[:6]]))
    return bool(re.search(r"count[ _]?rate", words)) and not any(map(is_g2, table.names))
