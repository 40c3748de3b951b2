"""The figures at the top of the overview and of an institution's page, and how a change in them is worded."""

from dash import html
from dash.development.base_component import Component

from dashboard import components as ui
from dashboard import formats
from dashboard.scope import Scope
from harvester.catalogue.figures import per_hundred
from harvester.catalogue.trends import Measure, Trend
from quality.language import Text
from quality.verdict import Severity

PASS_RATE = Text("Pass rate", "Отвечают минимуму")
MEAN_SCORE = Text("Mean score", "Средний балл")
RECORDS = Text("Records", "Записей")
NEW = Text("New", "Новых")
FIXED = Text("Fixed", "Исправлено")
WITHDRAWN = Text("Gone with withdrawn records", "Ушло с исключёнными записями")

_RECORDS_WITH = {
    Severity.ERROR: Text("Records with errors", "Записей с ошибками"),
    Severity.WARNING: Text("Records with warnings", "Записей с предупреждениями"),
    Severity.ADVICE: Text("Records with advice", "Записей с советами"),
}
_PASSING = Text("{passing} of {scored} scored records", "Оценено записей: {scored}, из них без потерь: {passing}")
_OUT_OF_100 = Text("of 100, over scored records", "из 100, по оценённым записям")
_SHARE = Text("{share} of all records", "{share} всех записей")
_POINTS = Text("{change} pp", "{change} п. п.")
_NO_CHANGE = Text("no change", "без изменений")
_SINCE = Text("Changes are since {day}.", "Изменения показаны с {day}.")
_SINCE_LESS_RULES = Text(
    "Changes are since {day}, and leave out the days on which the rules changed.",
    "Изменения показаны с {day}, без учёта дней, когда менялись правила.",
)
_FLOW = Text("Errors over the period", "Ошибки за период")
_RESCORED = Text("From a change of rules", "Из-за смены правил")


def headline(trend: Trend, scope: Scope) -> list[ui.Content]:
    """The three figures, each with its change, and what became of errors in the period."""
    now, severity = trend.latest, scope.severity
    affected = now.records_with(severity)
    tiles = ui.tiles(
        ui.tile(
            PASS_RATE,
            formats.percent(now.pass_rate),
            _PASSING(passing=formats.number(now.passing), scored=formats.number(now.scored)),
            pass_rate_change(trend),
        ),
        ui.tile(MEAN_SCORE, formats.number(now.mean_score, 1), _OUT_OF_100, mean_score_change(trend)),
        ui.tile(
            _RECORDS_WITH[severity],
            formats.number(affected),
            _SHARE(share=formats.percent(per_hundred(affected, now.records))) if now.records else None,
            moved(trend.change(lambda figures: figures.records_with(severity)), 0, rise_is_good=False),
        ),
    )
    if len(trend.points) < 2:
        return [tiles]
    since = (_SINCE_LESS_RULES if trend.rule_changes else _SINCE)(day=formats.day(min(trend.points)))
    return [tiles, html.P(since, className="aside footnote")]


def pass_rate_change(trend: Trend) -> Component | None:
    """How the pass rate moved, in percentage points."""
    return moved(trend.change(lambda figures: figures.pass_rate), 1, rise_is_good=True, wording=_POINTS)


def mean_score_change(trend: Trend) -> Component | None:
    """How the mean score moved."""
    return moved(trend.change(lambda figures: figures.mean_score), 1, rise_is_good=True)


def moved(change: float | None, digits: int, *, rise_is_good: bool, wording: Text | None = None) -> Component | None:
    """A change with its sign and arrow. Nothing where there is no earlier figure to compare with."""
    if change is None:
        return None
    change = round(change, digits)
    if not change:
        return ui.change(0, _NO_CHANGE)
    signed = formats.signed(change, digits)
    return ui.change(change, wording(change=signed) if wording else signed, good=(change > 0) == rise_is_good)


def findings_measure(scope: Scope) -> Measure:
    """Findings of the chosen severity, in the chosen unit."""
    if scope.as_rate:
        return lambda figures: figures.findings_per_hundred(scope.severity)
    return lambda figures: figures.findings(scope.severity)


def error_flow(trend: Trend, scope: Scope) -> Component | None:
    """Whether errors came, were fixed, or merely left with their records."""
    if len(trend.points) < 2 or scope.severity is not Severity.ERROR:
        return None
    flow = trend.error_flow
    parts = [(NEW, formats.number(flow.new)), (FIXED, formats.number(flow.fixed))]
    parts.append((WITHDRAWN, formats.number(flow.withdrawn)))
    if flow.rescored:
        parts.append((_RESCORED, formats.signed(flow.rescored)))
    figures = [html.Div([html.Dt(label()), html.Dd(value)]) for label, value in parts]
    return html.Div([html.H3(_FLOW()), html.Dl(figures)], className="flow")


def share_bar(share: float | None) -> ui.Content:
    """A percentage, with a bar that lets the eye compare a column of them."""
    if share is None:
        return formats.MISSING
    bar = html.Span(className="share-bar", style={"backgroundSize": f"{share:.1f}% 100%"})
    return html.Span([bar, html.Span(formats.percent(share))], className="share")
