import pytest


@pytest.fixture(autouse=True)
def _no_waiting(no_back_off, monkeypatch):
    monkeypatch.setattr("harvester.protocols.folder.SETTLING_SECONDS", 0)
