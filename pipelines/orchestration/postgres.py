"""The setting postgres_url. It can hold a password, so no message or file may quote it."""

import os
from importlib.util import find_spec

import sqlalchemy

from pipelines.core.errors import UserError

URL_VARIABLE = "RELMODELS_POSTGRES_URL"
_MALFORMED = (
    "The setting postgres_url must read postgresql://USER@HOST:PORT/DATABASE. "
    "In a password, write @ as %40 and % as %25."
)


def use_postgres(address: str) -> None:
    """Try the address as Dagster will read it, and hand it on in an environment variable."""
    if find_spec("dagster_postgres") is None:
        raise UserError(
            'postgres_url is set, but its driver is not installed: pip install ".[postgres]".'
        )
    url = _parsed(address)
    if url is None:
        raise UserError(_MALFORMED)
    if cause := _refusal(url):
        raise UserError(f"The database of the setting postgres_url cannot be reached: {cause}")
    os.environ[URL_VARIABLE] = url.render_as_string(hide_password=False)


def _parsed(address: str) -> sqlalchemy.URL | None:
    try:
        url = sqlalchemy.make_url(address.strip())
    except (sqlalchemy.exc.ArgumentError, ValueError):
        return None
    # After a bare @ in a password, the rest of it would be taken for the host, and quoted.
    is_cut_short = url.password is not None and "@" in address.split(":", 2)[2].partition("@")[2]
    if is_cut_short or url.get_backend_name() not in ("postgres", "postgresql"):
        return None
    # SQLAlchemy 2.1 would ask for another driver than the one that Dagster brings.
    return url.set(drivername="postgresql+psycopg2")


def _refusal(url: sqlalchemy.URL) -> str | None:
    """The cause is returned and not raised, so that no error keeps the driver's as its context."""
    try:
        engine = sqlalchemy.create_engine(
            url, poolclass=sqlalchemy.NullPool, connect_args={"connect_timeout": 5}
        )
        engine.connect().close()
    except sqlalchemy.exc.DBAPIError as error:
        cause = str(error.orig).strip().partition("\n")[0]
        for password in filter(None, (url.password, *url.normalized_query.get("password", ()))):
            cause = cause.replace(password, "***")
        return cause or type(error.orig).__name__
    except (sqlalchemy.exc.ArgumentError, ValueError, TypeError):
        return "the driver refuses its options."
    return None
