"""Uses the server through psycopg, in text and in binary. Prints ok, or fails."""
import threading
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import psycopg

ROW = (True, -7, 2**53 + 1, Decimal("-1234.5600"), 0.1, "é'", date(1999, 12, 31), time(1, 2, 3, 4),
       datetime(1969, 7, 20, 20, 17, 40, 5), timedelta(days=-3, seconds=5))


def fails(kind, work):
    try:
        work()
    except kind:
        return True
    return False


with psycopg.connect(autocommit=True) as connection:
    connection.execute("""create table py (ok boolean, small smallint primary key, large bigint, price decimal(12,4),
        share double, name text, day date, clock time, moment timestamp, span interval)""")
    for mark in ("%s", "%t", "%b"):
        connection.execute("delete from py")
        connection.execute(f"insert into py values ({', '.join([mark] * len(ROW))})", ROW)
        for binary in (False, True):
            found = connection.execute("select * from py", binary=binary).fetchall()
            assert found == [ROW], found

    with connection.cursor() as cursor:
        cursor.executemany("insert into py (small) values (%s)", [[n] for n in range(100)])
        assert cursor.rowcount == 100
        assert fails(psycopg.errors.UniqueViolation,
                     lambda: cursor.executemany("insert into py (small) values (%s)", [[500], [5]]))
        assert sum(1 for _ in cursor.stream("select * from py")) == 101

    # From the fifth time on, psycopg prepares a statement, and after a rollback it deallocates them.
    for n in range(10):
        assert connection.execute("select small from py where small = %s", [n]).fetchone() == (n,)
    with connection.transaction():
        connection.execute("delete from py")
        assert connection.info.transaction_status == psycopg.pq.TransactionStatus.INTRANS
        raise psycopg.Rollback()
    assert connection.execute("select count(*) from py").fetchone() == (101,)

    stop = threading.Event()

    def cancel():
        while not stop.wait(0.1):
            connection.cancel()

    threading.Thread(target=cancel).start()
    endless = "select count(*) from generate_series(1, 60000000000) as s (n) where n % 7 = 9"
    was_cancelled = fails(psycopg.errors.QueryCanceled, lambda: connection.execute(endless))
    stop.set()
    assert was_cancelled

print("ok")
