"""Numbers written as Roman numerals or as ordinal words."""

import re

# Typists put Cyrillic letters for the Roman ones that their keyboard lacks.
_TYPED_AS = str.maketrans("хіѵ", "xiv")
_ROMAN = re.compile(r"c{0,3}(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})")
_ROMAN_VALUES = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100}
_FIRST_TWENTY = (
    "перв втор трет четверт пят шест седьм восьм девят десят одиннадцат двенадцат тринадцат четырнадцат пятнадцат "
    "шестнадцат семнадцат восемнадцат девятнадцат двадцат"
)
_ORDINALS = {root: str(number) for number, root in enumerate(_FIRST_TWENTY.split(), 1)} | {
    "осьм": "8",
    "тридцат": "30",
    "сороков": "40",
    "пятидесят": "50",
}
_ORDINAL = re.compile(rf"({'|'.join(_ORDINALS)})(?:[ыои]и|ая|[оы]е|ого|ом|ую|ь[яеи]|ьеи|ього|ьем|ью)")
_TENS = {"двадцать": "20", "тридцать": "30", "сорок": "40", "пятьдесят": "50"}


def number_of(typed: str, folded: str) -> str | None:
    """The digits of a lower-case word that is a number, given as it was typed and as it folds."""
    roman = typed.translate(_TYPED_AS)
    # A lone C is far more often the Russian preposition or an initial than a hundred.
    if roman not in ("c", "l") and _ROMAN.fullmatch(roman):
        values = [_ROMAN_VALUES[letter] for letter in roman]
        return str(
            sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True))
        )
    ordinal = _ORDINAL.fullmatch(folded)
    return _ORDINALS[ordinal[1]] if ordinal else _TENS.get(folded)
