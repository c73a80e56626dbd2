package io.tablewright.schema.diff;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A test database that is compared with declared schemas. The resulting statements are applied over
 * plain JDBC, without the migration engine.
 */
public final class DiffDatabase implements AutoCloseable {
  private static final List<String> DESCRIPTIONS =
      List.of(
          "TABLE_NAME, TABLE_TYPE, ENGINE, TABLE_COLLATION, CREATE_OPTIONS, TABLE_COMMENT FROM"
              + " TABLES WHERE TABLE_SCHEMA",
          """
          TABLE_NAME, COLUMN_NAME, RANK() OVER (PARTITION BY TABLE_NAME ORDER BY ORDINAL_POSITION),
          COLUMN_TYPE, COLLATION_NAME, IS_NULLABLE,
          COLUMN_DEFAULT, EXTRA, GENERATION_EXPRESSION, COLUMN_COMMENT, SRS_ID FROM COLUMNS
          WHERE TABLE_NAME NOT REGEXP '^v[0-9]$' AND TABLE_SCHEMA\
          """,
          """
          TABLE_NAME, INDEX_NAME, SEQ_IN_INDEX, COLUMN_NAME, EXPRESSION, NON_UNIQUE, COLLATION, SUB_PART,
          INDEX_TYPE, INDEX_COMMENT, IS_VISIBLE FROM STATISTICS WHERE TABLE_SCHEMA\
          """,
          "TABLE_NAME, CONSTRAINT_NAME, COLUMN_NAME, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME"
              + " FROM KEY_COLUMN_USAGE WHERE TABLE_SCHEMA",
          "TABLE_NAME, CONSTRAINT_NAME, UPDATE_RULE, DELETE_RULE FROM REFERENTIAL_CONSTRAINTS WHERE"
              + " CONSTRAINT_SCHEMA",
          "TABLE_NAME, CONSTRAINT_NAME /*!80016 , ENFORCED */ FROM TABLE_CONSTRAINTS WHERE"
              + " TABLE_SCHEMA",
          """
          TABLE_NAME, PARTITION_NAME, PARTITION_ORDINAL_POSITION, PARTITION_METHOD, PARTITION_EXPRESSION,
          PARTITION_DESCRIPTION FROM PARTITIONS WHERE TABLE_SCHEMA\
          """,
          "TABLE_NAME, VIEW_DEFINITION, CHECK_OPTION, SECURITY_TYPE FROM VIEWS WHERE TABLE_SCHEMA");
  private static final String CHECKS =
      "CONSTRAINT_NAME, CHECK_CLAUSE FROM CHECK_CONSTRAINTS WHERE CONSTRAINT_SCHEMA";

  final TestDatabase test;
  final Session session;
  private final OwnedDatabase database;

  DiffDatabase(MySqlServer server) {
    test = server.createDatabase();
    server.execute("GRANT EXECUTE ON %1$s.* TO %1$s".formatted(test.name()));
    database = OwnedDatabase.open(test.endpoint(), new WorkId("Test", "test", "diff", ""));
    database.ledger().takeOver();
    session = database.ddlSession();
  }

  String scratch() {
    return "_tw_scratch_" + test.name();
  }

  void create(String script) {
    test.execute("SET foreign_key_checks = 0; " + script);
  }

  SchemaDiff difference(Declaration declaration) {
    return SchemaDiffer.diff(declaration, database, session, scratch());
  }

  SchemaDiff difference(String schema, RenameHint... renames) {
    return difference(new Declaration(Map.of("schema", schema), List.of(renames), false));
  }

  /** Applies the difference, and asserts that a second comparison finds none. */
  SchemaDiff converge(Declaration declaration) {
    SchemaDiff difference = difference(declaration);
    difference.statements().forEach(this::apply);
    assertThat(difference(declaration).statements())
        .as("what is left after %s", difference.statements())
        .isEmpty();
    return difference;
  }

  List<String> converge(String schema, RenameHint... renames) {
    return converge(new Declaration(Map.of("schema", schema), List.of(renames), false))
        .statements();
  }

  /** Like {@link #converge(Declaration)}, with undeclared tables and views dropped. */
  SchemaDiff prune(String schema, RenameHint... renames) {
    return converge(new Declaration(Map.of("schema", schema), List.of(renames), true));
  }

  void apply(String statement) {
    try {
      test.execute(
          "SET foreign_key_checks = 1, sql_mode = "
              + SchemaDiff.dialect(database.server()).sql()
              + "; "
              + statement);
    } catch (Jdbc.Failure e) {
      throw new AssertionError(statement + ": " + e.getMessage(), e);
    }
  }

  /**
   * Describes a schema from information_schema. That is an independent check, because the product
   * compares the output of SHOW CREATE.
   */
  public static List<String> describe(TestDatabase schema) {
    List<String> lines = new ArrayList<>();
    try (Connection connection = schema.connect()) {
      Jdbc.execute(connection, "USE information_schema");
      Stream.concat(
              DESCRIPTIONS.stream(),
              Stream.of(CHECKS).filter(_query -> schema.server().version() >= 80016))
          .flatMap(
              query ->
                  Jdbc.query(connection, "SELECT " + query + " = '" + schema.name() + "'").stream())
          .map(
              row ->
                  row.toString()
                      .replace(schema.name(), "")
                      .replaceAll("_(utf8mb[34]|latin1)\\\\'", "'"))
          .filter(line -> !line.startsWith("[_tw_"))
          .sorted()
          .forEach(lines::add);
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
    return lines;
  }

  @Override
  public void close() {
    session.close();
    database.close();
    test.close();
  }
}
