package io.tablewright.cases;

import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.stream.Stream;

/**
 * Two revisions of a schema with stored programs, and a listing of programs that shares no code
 * with the product.
 */
final class ProgramSchemas {
  static final String TABLE =
      "CREATE TABLE t (id INT PRIMARY KEY, v INT, log VARCHAR(50) DEFAULT '');\n";
  static final String FIRST =
      TABLE
          + """
          CREATE FUNCTION twice(a INT) RETURNS INTEGER DETERMINISTIC RETURN 2 * a;
          CREATE FUNCTION old_label(a INT) RETURNS VARCHAR(9) NO SQL COMMENT 'it''s é' BEGIN RETURN CONCAT('é;', a); END;
          CREATE VIEW doubled AS SELECT twice(v) AS w FROM t;
          CREATE VIEW labelled AS SELECT old_label(v) AS w FROM t;
          CREATE PROCEDURE bump(IN amount INT) BEGIN
            -- Every row.
            UPDATE t SET v = v + amount; IF amount > 9 THEN DELETE FROM t; END IF;
          END;
          CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01' DO CALL bump(1);
          CREATE EVENT paused ON SCHEDULE EVERY '1:30' HOUR_MINUTE DISABLE COMMENT 'later' DO BEGIN DO 1; END;
          CREATE TRIGGER b BEFORE INSERT ON t FOR EACH ROW SET NEW.log = CONCAT(NEW.log, 'b');
          CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW PRECEDES b BEGIN SET NEW.log = CONCAT(NEW.log, twice(1)); END;
          CREATE TRIGGER gone BEFORE UPDATE ON t FOR EACH ROW SET NEW.log = 'updated';
          """;
  static final String SECOND =
      """
      CREATE FUNCTION twice(a INT, b INT) RETURNS BIGINT DETERMINISTIC RETURN 2 * a + b;
      CREATE FUNCTION thrice(a INT) RETURNS INT DETERMINISTIC RETURN 3 * a;
      CREATE VIEW doubled AS SELECT twice(v, thrice(id)) AS w FROM t;
      CREATE PROCEDURE bump(IN amount INT) SQL SECURITY INVOKER UPDATE t SET v = v - amount;
      CREATE EVENT nightly ON SCHEDULE EVERY 2 DAY STARTS '2037-01-01' ON COMPLETION PRESERVE DO CALL bump(2);
      CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW SET NEW.log = CONCAT(NEW.log, thrice(1));
      CREATE TRIGGER b BEFORE INSERT ON t FOR EACH ROW SET NEW.log = CONCAT(NEW.log, 'b');
      SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES,PIPES_AS_CONCAT';
      CREATE TRIGGER c BEFORE INSERT ON t FOR EACH ROW SET NEW."log" = NEW."log" || '\\';
      CREATE FUNCTION "slash"() RETURNS CHAR(2) DETERMINISTIC RETURN '\\' || 'x';
      """;

  private ProgramSchemas() {}

  /** All but the definers, and the start of the event that declares none. */
  static List<String> programs(TestDatabase database) {
    return Stream.of(
            "SELECT TRIGGER_NAME, EVENT_OBJECT_TABLE, ACTION_TIMING, EVENT_MANIPULATION,"
                + " ACTION_ORDER, TRIM(TRAILING ';' FROM ACTION_STATEMENT), SQL_MODE FROM"
                + " information_schema.TRIGGERS WHERE TRIGGER_SCHEMA",
            "SELECT ROUTINE_NAME, ROUTINE_TYPE, DTD_IDENTIFIER, TRIM(TRAILING ';' FROM"
                + " ROUTINE_DEFINITION), IS_DETERMINISTIC, SQL_DATA_ACCESS, SECURITY_TYPE,"
                + " SQL_MODE, ROUTINE_COMMENT FROM information_schema.ROUTINES WHERE"
                + " ROUTINE_SCHEMA",
            "SELECT SPECIFIC_NAME, ORDINAL_POSITION, PARAMETER_MODE, PARAMETER_NAME, DTD_IDENTIFIER"
                + " FROM information_schema.PARAMETERS WHERE SPECIFIC_SCHEMA",
            "SELECT EVENT_NAME, TRIM(TRAILING ';' FROM EVENT_DEFINITION), INTERVAL_VALUE,"
                + " INTERVAL_FIELD, IF(STATUS = 'ENABLED', STARTS, ''), STATUS, ON_COMPLETION,"
                + " TIME_ZONE, SQL_MODE, EVENT_COMMENT FROM information_schema.EVENTS WHERE"
                + " EVENT_SCHEMA",
            "SELECT TABLE_NAME FROM information_schema.VIEWS WHERE TABLE_SCHEMA")
        .flatMap(query -> database.query(query + " = DATABASE()").stream())
        .map(List::toString)
        .sorted()
        .toList();
  }
}
