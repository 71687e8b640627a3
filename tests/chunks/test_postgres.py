"""On a real PostgreSQL, with each driver: the rows are streamed, and the connection is left as it was found."""

import os
import signal
import threading
from contextlib import closing

import postgres_server
import pytest
from big_data import assert_same_fit, awkward_frame

from rglm import DataError, bigglm, glm, poisson
from rglm.chunks import postgres
from rglm.display.progress import Progress

MODULES = {"psycopg": "psycopg", "psycopg2": "psycopg2", "adbc": "adbc_driver_postgresql.dbapi"}
D = awkward_frame()[["count", "x", "z", "g", "flag"]].round({"z": 3})
FORMULA = "count ~ x + z + g + flag"


@pytest.fixture(scope="module")
def url():
    if postgres_server.programs() is None:
        assert not os.environ.get("RGLM_NEEDS_POSTGRES"), "PostgreSQL's initdb was not found"
        pytest.skip("PostgreSQL is not installed, so bigglm was not tested on it")
    with postgres_server.running() as url:
        yield url


@pytest.fixture(scope="module")
def observer(url):
    """Another connection, which makes the table and watches the one under test."""
    with pytest.importorskip("psycopg").connect(url, autocommit=True, application_name="observer") as observer:
        observer.execute("CREATE TABLE t (count int, x float8, z numeric, g text, flag bool)")
        with observer.cursor().copy("COPY t FROM STDIN (FORMAT csv)") as copy:
            copy.write(D.to_csv(header=False, index=False))
        yield observer


def connect(driver, url, autocommit=False):
    module = pytest.importorskip(MODULES[driver])
    if driver == "adbc":
        return module.connect(url, autocommit=autocommit)
    connection = module.connect(url)
    connection.autocommit = autocommit
    return connection


def run(connection, statement):
    with closing(connection.cursor()) as cursor:
        cursor.execute(statement)
        return cursor.fetchall()[0][0] if statement.startswith("SELECT") else None


def watched(observer, field):
    """A field of the server's record of the newest connection."""
    latest = "backend_type = 'client backend' ORDER BY backend_start DESC LIMIT 1"
    return run(observer, f"SELECT {field} FROM pg_stat_activity WHERE {latest}")


@pytest.fixture(params=MODULES)
def driver(request):
    return request.param


@pytest.fixture(params=["idle", "autocommit", "transaction", "autocommit and BEGIN"])
def session(request, driver, url, observer):
    """A connection and the rows that it sees. Afterwards it must be in the same state, with its own work intact."""
    is_idle, is_autocommit = request.param in ("idle", "autocommit"), "autocommit" in request.param
    with closing(connect(driver, url, is_autocommit)) as connection:
        if not is_idle:
            if is_autocommit:
                run(connection, "BEGIN")
            run(connection, "DELETE FROM t WHERE z <= 2")
        rows = D if is_idle else D[D.z > 2]
        if request.param != "idle":
            assert run(connection, "SELECT count(*) FROM t") == len(rows)
        yield connection, rows
        assert watched(observer, "state") == ("idle" if is_idle else "idle in transaction")
        assert run(connection, "SELECT count(*) FROM pg_cursors WHERE name <> ''") == 0
        assert run(connection, "SELECT count(*) FROM t") == len(rows)
        assert watched(observer, "state") == ("idle" if request.param == "autocommit" else "idle in transaction")
        assert run(observer, "SELECT count(*) FROM t") == len(D)


def test_a_fit_is_streamed(session, observer, monkeypatch):
    connection, rows = session
    statements = set()

    def note_statement(progress, steps=1):
        if progress._settings["unit"] == "row":
            statements.add(watched(observer, "query").partition(" FROM")[0])

    monkeypatch.setattr(Progress, "advance", note_statement)
    big = bigglm(FORMULA, connection, poisson, tablename="t", chunksize=50)
    assert_same_fit(big, glm(FORMULA, poisson, rows))
    assert statements == {"FETCH 50"}


def test_errors(session):
    connection, _ = session
    for formula, rows, message in [
        (FORMULA, {"tablename": "absent"}, "does not exist"),
        (FORMULA, {"query": "SELEKT $$it's$$"}, "syntax error"),
        ("count ~ v", {"query": "SELECT count, 1 / (g <> 'a')::int AS v FROM t"}, "division by zero"),
        ("x ~ z", {"tablename": "t"}, "negative values"),
    ]:
        with pytest.raises(DataError, match=message):
            bigglm(formula, connection, poisson, chunksize=20, **rows)


