"""The ledger: every study that the service has accepted, in SQL. Only the gateway touches it."""

import uuid
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from betaframe_gateway.status import UNFINISHED, Status

METADATA = sa.MetaData()
_STUDIES = sa.Table(
    "studies",
    METADATA,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("status", sa.String(16), nullable=False, index=True),
    sa.Column("seed", sa.BigInteger, nullable=False),
    sa.Column("submission", sa.String(64), nullable=False),
    sa.Column("result", sa.String(64)),
    sa.Column("report", sa.String(64)),
    sa.Column("error", sa.Text),
    sa.Column("created", sa.DateTime(timezone=True), nullable=False),
    sa.Column("updated", sa.DateTime(timezone=True), nullable=False),
)


@dataclass(frozen=True)
class Entry:
    """`submission`, `result` and `report` are artefact keys."""

    id: str
    name: str
    status: Status
    seed: int
    submission: str
    result: str | None = None
    report: str | None = None
    error: str | None = None


class Ledger:
    def __init__(self, path: Path) -> None:
        self.engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), connect_args={"timeout": 30})
        config = Config()
        config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        with self.engine.begin() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")

    def accept(self, name: str, seed: int, submission: str) -> Entry:
        entry, now = Entry(uuid.uuid4().hex, name, "accepted", seed, submission), datetime.now(UTC)
        with self.engine.begin() as connection:
            connection.execute(_STUDIES.insert().values(**vars(entry), created=now, updated=now))
        return entry

    def advance(self, study: str, status: Status, **outputs: str | None) -> bool:
        """Move a study on, unless it has ended. Gives whether it moved."""
        change = _STUDIES.update().where(_STUDIES.c.id == study, _STUDIES.c.status.in_(UNFINISHED))
        with self.engine.begin() as connection:
            return connection.execute(change.values(status=status, updated=datetime.now(UTC), **outputs)).rowcount > 0

    def get(self, study: str) -> Entry | None:
        return next(iter(self._select(_STUDIES.c.id == study)), None)

    def unfinished(self) -> list[Entry]:
        return self._select(_STUDIES.c.status.in_(UNFINISHED))

    def _select(self, condition: sa.ColumnElement[bool]) -> list[Entry]:
        query = sa.select(*(_STUDIES.c[field.name] for field in fields(Entry))).where(condition)
        with self.engine.connect() as connection:
            return [Entry(*row) for row in connection.execute(query.order_by(_STUDIES.c.created))]
