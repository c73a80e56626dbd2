package io.tablewright.schema.diff;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import java.util.stream.Stream;

/** Writes the tables and views of a database as a declared schema, for {@code tablewright dump}. */
public final class SchemaDump {
  private SchemaDump() {}

  /**
   * The CREATE statements, without auto-increment values, definers and the database's name, so that
   * they can be applied to another database.
   */
  public static String of(Endpoint endpoint) {
    try (Session session = Session.openAdHoc(endpoint)) {
      String database = session.text("SELECT DATABASE()");
      LiveSchema live = LiveSchema.read(session, database);
      return Stream.concat(
              live.tables().stream().map(name -> live.table(name).sql(TableName.unqualified(name))),
              live.views().stream()
                  .map(
                      name -> live.view(name).definedBy("").statement(TableName.unqualified(name))))
          .map(statement -> statement + ";\n")
          .collect(joining("\n"));
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }
}
