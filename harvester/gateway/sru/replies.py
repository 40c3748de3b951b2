"""The XML of SRU's replies."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from xml.sax.saxutils import escape

from harvester.gateway.indexes import INDEXES
from harvester.gateway.refusals import RefusedError
from harvester.gateway.sru.queries import CONTEXT_SETS
from harvester.protocols.sru.vocabulary import DIAGNOSTIC_PREFIX, EXPLAIN_NAMESPACE, MEANINGS, VERSIONS
from quality.language import Text

MARCXML_SCHEMA = "info:srw/schema/1/marcxml-v1.1"
DEFAULT_PAGE = 10

_DIAGNOSTIC_SCHEMA = "info:srw/schema/1/diagnostics-v1.1"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SCHEMA_TITLE = Text("RUSMARC in MARCXML", "RUSMARC в MARCXML")


@dataclass(frozen=True)
class Replies:
    """Writes replies in one version, with records as XML or as escaped strings."""

    version: str
    escaping: str = "xml"

    def results(self, total: int, records: list[str], next_position: int, refusal: RefusedError | None = None) -> str:
        """A searchRetrieve response around what `record` and `surrogate` made."""
        return self._response(
            "searchRetrieveResponse",
            f"<zs:numberOfRecords>{total}</zs:numberOfRecords>",
            f"<zs:records>{''.join(records)}</zs:records>" if records else "",
            f"<zs:nextRecordPosition>{next_position}</zs:nextRecordPosition>"
            * bool(records and next_position <= total),
            self._diagnostics(refusal),
        )

    def explanation(self, explain: str, refusal: RefusedError | None = None) -> str:
        """An Explain response around what `explain_record` made."""
        record = self.record(explain, 1, EXPLAIN_NAMESPACE) if explain else ""
        return self._response("explainResponse", record, self._diagnostics(refusal))

    def record(self, xml: str, position: int, schema: str = MARCXML_SCHEMA) -> str:
        """One entry of a response."""
        escaping = VERSIONS[self.version].escaping
        return (
            f"<zs:record><zs:recordSchema>{schema}</zs:recordSchema><zs:{escaping}>{self.escaping}</zs:{escaping}>"
            f"<zs:recordData>{xml if self.escaping == 'xml' else escape(xml)}</zs:recordData>"
            f"<zs:recordPosition>{position}</zs:recordPosition></zs:record>\n"
        )

    def surrogate(self, refusal: RefusedError, position: int) -> str:
        """A diagnostic in the place of a record."""
        return self.record(self._diagnostic(refusal), position, _DIAGNOSTIC_SCHEMA)

    def _response(self, name: str, *parts: str) -> str:
        version = "" if self.version == "2.0" else f"<zs:version>{self.version}</zs:version>"
        return f'<zs:{name} xmlns:zs="{VERSIONS[self.version].namespace}">{version}{"".join(parts)}</zs:{name}>'

    def _diagnostics(self, refusal: RefusedError | None) -> str:
        return f"<zs:diagnostics>{self._diagnostic(refusal)}</zs:diagnostics>" if refusal else ""

    def _diagnostic(self, refusal: RefusedError) -> str:
        details = f"<details>{_text(refusal.details)}</details>" if refusal.details else ""
        return (
            f'<diagnostic xmlns="{VERSIONS[self.version].diagnostic_namespace}">'
            f"<uri>{DIAGNOSTIC_PREFIX}{refusal.sru}</uri>{details}"
            f"<message>{_text(MEANINGS[refusal.sru]())}</message></diagnostic>"
        )


def explain_record(title: Text, version: str, host: str, port: int, path: str, max_page: int) -> str:
    """The ZeeRex description of the server."""
    sets = (f'<set name="{name}" identifier="{uri}"/>' for name, uri in CONTEXT_SETS.items())
    return _lines(
        f'<explain xmlns="{EXPLAIN_NAMESPACE}">',
        f'<serverInfo protocol="SRU" version="{version}" method="GET POST SOAP"><host>{_text(host)}</host>'
        f"<port>{port}</port><database>{_text(path.strip('/'))}</database></serverInfo>",
        f"<databaseInfo>{_titles(title)}</databaseInfo>",
        f"<indexInfo>{_lines(*sets, *_indexes())}</indexInfo>",
        f'<schemaInfo><schema name="marcxml" identifier="{MARCXML_SCHEMA}" retrieve="true" sort="false">'
        f"{_titles(_SCHEMA_TITLE)}</schema></schemaInfo>",
        f'<configInfo><default type="numberOfRecords">{DEFAULT_PAGE}</default>'
        '<default type="retrieveSchema">marcxml</default>'
        f'<setting type="maximumRecords">{max_page}</setting></configInfo>',
        "</explain>",
    )


def _indexes() -> Iterable[str]:
    for index in INDEXES:
        context_set, name = index.names[0].split(".")
        yield f'<index search="true">{_titles(index.title)}<map><name set="{context_set}">{name}</name></map></index>'


def _titles(title: Text) -> str:
    return f'<title lang="en">{_text(title.en)}</title><title lang="ru">{_text(title.ru)}</title>'


def _lines(*lines: str) -> str:
    return "\n".join(lines)


def _text(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text))
