"""Disputes of warnings."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

WORDS = sa.String().with_variant(sa.String(collation="C"), "postgresql")
OPEN = sa.text("state = 'open'")


def upgrade() -> None:
    op.create_table(
        "disputes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("record_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        *(sa.Column(name, WORDS, nullable=False) for name in ("rule", "location", "state", "comment", "raised_by")),
        sa.Column("raised_at", sa.DateTime(), nullable=False),
        sa.Column("answer", WORDS),
        sa.Column("answered_by", WORDS),
        sa.Column("answered_at", sa.DateTime()),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name="fk_disputes_record_id"),
        sa.PrimaryKeyConstraint("id", name="pk_disputes"),
    )
    op.create_index("ix_disputes_record_id", "disputes", ["record_id"])
    op.create_index(
        "uq_disputes_open",
        "disputes",
        ["record_id", "rule", "location"],
        unique=True,
        sqlite_where=OPEN,
        postgresql_where=OPEN,
    )
