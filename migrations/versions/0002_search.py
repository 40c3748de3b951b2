"""The search's words: FTS5 on SQLite, a tsvector on PostgreSQL. Svod splits and folds them, so no locale matters."""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    if op.get_bind().dialect.name == "sqlite":
        op.execute(
            "CREATE VIRTUAL TABLE search_words"
            " USING fts5(title, creator, identifier, other, tokenize=ascii, columnsize=0)"
        )
    else:
        op.execute("CREATE TABLE search_words (record_id bigint PRIMARY KEY, words tsvector NOT NULL)")
        op.execute("CREATE INDEX ix_search_words_words ON search_words USING gin (words)")
