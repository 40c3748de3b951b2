import re

from dashboard.pages.account import change_password, create_token, revoke_token
from tests.support.dashboard import PASSWORD


def test_a_new_password_keeps_this_browser_and_ends_the_others(site):
    here, elsewhere = site.client("coordinator"), site.client("coordinator")
    assert "differ" in here.act(change_password, current=PASSWORD, new="a new password", repeat="a new passwort").notice
    assert elsewhere.get("/account").status_code == 200
    here.act(change_password, current=PASSWORD, new="a new password", repeat="a new password")
    assert here.page("/account").text.startswith("Your account")
    assert elsewhere.get("/account").status_code == 401


def test_a_token_is_shown_once_and_works_until_it_is_revoked(site):
    user = site.client("coordinator")
    token = re.search(r"svod_\S+", user.act(create_token, label="nightly report").text)[0]

    def status():
        return site.stranger().get("/api/v1/report", headers={"Authorization": f"Bearer {token}"}).status_code

    assert status() == 200
    page = user.page("/account")
    assert page.rows == [["nightly report", "2 Mar 2026", "2 Mar 2026", "Revoke"]]
    assert token not in page.text
    user.act(revoke_token, user="coordinator", label="nightly report")
    assert status() == 401
