import pytest

from tests.support.story import rule_for, two_libraries


@pytest.fixture
def ask(site, clock):
    two_libraries(site.catalogue, clock)

    def ask(path, role="coordinator", institution=None):
        headers = {"Authorization": f"Bearer {site.token(role, institution)}"}
        return site.stranger().get(f"/api/v1/{path}", headers=headers)

    return ask


def test_report_trends_and_findings(ask):
    assert [(line["institution"], line["errors"]) for line in ask("report").json] == [("omsk", 1), ("tver", 3)]

    (tver,) = ask("trends?days=15&institution=tver").json["institutions"]
    assert [(point["day"], point["errors"]) for point in tver["points"][::15]] == [("2026-03-07", 5), ("2026-03-22", 3)]
    assert tver["pass_rate_change"] == 50
    assert tver["error_flow"] == {"new": 1, "fixed": 2, "withdrawn": 1, "rescored": 0}

    page = ask(f"institutions/tver/findings?rule={rule_for('no-324')}&sort=-id&size=1&page=2&lang=ru").json
    (finding,) = page.pop("findings")
    assert page == {"total": 2, "page": 2, "pages": 2}
    assert (finding["id"], finding["location"], finding["first_seen"]) == ("RU\\TVER\\0000003", "324", "2026-03-02")
    assert "оригинал" in finding["message"]
    assert ask("institutions/tver/findings?page=2").json["findings"] == []


def test_a_members_token_opens_its_own_institution_alone(ask, site):
    member = ("member", "omsk")
    assert [line["institution"] for line in ask("report", *member).json] == ["omsk"]
    assert [line["institution"] for line in ask("trends", *member).json["institutions"]] == ["omsk"]
    for path in ("trends?institution=tver", "institutions/tver/findings", "institutions/nobody/findings"):
        assert ask(path, *member).status_code == 403
    assert ask("institutions/nobody/findings").status_code == 404
    assert site.stranger().get("/api/v1/report").status_code == 401


def test_a_value_that_is_not_understood_is_refused_by_name(ask):
    for query, words in {
        "severity=fatal": "error, warning, advice",
        "size=1001": "from 1 to 1000",
        "page=" + "9" * 5000: "«page»",
        "newer_than=²": "«newer_than»",
        "sort=score": "«sort»",
        "severty=error": "«severty»",
    }.items():
        response = ask(f"institutions/tver/findings?{query}")
        assert response.status_code == 400
        assert words in response.json["error"]
