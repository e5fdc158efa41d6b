"""The units and currencies that a cell, a header or a capacity may name, with their exact sizes."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """Two units convert if they share a kind. Only a sign such as $ has several: USD, CAD, ..."""

    name: str
    kinds: frozenset[str]
    size: Fraction = Fraction(1)
    is_money: bool = False


# For each kind, the size of each unit and its spellings, of which messages use the first.
_MEASURES = {
    "mass": {
        "0.000001": "µg mcg microgram micrograms",
        "0.001": "mg milligram milligrams",
        "1": "g gr gram grams gramme grammes",
        "1000": "kg kgs kilo kilos kilogram kilograms",
        "1000000": "t tonne tonnes",
        "453.59237": "lb lbs pound pounds",
        "28.349523125": "oz ounce ounces",
        "6350.29318": "stone",
    },
    "data": {
        "1": "B byte bytes",
        "1e3": "kB kilobyte kilobytes",
        "1e6": "MB megabyte megabytes",
        "1e9": "GB gigabyte gigabytes",
        "1e12": "TB terabyte terabytes",
        "1e15": "PB",
        **{str(1024**power): f"{prefix}iB" for power, prefix in enumerate("KMGTP", 1)},
    },
    "volume": {
        "0.001": "ml cm3 cm³ millilitre millilitres milliliter milliliters",
        "0.01": "cl",
        "0.1": "dl",
        "1": "l litre litres liter liters dm3 dm³",
        "100": "hl",
        "1000": "m³ m3 cbm",
        "28.316846592": "ft³ ft3 cuft",
    },
    "length": {
        "0.001": "mm",
        "0.01": "cm",
        "1": "m metre metres meter meters",
        "1000": "km",
        "0.0254": "in inch inches",
        "0.3048": "ft foot feet",
        "0.9144": "yd yard yards",
        "1609.344": "miles mile",
    },
    "area": {
        "0.0001": "cm² cm2",
        "1": "m² m2 sqm",
        "10000": "ha hectare hectares",
        "1000000": "km² km2",
        "0.09290304": "ft² ft2 sqft",
        "4046.8564224": "acres acre",
    },
    "time": {
        "0.000001": "µs",
        "0.001": "ms",
        "1": "s sec secs second seconds",
        "60": "min mins minute minutes",
        "3600": "h hr hrs hour hours",
    },
    "power": {"1": "W", "1000": "kW", "1000000": "MW"},
    "energy": {"1": "Wh", "1000": "kWh", "1000000": "MWh", "1e9": "GWh"},
    # These convert to nothing: a day may have 8 hours or 24, and tons and gallons vary by country.
    "days": {"1": "days day"},
    "weeks": {"1": "weeks week"},
    "months": {"1": "months month"},
    "tons": {"1": "tons ton"},
    "gallons": {"1": "gal gallon gallons"},
    "calories": {"1": "kcal"},
    "pieces": {"1": "pcs"},
}
_DOLLARS = "USD CAD AUD NZD SGD HKD MXN"
# Each spelling, with the currencies that it may stand for.
_SIGNS = {
    "€": "EUR",
    "euro": "EUR",
    "euros": "EUR",
    "£": "GBP",
    "zł": "PLN",
    "Kč": "CZK",
    "$": _DOLLARS,
    "dollars": _DOLLARS,
    "US$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "NZ$": "NZD",
    "S$": "SGD",
    "HK$": "HKD",
    "R$": "BRL",
    "₹": "INR",
    "₩": "KRW",
    "¥": "JPY CNY",
    "円": "JPY",
    "元": "CNY",
    "kr": "SEK NOK DKK",
    "₽": "RUB",
    "руб": "RUB",
    "₺": "TRY",
    "₴": "UAH",
    "₪": "ILS",
    "฿": "THB",
    "₫": "VND",
    "₱": "PHP",
    "₦": "NGN",
}
_OTHER_CODES = "AED ARS BGN CHF CLP COP EGP HUF IDR ISK KES MYR PKR RON RSD SAR TWD ZAR"
_HUNDREDTHS = {"¢": _DOLLARS, "cents": f"{_DOLLARS} EUR", "pence": "GBP"}
_CURRENCIES = {
    name.casefold(): Unit(name, frozenset(codes.split()), is_money=True)
    for name, codes in (
        *((code, code) for codes in (*_SIGNS.values(), _OTHER_CODES) for code in codes.split()),
        *_SIGNS.items(),
    )
}
_UNITS = _CURRENCIES | {
    name.casefold(): Unit(names.split()[0], frozenset([kind]), Fraction(size))
    for kind, units in _MEASURES.items()
    for size, names in units.items()
    for name in names.split()
}
_UNITS |= {
    name: Unit(name, frozenset(codes.split()), Fraction(1, 100), is_money=True)
    for name, codes in _HUNDREDTHS.items()
}
# Where letter case tells two units apart. Mb may be meant as bits, so it does not convert to MB.
_BY_CASE = {
    "Ft": Unit("Ft", frozenset(["HUF"]), is_money=True),
    "mW": Unit("mW", frozenset(["power"]), Fraction(1, 1000)),
    "mWh": Unit("mWh", frozenset(["energy"]), Fraction(1, 1000)),
    **{
        f"{prefix}b": Unit(f"{prefix}b", frozenset(["bits"]), Fraction(1000**power))
        for power, prefix in enumerate("KMGT", 1)
    },
}
_MULTIPLES = {"k": 1000, "m": 10**6}  # as in k€ and MUSD
_OTHER_SIGN = re.compile(r"[a-z]{0,2}[$¢£¤¥\u20a0-\u20c0฿円元]")


@lru_cache(maxsize=256)
def find_unit(text: str) -> Unit | None:
    """The unit that is spelled so, if there is one."""
    folded = text.casefold().removesuffix(".")
    if unit := _BY_CASE.get(text) or _UNITS.get(folded):
        return unit
    if folded[:1] in _MULTIPLES and (currency := _CURRENCIES.get(folded[1:])):
        return currency._replace(name=text, size=Fraction(_MULTIPLES[folded[0]]))
    if _OTHER_SIGN.fullmatch(folded):
        return Unit(text, frozenset([folded]), is_money=True)
    return None
