"""Every rule, under its family. A new module in this package is found by itself."""

import pkgutil
import sys
from collections.abc import Mapping
from importlib import import_module
from itertools import groupby
from types import MappingProxyType

import quality.rules
from quality.language import Text
from quality.rules.rule import MODULE_OF, REGISTERED, Family, Rule

_UNSORTED = Family(99, Text("Other rules", "Прочие правила"))


def family_of(rule: Rule) -> Family:
    """The heading that a rule stands under."""
    return getattr(sys.modules[MODULE_OF[rule.name]], "FAMILY", _UNSORTED)


def _all_rules() -> list[Rule]:
    for module in pkgutil.walk_packages(quality.rules.__path__, "quality.rules."):
        import_module(module.name)
    return sorted(REGISTERED.values(), key=lambda rule: (family_of(rule).order, MODULE_OF[rule.name]))


RULES: Mapping[str, Rule] = MappingProxyType({rule.name: rule for rule in _all_rules()})
FAMILIES: Mapping[Family, tuple[Rule, ...]] = MappingProxyType(
    {family: tuple(rules) for family, rules in groupby(RULES.values(), family_of)}
)
