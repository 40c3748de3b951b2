"""What the register's pages share: a record's holder, state and links, and the way through a long list."""

from dashboard import components as ui
from dashboard import filters, formats
from dashboard.visit import Visit, href
from harvester.catalogue.register import Entry
from quality.language import Text
from quality.marc.display import shown
from quality.originals import wording

AUTHOR = Text("Author", "Автор")
TITLE = Text("Title", "Заглавие")
IMPRINT = Text("Published", "Выходные данные")
STATE = Text("State", "Состояние")
COPY = Text("Copy", "Копия")

_PAGE = filters.Number("page", default=1)
_DUE = Text("by {day}", "срок: {day}")
_OVERDUE = Text("was due by {day}", "срок истёк {day}")
_PREVIOUS = Text("Previous", "Назад")
_NEXT = Text("Next", "Дальше")
_PLACE = Text("Page {page} of {pages}", "Страница {page} из {pages}")
_LINKS_SHOWN = 2


def state(visit: Visit, entry: Entry) -> ui.Content:
    """Digitised, or only planned and by when."""
    if not entry.planned:
        return ui.badge(wording.DIGITISED, "good")
    phrase = _OVERDUE if entry.due and entry.due < visit.catalogue.today() else _DUE
    return [ui.badge(wording.PLANNED, "info"), entry.due and ui.aside(phrase(day=formats.day(entry.due)))]


def record_number(entry: Entry) -> ui.Content:
    """The 001, as a link if the viewer may open that record."""
    number = shown(entry.control_number or "—")
    return ui.link(number, href("/records", entry.record_id)) if entry.may_open else number


def links(entry: Entry) -> ui.Content:
    """Where the copy is online."""
    return [ui.row(ui.outside_link(url)) for url in entry.links[:_LINKS_SHOWN]]


def offset(visit: Visit, size: int) -> int:
    """How many items come before the page that is asked for."""
    return max(_PAGE.value(visit) - 1, 0) * size


def pager(visit: Visit, total: int, size: int) -> ui.Content:
    """Links to the neighbouring pages, if there are any."""
    page, pages = max(_PAGE.value(visit), 1), max(-(-total // size), 1)
    if page == pages == 1:
        return None
    return ui.row(
        ui.link_button(_PREVIOUS, visit.here(page=min(page - 1, pages)), small=True) if page > 1 else None,
        ui.muted(_PLACE(page=formats.number(page), pages=formats.number(pages))),
        ui.link_button(_NEXT, visit.here(page=page + 1), small=True) if page < pages else None,
    )
