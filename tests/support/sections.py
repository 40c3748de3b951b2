"""A part of a page that the dashboard's test client has been shown."""

from tests.support.dashboard import Shown


def part(shown, section_id):
    return Shown(shown.find(section_id)["children"])
