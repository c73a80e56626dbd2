package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.move.request.MoveSelection;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Rows that are read in slices, and the heap that they need. */
class LargeRowsTest extends TwoDatabases {
  private static final String DIGESTS =
      "SELECT id, SHA2(b, 256), SHA2(t, 256), SHA2(u, 256), SHA2(j, 256), JSON_TYPE(j->'$.d'),"
          + " SHA2(g, 256), f FROM big ORDER BY id";

  @Test
  void largeValuesOfEveryTypeArriveIntact() {
    source.execute(
        """
        CREATE TABLE big (id INT PRIMARY KEY, b LONGBLOB, t LONGTEXT, u MEDIUMTEXT CHARSET utf16, j JSON, g GEOMETRY, f DOUBLE);
        INSERT INTO big VALUES
          (1, 'small', 'é', 'é', '[1]', POINT(1, 2), 1e0 / 3),
          (2, REPEAT(RANDOM_BYTES(1001), 9000), '', NULL, 'null', POINT(1, 2), 1e0 / 3),
          (3, NULL, REPEAT('a€\\t', 1000000), REPEAT('é😀', 200000), NULL, NULL, 0),
          (4, '', NULL, '', JSON_OBJECT('d', DATE'2020-02-29', 's', REPEAT('é', 400000)), NULL, 0),
          (5, NULL, NULL, NULL, JSON_OBJECT('d', 1e0 / 3, 's', REPEAT('x', 600000)), NULL, 0),
          (6, NULL, NULL, NULL, JSON_OBJECT('d', 1, 's', REPEAT('x', 600000)),
            ST_GeomFromText(CONCAT('LINESTRING(', REPEAT('1 2,', 40000), '3 4)')), 0)\
        """);
    try (TestRunner run = held(move(MoveSelection.ALL))) {
      source.execute("UPDATE big SET b = REPEAT('y', 700000) WHERE id = 1");
      List<List<String>> expected = source.query(DIGESTS);
      run.release().await(Phase.Completed);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
      assertThat(target.query(DIGESTS)).isEqualTo(expected);
    }
  }

  @Test
  @Tag("slow")
  void rowsOf60MegabytesMoveInAHeapOf256(@TempDir Path folder) throws Exception {
    Path log = folder.resolve("log");
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-Dpatience=540",
                "-Dsampled=true", // Without TLS, which would take most of the time.
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                System.getProperty("java.class.path"),
                SmallHeapMoves.class.getName())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(child.waitFor(15, TimeUnit.MINUTES)).isTrue();
      assertThat(child.exitValue()).as(Files.readString(log)).isZero();
    } finally {
      child.destroyForcibly();
    }
  }
}
