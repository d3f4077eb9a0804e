import java.nio.charset.StandardCharsets;
import java.sql.*;
import java.util.StringJoiner;

/** Runs the statements on its input, and prints for each its error or its rows. A NUL ends each of both. */
class RunSql {
  public static void main(String[] arguments) throws Exception {
    try (Connection connection = DriverManager.getConnection("jdbc:h2:mem:;MODE=" + arguments[0])) {
      for (String sql : new String(System.in.readAllBytes(), StandardCharsets.UTF_8).split("\0"))
        System.out.write((run(connection, sql) + "\0").getBytes(StandardCharsets.UTF_8));
      System.out.flush();
    }
  }

  static String run(Connection connection, String sql) {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int at = statement.getParameterMetaData().getParameterCount(); at > 0; at--) {
        int type = statement.getParameterMetaData().getParameterType(at);
        if (type == Types.DATE || type == Types.TIMESTAMP) statement.setString(at, "2001-01-01");
        else statement.setInt(at, 1);
      }
      if (!statement.execute()) return "changed " + statement.getUpdateCount();
      ResultSet result = statement.getResultSet();
      StringJoiner rows = new StringJoiner("\n");
      while (result.next()) {
        StringJoiner cells = new StringJoiner("|");
        for (int at = 1; at <= result.getMetaData().getColumnCount(); at++) cells.add(result.getString(at));
        rows.add(cells.toString());
      }
      return rows.toString();
    } catch (SQLException error) {
      return "ERROR " + error.getMessage();
    }
  }
}
