package io.tablewright.schema.reference;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.reference.ObjectReference.Kind;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The scanner finds the tables and routines that SQL uses, and no alias, column or keyword. */
class ObjectReferenceScannerTest {
  /** Each line has SQL, then the tables that it uses. */
  static Stream<String> statements() {
    return """
    INSERT INTO shop.audit (a, b) VALUES (NEW.a, OLD.b), (1, 2) => shop.audit
    INSERT LOW_PRIORITY IGNORE a SET x = 1, y = 2; REPLACE b SELECT REPLACE(x, y, z) FROM c => a b c
    INSERT INTO a SELECT x FROM b ON DUPLICATE KEY UPDATE x = 1, y = 2 => a b
    INSERT INTO a TABLE b => a b
    UPDATE IGNORE a x, b AS y JOIN c USING (id, k) SET x.n = 1, y.n = 2, n = 3 => a b c
    DELETE x, y FROM a x JOIN b y ON x.id = y.id => a b
    DELETE FROM x, y USING a x, b y WHERE x.id = y.id => a b
    DELETE FROM a ORDER BY x, y LIMIT 1 => a
    SELECT STRAIGHT_JOIN x, y INTO v, w FROM a STRAIGHT_JOIN b GROUP BY x, y => a b
    SELECT x, y FROM a INTO v, w; SELECT 1 FROM b FOR UPDATE OF b, z NOWAIT => a b
    SELECT 1 FROM a USE INDEX FOR JOIN (i, j) USE INDEX FOR ORDER BY (k), b => a b
    SELECT 1 FROM ((`a` JOIN `b c` ON (a.x IN (y, z))), d), (SELECT x, y FROM e) f => a b_c d e
    SELECT 1 FROM a, LATERAL (SELECT x FROM b) l, (VALUES ROW(1), ROW(2)) v (n) => a b
    SELECT 1 FROM JSON_TABLE(NEW.j, '$' COLUMNS (x INT PATH '$', y INT PATH '$')) j, a => a
    WITH RECURSIVE x (n) AS (SELECT 1 FROM a), y AS (TABLE x) SELECT 1 FROM x, y; DELETE FROM y => a y
    SELECT EXTRACT(DAY FROM d), TRIM(BOTH 'x' FROM s) FROM DUAL; FETCH NEXT FROM c INTO v, w =>
    SELECT NTH_VALUE(x, 1) FROM FIRST OVER w FROM a WINDOW w AS (), v AS () => a
    SET NEW.update = NEW.from, @table = 'FROM a' /* FROM b */ =>
    CREATE TEMPORARY TABLE IF NOT EXISTS t LIKE a; INSERT INTO t TABLE b; DROP TEMPORARY TABLE t => a b
    IF EXISTS (SELECT 1 FROM a) THEN SET x = 1, y = (SELECT 1 FROM b UNION SELECT 2); END IF => a b
    """
        .lines();
  }

  private static Stream<String> used(String sql, Kind kind) {
    return ObjectReferenceScanner.scan(Lexer.tokenize(sql)).stream()
        .filter(used -> used.kind() == kind)
        .map(used -> (used.database().isEmpty() ? "" : used.database() + ".") + used.name());
  }

  @ParameterizedTest
  @MethodSource("statements")
  void findsTheTablesAndNothingElse(String line) {
    String[] parts = line.split("=>", -1);
    assertThat(String.join(" ", used(parts[0], Kind.TABLE).map(n -> n.replace(' ', '_')).toList()))
        .isEqualTo(parts[1].strip());
  }

  @Test
  void distinguishesRoutineCallsFromOtherParentheses() {
    String sql =
        "DECLARE d DATETIME(6); CALL p; CALL shop.q(f(1), shop.`g`(2)); INSERT INTO t (a) VALUE"
            + " (1)";
    assertThat(
            used("SELECT x FROM JSON_TABLE(j, '$' COLUMNS (x TEXT(9) PATH '$')) t", Kind.FUNCTION))
        .isEmpty();
    assertThat(used(sql, Kind.PROCEDURE)).containsExactly("p", "shop.q");
    assertThat(used(sql, Kind.FUNCTION)).containsExactly("f", "shop.g");
  }
}
