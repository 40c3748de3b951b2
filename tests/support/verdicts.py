"""Verdicts on the invented records of `examples`, in a form that is short to compare."""

from tests.support.examples import CHECKER, record


def verdict(base, *fields, checker=CHECKER):
    return checker.check_view(record(base, *fields))


def listed(base, *fields, checker=CHECKER):
    """Every finding, as `rule location` or `rule location=suggestion`."""
    return [
        f"{finding.rule} {finding.location}" + ("" if finding.suggestion is None else f"={finding.suggestion}")
        for finding in verdict(base, *fields, checker=checker).findings
    ]


def lost(base, *fields, checker=CHECKER):
    """The elements that are not in order, with their states."""
    elements = verdict(base, *fields, checker=checker).elements
    return {element: state for element, state in elements.items() if state != "ok"}