def test_an_interrupt_between_chunks(session, observer, monkeypatch):
    def interrupt(progress, steps=1):
        raise KeyboardInterrupt

    before = watched(observer, "state")
    monkeypatch.setattr(Progress, "advance", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        bigglm(FORMULA, session[0], poisson, tablename="t", chunksize=20)
    assert caught.traceback  # which a notebook keeps, and with it every unfinished generator
    assert watched(observer, "state") == before


@pytest.fixture
def ctrl_c():
    """Python's usual answer to SIGINT, which a background job does not inherit."""
    if os.name != "posix" or threading.current_thread() is not threading.main_thread():
        pytest.skip("needs a SIGINT for the main thread")
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


def test_an_interrupt_while_the_server_works(session, observer, ctrl_c):
    is_over = threading.Event()

    def interrupt_when_blocked():
        while not is_over.wait(0.01):
            if watched(observer, "wait_event") == "advisory":
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
                break
        run(observer, "SELECT pg_advisory_unlock(1)")

    run(observer, "SELECT pg_advisory_lock(1)")
    query = "SELECT * FROM t WHERE pg_advisory_xact_lock(1)::text = ''"
    (other := threading.Thread(target=interrupt_when_blocked)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            bigglm(FORMULA, session[0], poisson, query=query)
    finally:
        is_over.set()
        other.join()


@pytest.mark.parametrize("session", ["transaction"], indirect=True)
@pytest.mark.parametrize("step", ["SAVEPOINT", "ROLLBACK"])
def test_an_interrupt_waits_for_the_savepoint(step, session, driver, ctrl_c, monkeypatch):
    kind = postgres.AdbcPostgresDriver if driver == "adbc" else postgres.PsycopgDriver
    sent, send = [], kind.run

    def interrupted(self, statement):
        if statement.startswith(step):
            signal.raise_signal(signal.SIGINT)
        sent.append(statement.split()[0])
        send(self, statement)

    monkeypatch.setattr(kind, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        bigglm(FORMULA, session[0], poisson, tablename="t")
    assert sent[-2:] == ["ROLLBACK", "RELEASE"]


def test_a_transaction_that_the_user_has_aborted_stays_so(driver, url, observer):
    with closing(connect(driver, url)) as connection:
        with pytest.raises(connection.Error):
            run(connection, "DROP TABLE absent")
        with pytest.raises(DataError, match=r"aborted|first rollback"):
            bigglm(FORMULA, connection, poisson, tablename="t")
        assert watched(observer, "state") == "idle in transaction (aborted)"


def test_types_and_temporary_tables(driver, url, observer):
    columns = """count::int8, CASE WHEN x IS NULL THEN 'NaN' ELSE x::numeric END AS x, z::numeric(9, 3) AS "z%",
        CASE WHEN g IS NOT NULL THEN flag END AS flag, CASE WHEN z > 3 THEN 'hi' ELSE 'lo' END::pg_temp.size AS size"""
    rows = D.dropna().rename(columns={"z": "z%"}).drop(columns="g")
    rows["size"] = rows["z%"].gt(3).map({True: "hi", False: "lo"})
    with closing(connect(driver, url, autocommit=True)) as connection:
        run(connection, "CREATE TYPE pg_temp.size AS ENUM ('lo', 'hi')")
        run(connection, f"CREATE TEMPORARY TABLE typed AS SELECT {columns} FROM t")
        big = bigglm("count ~ .", connection, poisson, tablename="typed", chunksize=14)
    assert_same_fit(big, glm("count ~ .", poisson, rows))


def test_averages_summed_in_any_order_are_the_same_data(driver, url, observer):
    shuffled = "SELECT i % 12 AS id, sin(i) + 2 AS v FROM generate_series(1, 3000) i ORDER BY random()"
    query = f"SELECT id % 4 AS y, avg(v) * id AS x FROM ({shuffled}) s GROUP BY id"
    rows = dict(zip("yx", zip(*observer.execute(query))))
    with closing(connect(driver, url)) as connection:
        assert_same_fit(bigglm("y ~ x", connection, poisson, query=query), glm("y ~ x", poisson, rows))


def test_the_users_kind_of_row_does_not_matter(url, observer):
    rows = pytest.importorskip("psycopg.rows")
    with closing(connect("psycopg", url)) as connection:
        connection.row_factory = rows.class_row(dict)
        assert_same_fit(bigglm(FORMULA, connection, poisson, tablename="t"), glm(FORMULA, poisson, D))


@pytest.mark.parametrize("dialect", ["psycopg", "psycopg2"])
def test_sqlalchemy(dialect, url, observer):
    sa, orm = pytest.importorskip("sqlalchemy"), pytest.importorskip("sqlalchemy.orm")
    engine = sa.create_engine(url.replace("postgresql:", f"postgresql+{dialect}:"))
    whole, part = glm(FORMULA, poisson, D), glm(FORMULA, poisson, D[D.z > 2])
    assert_same_fit(bigglm(FORMULA, engine, poisson, tablename="t"), whole)
    assert (engine.pool.checkedout(), watched(observer, "state")) == (0, "idle")
    with closing(engine.raw_connection()) as raw:
        assert_same_fit(bigglm(FORMULA, raw, poisson, tablename="t"), whole)
    for opened in (engine.connect, lambda: orm.Session(engine)):
        with opened() as connection:
            query = sa.text("SELECT * FROM t WHERE z > :least AND 5 % 2 = 1").bindparams(least=2)
            assert_same_fit(bigglm(FORMULA, connection, poisson, query=query), part)
            assert (connection.in_transaction(), watched(observer, "state")) == (False, "idle")
            connection.execute(sa.text("DELETE FROM t WHERE z <= 2"))
            assert_same_fit(bigglm(FORMULA, connection, poisson, tablename="t"), part)
            assert connection.scalar(sa.text("SELECT count(*) FROM t")) == (D.z > 2).sum()
    engine.dispose()
