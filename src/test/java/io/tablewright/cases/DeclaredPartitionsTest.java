package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which rows stay when a declared table has other partitions than the live one. */
class DeclaredPartitionsTest {
  private static final Map<String, String> SCHEMES =
      Map.of(
          "range", "RANGE (id)",
          "columns", "RANGE COLUMNS (id)",
          "sub", "RANGE (id) SUBPARTITION BY HASH (id) SUBPARTITIONS 2",
          "list", "LIST (id)");
  private static final String RANGES = "a:10 b:20 c:30 d:40";
  private static final String ROWS = "INSERT INTO t VALUES (5), (15), (25), (35)";

  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  /** Each partition is written as its name, a colon, and its bound or its values. */
  private static String table(String scheme, String partitions) {
    String format =
        scheme.equals("list")
            ? "PARTITION %s VALUES IN (%s)"
            : "PARTITION %s VALUES LESS THAN (%s)";
    return "CREATE TABLE t (id INT PRIMARY KEY) PARTITION BY %s (%s)"
        .formatted(
            SCHEMES.get(scheme),
            Stream.of(partitions.split(" "))
                .map(partition -> format.formatted((Object[]) partition.split(":")))
                .collect(joining(", ")));
  }

  private Job declaring(String schema) {
    return MigrationJob.declaring(
        "test",
        "schema",
        Topology.single(live.endpoint()),
        new Declaration(Map.of("schema", schema), List.of(), false),
        1,
        Strategy.Auto);
  }

  private JobStatus declare(String schema) {
    JobStatus end =
        CaseRunner.finish(
            declaring(schema), edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true));
    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
    return end;
  }

  private String ids() {
    return live.value("SELECT GROUP_CONCAT(id ORDER BY id) FROM t");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          range   | a:10 c:30 d:40           | 5,15,25,35 | Copy
          columns | a:10 d:40                | 5,15,25,35 | Copy
          range   | a:10 c:30 d:40 e:50      | 5,15,25,35 | Copy
          range   | b:20 d:40 e:MAXVALUE     | 15,25,35   | Copy
          sub     | b:20 d:40                | 15,25,35   | Copy
          range   | a:10 c:30                | 5,15,25    | Copy
          range   | c:30 d:40                | 25,35      | Metadata
          range   | a:10 b:20 c:30           | 5,15,25    | Metadata
          range   | z:10 b:20 c:30 d:40      | 5,15,25,35 | Copy
          range   | a:10 b:12 c:30 d:40      | 5,15,25,35 | Copy
          list    | a:5 c:15,25 d:35         | 5,15,25,35 | Copy
          list    | a:5 c:25 d:35            | 5,25,35    | Metadata
          """)
  void rowsGoOnlyWithTheFirstPartitionsOrWhereNoneTakesThem(
      String scheme, String declared, String kept, String method) {
    live.execute(table(scheme, scheme.equals("list") ? "a:5 b:15 c:25 d:35" : RANGES) + ";" + ROWS);
    JobStatus end = declare(table(scheme, declared));
    assertThat(ids()).isEqualTo(kept);
    assertThat(end.plan().unsafe().isEmpty()).isEqualTo(kept.equals("5,15,25,35"));
    assertThat(end.plan().steps()).singleElement().extracting("method").isEqualTo(method);
    try (TestDatabase twin = live.server().createDatabase()) {
      twin.execute(table(scheme, declared));
      assertThat(live.query("SHOW CREATE TABLE t")).isEqualTo(twin.query("SHOW CREATE TABLE t"));
    }
  }

  @Test
  void aListValueThatIsOnlySpelledDifferentlyKeepsItsRows() {
    String table =
        "CREATE TABLE t (id CHAR(2) PRIMARY KEY) PARTITION BY LIST COLUMNS (id) (PARTITION a VALUES"
            + " IN ('at'), PARTITION %s VALUES IN ('%s'))";
    live.execute(table.formatted("b", "de") + "; INSERT INTO t VALUES ('at'), ('de')");
    declare(table.formatted("c", "DE"));
    assertThat(ids()).isEqualTo("at,de");
  }

  @ParameterizedTest
  @CsvSource({"a:10 c:30 d:40", "a:10 b:20 x:28 c:30 d:40"})
  void aMergeOrASplitIsRevertedWithEveryRow(String declared) {
    live.execute(table("range", RANGES) + ";" + ROWS);
    List<List<String>> before = live.query("SHOW CREATE TABLE t");
    declare(table("range", declared));
    live.execute("INSERT INTO t VALUES (16), (26)");
    try (TestRunner run =
        TestRunner.start(
            declaring(table("range", declared)),
            edited(TestRunner.NO_HOLD, next -> next.revert = true))) {
      run.await(Phase.Reverted);
    }
    assertThat(ids()).isEqualTo("5,15,16,25,26,35");
    assertThat(live.query("SHOW CREATE TABLE t")).isEqualTo(before);
  }
}
