"""bigglm sees what the user's own DuckDB connection sees."""

import pytest
from big_data import assert_same_fit, awkward_frame

from rglm import DataError, bigglm, glm, poisson

duckdb = pytest.importorskip("duckdb")

D = awkward_frame()
FORMULA = "count ~ x + g"


@pytest.fixture
def connection(tmp_path):
    with duckdb.connect(tmp_path / "rows.db") as connection:
        connection.register("frame", D)
        yield connection.execute("CREATE TABLE t AS FROM frame")


@pytest.mark.parametrize(
    "statements",
    [
        "CREATE SCHEMA s; CREATE TABLE s.t AS FROM frame WHERE z > 2; USE s",
        "ATTACH ':memory:' AS other; CREATE TABLE other.t AS FROM frame WHERE z > 2; USE other",
        "CREATE TEMPORARY TABLE t AS FROM frame WHERE z > 2",
        "BEGIN; DELETE FROM t WHERE z <= 2",
        "SET VARIABLE least = 2; DROP TABLE t; CREATE VIEW t AS FROM frame WHERE z > getvariable('least')",
    ],
)
def test_the_rows_are_the_connections_own(statements, connection):
    connection.execute(statements)
    small = glm(FORMULA, poisson, D[D.z > 2])
    assert_same_fit(bigglm(FORMULA, connection, poisson, tablename="t"), small)
    assert_same_fit(bigglm(FORMULA, connection, poisson, query="FROM t;"), small)
    assert_same_fit(bigglm(FORMULA, connection.sql("FROM t"), poisson), small)


def test_the_users_transaction_goes_on(connection):
    connection.execute("BEGIN; DELETE FROM t WHERE z <= 2")
    with pytest.raises(DataError, match="does not exist"):
        bigglm(FORMULA, connection, poisson, tablename="absent")
    with pytest.raises(DataError, match="negative values"):
        bigglm("x ~ z", connection, poisson, tablename="t")
    assert connection.execute("SELECT count(*) FROM t").fetchone() == ((D.z > 2).sum(),)
    assert connection.execute("ROLLBACK; SELECT count(*) FROM t").fetchone() == (len(D),)


@pytest.mark.parametrize("as_relation", [False, True])
def test_a_fit_that_stops_part_way_leaves_no_transaction(as_relation, connection):
    connection.execute("CREATE TABLE long AS SELECT -i AS y, i AS x FROM range(400000) r(i)")
    source = {"data": connection.table("long")} if as_relation else {"data": connection, "tablename": "long"}
    with pytest.raises(DataError, match="NA/NaN/Inf") as caught:
        bigglm("y ~ log(x)", chunksize=1000, **source)
    assert caught.traceback  # which a notebook keeps
    # DuckDB refuses this checkpoint while an older transaction is open.
    connection.cursor().execute("DROP TABLE t; UPDATE long SET y = 0 WHERE x = 1; CHECKPOINT")


def test_its_types(connection):
    query = """SELECT count::HUGEINT AS count, z::DECIMAL(6, 2) AS price, answer::ENUM('yes', 'no') AS answer,
        CASE WHEN x IS NOT NULL THEN flag END AS flag, CASE WHEN g IS NOT NULL THEN w END AS w FROM t"""
    rows = D.assign(price=D.z.round(2), answer=D.answer.astype("category").cat.reorder_categories(["yes", "no"]))
    small = glm("count ~ price + answer + flag + w", poisson, rows.dropna())
    assert_same_fit(bigglm("count ~ .", connection, poisson, query=query), small)
    assert_same_fit(bigglm("count ~ .", connection.sql(query), poisson), small)


def test_a_parallel_average_is_not_changed_data(connection):
    connection.execute(
        "SET threads = 4; CREATE TABLE many AS SELECT i % 20 AS id, sin(i) + 2 AS v FROM range(600000) r(i)"
    )
    query = "SELECT id % 4 AS y, avg(v) + id AS x FROM many GROUP BY id"
    assert_same_fit(
        bigglm("y ~ x", connection, poisson, query=query), glm("y ~ x", poisson, connection.sql(query).df())
    )
