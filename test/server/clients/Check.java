// Uses the server through JDBC, which turns to named statements and binary from the fifth run. Prints ok, or fails.
import java.math.BigDecimal;
import java.sql.*;
import java.util.*;

public class Check {
  static String stateOf(Statement statement, String sql) {
    try {
      statement.execute(sql);
      return "none";
    } catch (SQLException error) {
      return error.getSQLState();
    }
  }

  static void checkTypes(Connection connection) throws SQLException {
    var moment = Timestamp.valueOf("1969-07-20 20:17:40.000005");
    List<Object> row = List.of(true, 70000, 1L << 60, new BigDecimal("-1234.50"), 0.1, "\u00e9'",
        java.sql.Date.valueOf("1999-12-31"), Time.valueOf("01:02:03"), moment);
    var insert = connection.prepareStatement("insert into jdbc values (?, ?, ?, ?, ?, ?, ?, ?, ?)");
    var select = connection.prepareStatement("select * from jdbc where moment = ? and n = ?");
    for (int turn = 0; turn < 8; turn++) {
      connection.createStatement().execute("delete from jdbc");
      for (int index = 0; index < row.size(); index++) insert.setObject(index + 1, row.get(index));
      assert insert.executeUpdate() == 1;
      select.setTimestamp(1, moment);
      select.setInt(2, 70000);
      var rows = select.executeQuery();
      assert rows.next();
      for (int index = 0; index < row.size(); index++)
        assert row.get(index).equals(rows.getObject(index + 1)) : rows.getObject(index + 1);
      assert rows.getMetaData().getScale(4) == 2;
    }
  }

  // JDBC reads every later result by the types that the first one had.
  static void checkReuse(Connection connection) throws SQLException {
    var times = connection.prepareStatement("select 3 * ?");
    for (var factor : "2 2 2 2 2 2 2 2.125 2".split(" ")) {
      times.setBigDecimal(1, new BigDecimal(factor));
      var rows = times.executeQuery();
      assert rows.next() && rows.getDouble(1) == 3 * Double.parseDouble(factor);
    }
    connection.createStatement().execute("create table reused as select 5 as a");
    var select = connection.prepareStatement("select a from reused");
    for (int turn = 0; turn < 7; turn++) select.executeQuery();
    connection.createStatement().execute("create or replace table reused as select 5e0 as a");
    try {
      var rows = select.executeQuery();
      assert rows.next() && rows.getDouble(1) == 5;
    } catch (SQLException error) {
      assert error.getSQLState().equals("0A000");
    }
  }

  static void checkTransactions(Connection connection) throws SQLException {
    connection.setAutoCommit(false);
    connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
    assert connection.getTransactionIsolation() == Connection.TRANSACTION_SERIALIZABLE;
    var insert = connection.prepareStatement("insert into jdbc (n) values (?)");
    for (int n = 0; n < 1000; n++) {
      insert.setInt(1, n);
      insert.addBatch();
    }
    assert Arrays.stream(insert.executeBatch()).sum() == 1000;
    var statement = connection.createStatement();
    statement.setFetchSize(100);
    int count = 0;
    for (var rows = statement.executeQuery("select n from jdbc"); rows.next(); count++)
      if (count == 150) assert connection.createStatement().executeUpdate("delete from jdbc") == 1001;
    assert count == 1001;
    connection.rollback();
    connection.setReadOnly(true);
    assert stateOf(statement, "delete from jdbc").equals("25006");
    connection.rollback();
  }

  public static void main(String[] arguments) throws SQLException {
    TimeZone.setDefault(TimeZone.getTimeZone("Asia/Kolkata"));
    var env = System.getenv();
    var url = "jdbc:postgresql://" + env.get("PGHOST") + ":" + env.get("PGPORT") + "/sct";
    try (var connection = DriverManager.getConnection(url, env.get("PGUSER"), env.get("PGPASSWORD"))) {
      var statement = connection.createStatement();
      statement.execute("create table jdbc (ok boolean, n int, large bigint, price decimal(9,2), share double,"
          + " name text, day date, clock time, moment timestamp)");
      assert connection.isValid(5) && connection.getSchema().equals("public");
      checkTypes(connection);
      checkReuse(connection);
      assert stateOf(statement, "select nope").equals("42703");
      statement.setQueryTimeout(1);
      assert stateOf(statement, "select count(*) from generate_series(1, 60000000000) as s (n) where n % 7 = 9")
          .equals("57014");
      checkTransactions(connection);
    }
    System.out.println("ok");
  }
}
