"""The catalogue's tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

WORDS = sa.String().with_variant(sa.String(collation="C"), "postgresql")
BIG_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "actions",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("actor", WORDS, nullable=False),
        sa.Column("action", sa.String(), nullable=False),
        sa.Column("subject", WORDS, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_actions")),
    )
    op.create_table(
        "address_checks",
        sa.Column("url", WORDS, nullable=False),
        sa.Column("host", WORDS, nullable=False),
        sa.Column("checked_at", sa.DateTime(), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("cause", WORDS, nullable=False),
        sa.PrimaryKeyConstraint("url", name=op.f("pk_address_checks")),
    )
    op.create_index(op.f("ix_address_checks_host_checked_at"), "address_checks", ["host", "checked_at"], unique=False)
    op.create_table(
        "addresses",
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("occurrence", sa.Integer(), nullable=False),
        sa.Column("is_resource", sa.Boolean(), nullable=False),
        sa.Column("url", WORDS, nullable=False),
        sa.PrimaryKeyConstraint("record_id", "number", name=op.f("pk_addresses")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "cross_check_queue",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("change", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_cross_check_queue")),
    )
    op.create_table(
        "duplicate_groups",
        sa.Column("id", BIG_ID, autoincrement=False, nullable=False),
        sa.Column("kind", WORDS, nullable=False),
        sa.Column("confirmed", sa.Boolean(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_duplicate_groups")),
    )
    op.create_index(
        op.f("ix_duplicate_groups_kind_confirmed_id"), "duplicate_groups", ["kind", "confirmed", "id"], unique=False
    )
    op.create_table(
        "duplicate_members",
        sa.Column("record_id", BIG_ID, autoincrement=False, nullable=False),
        sa.Column("group_id", BIG_ID, nullable=False),
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("copy_id", BIG_ID, nullable=False),
        sa.Column("reasons", WORDS, nullable=False),
        sa.PrimaryKeyConstraint("record_id", name=op.f("pk_duplicate_members")),
    )
    op.create_index(op.f("ix_duplicate_members_group_id"), "duplicate_members", ["group_id"], unique=False)
    op.create_index(
        op.f("ix_duplicate_members_institution_id_group_id"),
        "duplicate_members",
        ["institution_id", "group_id"],
        unique=False,
    )
    op.create_table(
        "element_counts",
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("record_class", WORDS, nullable=False),
        sa.Column("element", WORDS, nullable=False),
        sa.Column("asked", sa.BigInteger(), nullable=False),
        sa.Column("missing", sa.BigInteger(), nullable=False),
        sa.Column("invalid", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("institution_id", "record_class", "element", name=op.f("pk_element_counts")),
    )
    op.create_table(
        "institutions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("code", WORDS, nullable=False),
        sa.Column("name", WORDS, nullable=False),
        sa.Column("paused", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("removed_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_institutions")),
    )
    op.create_index(
        "uq_institutions_code",
        "institutions",
        ["code"],
        unique=True,
        sqlite_where=sa.text("removed_at IS NULL"),
        postgresql_where=sa.text("removed_at IS NULL"),
    )
    op.create_table(
        "options",
        sa.Column("name", WORDS, nullable=False),
        sa.Column("value", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_options")),
    )
    op.create_table(
        "original_keys",
        sa.Column("digest", sa.BigInteger(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.PrimaryKeyConstraint("digest", "year", "record_id", name=op.f("pk_original_keys")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "originals",
        sa.Column("record_id", BIG_ID, autoincrement=False, nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("planned", sa.Boolean(), nullable=False),
        sa.Column("due", sa.Date(), nullable=True),
        sa.Column("cells", sa.String(), nullable=False),
        sa.Column("statement", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("record_id", name=op.f("pk_originals")),
    )
    op.create_index(
        op.f("ix_originals_due"),
        "originals",
        ["due"],
        unique=False,
        sqlite_where=sa.text("due IS NOT NULL"),
        postgresql_where=sa.text("due IS NOT NULL"),
    )
    op.create_table(
        "password_attempts",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("counter", WORDS, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_password_attempts")),
    )
    op.create_index(op.f("ix_password_attempts_at"), "password_attempts", ["at"], unique=False)
    op.create_index(op.f("ix_password_attempts_counter_at"), "password_attempts", ["counter", "at"], unique=False)
    op.create_table(
        "rule_snapshots",
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("rule", WORDS, nullable=False),
        sa.Column("record_class", WORDS, nullable=False),
        sa.Column("severity", WORDS, nullable=False),
        sa.Column("records", sa.BigInteger(), nullable=False),
        sa.Column("findings", sa.BigInteger(), nullable=False),
        sa.Column("would_pass", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint(
            "institution_id", "day", "rule", "record_class", "severity", name=op.f("pk_rule_snapshots")
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "rule_versions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", WORDS, nullable=False),
        sa.Column("profile_name", WORDS, nullable=False),
        sa.Column("profile_toml", WORDS, nullable=True),
        sa.Column("reason", WORDS, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_rule_versions")),
    )
    op.create_table(
        "ruled_records",
        sa.Column("ruling_id", sa.Integer(), nullable=False),
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.Column("taken_out", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("ruling_id", "record_id", name=op.f("pk_ruled_records")),
    )
    op.create_index(op.f("ix_ruled_records_record_id"), "ruled_records", ["record_id"], unique=False)
    op.create_table(
        "rulings",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("is_split", sa.Boolean(), nullable=False),
        sa.Column("title", WORDS, nullable=False),
        sa.Column("made_by", WORDS, nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_rulings")),
    )
    op.create_table(
        "run_changes",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("rule", WORDS, nullable=False),
        sa.Column("severity", WORDS, nullable=False),
        sa.Column("new", sa.BigInteger(), nullable=False),
        sa.Column("fixed", sa.BigInteger(), nullable=False),
        sa.Column("withdrawn", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", "rule", "severity", name=op.f("pk_run_changes")),
    )
    op.create_table(
        "search_entries",
        sa.Column("record_id", BIG_ID, autoincrement=False, nullable=False),
        sa.Column("changed", sa.BigInteger(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("original_year", sa.SmallInteger(), nullable=False),
        sa.Column("score", sa.SmallInteger(), nullable=False),
        sa.Column("record_class", WORDS, nullable=False),
        sa.Column("control_number", WORDS, nullable=False),
        sa.PrimaryKeyConstraint("record_id", name=op.f("pk_search_entries")),
    )
    op.create_index(op.f("ix_search_entries_control_number"), "search_entries", ["control_number"], unique=False)
    op.create_table(
        "set_links",
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.Column("role", WORDS, nullable=False),
        sa.Column("name", WORDS, nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("record_id", "role", "name", name=op.f("pk_set_links")),
        sqlite_with_rowid=False,
    )
    op.create_index(op.f("ix_set_links_source_id_name_role"), "set_links", ["source_id", "name", "role"], unique=False)
    op.create_table(
        "sightings",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.PrimaryKeyConstraint("source_id", "record_id", name=op.f("pk_sightings")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "snapshots",
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("record_class", WORDS, nullable=False),
        sa.Column("records", sa.BigInteger(), nullable=False),
        sa.Column("scored", sa.BigInteger(), nullable=False),
        sa.Column("passing", sa.BigInteger(), nullable=False),
        sa.Column("score_sum", sa.BigInteger(), nullable=False),
        sa.Column("errors", sa.BigInteger(), nullable=False),
        sa.Column("warnings", sa.BigInteger(), nullable=False),
        sa.Column("advice", sa.BigInteger(), nullable=False),
        sa.Column("records_with_errors", sa.BigInteger(), nullable=False),
        sa.Column("records_with_warnings", sa.BigInteger(), nullable=False),
        sa.Column("records_with_advice", sa.BigInteger(), nullable=False),
        sa.Column("errors_new", sa.BigInteger(), nullable=False),
        sa.Column("errors_fixed", sa.BigInteger(), nullable=False),
        sa.Column("errors_withdrawn", sa.BigInteger(), nullable=False),
        sa.Column("errors_rescored", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("institution_id", "day", "record_class", name=op.f("pk_snapshots")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "source_counts",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("record_class", WORDS, nullable=False),
        sa.Column("rule", WORDS, nullable=False),
        sa.Column("records", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("source_id", "record_class", "rule", name=op.f("pk_source_counts")),
    )
    op.create_table(
        "sources",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", WORDS, nullable=False),
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("endpoint", sa.String(), nullable=True),
        sa.Column("password", WORDS, nullable=True),
        sa.Column("schedule", WORDS, nullable=True),
        sa.Column("timezone", WORDS, nullable=True),
        sa.Column("full_every_days", sa.Integer(), nullable=False),
        sa.Column("paused", sa.Boolean(), nullable=False),
        sa.Column("published", sa.Boolean(), nullable=False),
        sa.Column("memory", sa.String(), nullable=True),
        sa.Column("scheduled_until", sa.DateTime(), nullable=False),
        sa.Column("configured_at", sa.DateTime(), nullable=False),
        sa.Column("held_withdrawals", sa.Integer(), nullable=False),
        sa.Column("failures_in_row", sa.Integer(), nullable=False),
        sa.Column("alerted", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("removed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["institution_id"], ["institutions.id"], name=op.f("fk_sources_institution_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sources")),
    )
    op.create_index(op.f("ix_sources_institution_id"), "sources", ["institution_id"], unique=False)
    op.create_index(
        "uq_sources_name",
        "sources",
        ["name"],
        unique=True,
        sqlite_where=sa.text("removed_at IS NULL"),
        postgresql_where=sa.text("removed_at IS NULL"),
    )
    op.create_table(
        "users",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", WORDS, nullable=False),
        sa.Column("folded_name", WORDS, nullable=False),
        sa.Column("role", WORDS, nullable=False),
        sa.Column("institution_id", sa.Integer(), nullable=True),
        sa.Column("password_hash", WORDS, nullable=False),
        sa.Column("browser_key", WORDS, nullable=False),
        sa.Column("disabled", sa.Boolean(), nullable=False),
        sa.Column("signed_in_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["institution_id"], ["institutions.id"], name=op.f("fk_users_institution_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_users")),
        sa.UniqueConstraint("folded_name", name=op.f("uq_users_folded_name")),
    )
    op.create_table(
        "api_tokens",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", WORDS, nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("label", WORDS, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("used_on", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_api_tokens_user_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_api_tokens")),
        sa.UniqueConstraint("digest", name=op.f("uq_api_tokens_digest")),
    )
    op.create_index(op.f("ix_api_tokens_user_id"), "api_tokens", ["user_id"], unique=False)
    op.create_table(
        "records",
        sa.Column("id", BIG_ID, nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("identity", WORDS, nullable=False),
        sa.Column("control_number", WORDS, nullable=True),
        sa.Column("remote_id", WORDS, nullable=True),
        sa.Column("digest", sa.BigInteger(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("title", WORDS, nullable=False),
        sa.Column("title_key", WORDS, nullable=False),
        sa.Column("record_class", WORDS, nullable=False),
        sa.Column("score", sa.Float(), nullable=True),
        sa.Column("passes", sa.Boolean(), nullable=True),
        sa.Column("elements", WORDS, nullable=False),
        sa.Column("judged_by", sa.Integer(), nullable=False),
        sa.Column("first_seen_at", sa.DateTime(), nullable=False),
        sa.Column("changed_at", sa.DateTime(), nullable=False),
        sa.Column("missed_runs", sa.Integer(), nullable=False),
        sa.Column("withdrawn_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["judged_by"], ["rule_versions.id"], name=op.f("fk_records_judged_by")),
        sa.ForeignKeyConstraint(["source_id"], ["sources.id"], name=op.f("fk_records_source_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_records")),
    )
    op.create_index(
        op.f("ix_records_judged_by"),
        "records",
        ["judged_by"],
        unique=False,
        sqlite_where=sa.text("withdrawn_at IS NULL"),
        postgresql_where=sa.text("withdrawn_at IS NULL"),
    )
    op.create_index(
        "ix_records_list",
        "records",
        ["institution_id", "title_key", "id", "control_number", "record_class"],
        unique=False,
    )
    op.create_index(op.f("ix_records_source_id_digest"), "records", ["source_id", "digest"], unique=False)
    op.create_index(op.f("ix_records_source_id_identity"), "records", ["source_id", "identity"], unique=False)
    op.create_index(
        op.f("ix_records_source_id_remote_id"),
        "records",
        ["source_id", "remote_id"],
        unique=False,
        sqlite_where=sa.text("remote_id IS NOT NULL"),
        postgresql_where=sa.text("remote_id IS NOT NULL"),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("kind", WORDS, nullable=False),
        sa.Column("state", WORDS, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.Column("pass_started_at", sa.DateTime(), nullable=False),
        sa.Column("checkpoint", sa.String(), nullable=True),
        sa.Column("interrupted", sa.Boolean(), nullable=False),
        sa.Column("expected", sa.Integer(), nullable=True),
        sa.Column("inherited", sa.Integer(), nullable=False),
        sa.Column("new", sa.Integer(), nullable=False),
        sa.Column("changed", sa.Integer(), nullable=False),
        sa.Column("unchanged", sa.Integer(), nullable=False),
        sa.Column("withdrawn", sa.Integer(), nullable=False),
        sa.Column("unreadable", sa.Integer(), nullable=False),
        sa.Column("errors_new", sa.Integer(), nullable=False),
        sa.Column("errors_fixed", sa.Integer(), nullable=False),
        sa.Column("gaps", sa.String(), nullable=False),
        sa.Column("failure", sa.String(), nullable=False),
        sa.Column("warnings", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["source_id"], ["sources.id"], name=op.f("fk_runs_source_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_runs")),
    )
    op.create_index(op.f("ix_runs_source_id_id"), "runs", ["source_id", "id"], unique=False)
    op.create_index(op.f("ix_runs_state_source_id_id"), "runs", ["state", "source_id", "id"], unique=False)
    op.create_table(
        "sessions",
        sa.Column("digest", WORDS, nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_sessions_user_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_sessions")),
    )
    op.create_index(op.f("ix_sessions_user_id"), "sessions", ["user_id"], unique=False)
    op.create_table(
        "findings",
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("institution_id", sa.Integer(), nullable=False),
        sa.Column("record_class", WORDS, nullable=False),
        sa.Column("rule", WORDS, nullable=False),
        sa.Column("severity", WORDS, nullable=False),
        sa.Column("location", WORDS, nullable=False),
        sa.Column("occurrence", sa.Integer(), nullable=False),
        sa.Column("element", WORDS, nullable=True),
        sa.Column("details", sa.String(), nullable=False),
        sa.Column("suggestion", WORDS, nullable=True),
        sa.Column("first_seen", sa.Date(), nullable=False),
        sa.Column("catalogue_wide", sa.Boolean(), nullable=False),
        sa.Column("waived", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name=op.f("fk_findings_record_id")),
        sa.PrimaryKeyConstraint("record_id", "number", name=op.f("pk_findings")),
        sqlite_with_rowid=False,
    )
    op.create_index(
        "ix_findings_list",
        "findings",
        [
            "institution_id",
            "waived",
            "rule",
            "severity",
            "location",
            "first_seen",
            "record_class",
            "element",
            "record_id",
        ],
        unique=False,
    )
    op.create_index(
        op.f("ix_findings_rule"),
        "findings",
        ["rule"],
        unique=False,
        sqlite_where=sa.text("catalogue_wide IS 1"),
        postgresql_where=sa.text("catalogue_wide IS true"),
    )
    op.create_table(
        "record_versions",
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("received_at", sa.DateTime(), nullable=False),
        sa.Column("notation", WORDS, nullable=False),
        sa.Column("context", sa.String(), nullable=True),
        sa.Column("encoding", WORDS, nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name=op.f("fk_record_versions_record_id")),
        sa.PrimaryKeyConstraint("record_id", "number", name=op.f("pk_record_versions")),
    )
    op.create_table(
        "waivers",
        sa.Column("record_id", BIG_ID, nullable=False),
        sa.Column("rule", WORDS, nullable=False),
        sa.Column("location", WORDS, nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name=op.f("fk_waivers_record_id")),
        sa.PrimaryKeyConstraint("record_id", "rule", "location", name=op.f("pk_waivers")),
    )
