package io.tablewright.platforms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** From 8.4, MySQL keeps a foreign key to a non-unique index, but refuses to create one. */
@Tag("server")
class NonStandardForeignKeyTest {
  private static final String KEYS =
      "SELECT TABLE_NAME, REFERENCED_TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS"
          + " WHERE CONSTRAINT_SCHEMA = DATABASE()";
  private final MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
  @AutoClose private final TestDatabase source = server.createDatabase();
  @AutoClose private final TestDatabase target = server.createDatabase();

  @BeforeEach
  void createTheKey() {
    source.execute(
        """
        SET restrict_fk_on_non_standard_key = OFF;
        CREATE TABLE parent (id INT PRIMARY KEY, code INT, KEY (code));
        CREATE TABLE child (id INT PRIMARY KEY, code INT, other INT, FOREIGN KEY (code) REFERENCES parent (code));
        INSERT INTO parent VALUES (1, 5), (2, 5);
        INSERT INTO child VALUES (1, 5, 5)\
        """);
  }

  private static JobStatus finish(Job job) {
    try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
      return run.await("the end", now -> now.phase().isFinal() || now.problem() != null);
    }
  }

  @Test
  void anExistingKeySurvivesACopyAndAMove() {
    for (Job job :
        List.of(
            Orders.migration(source.endpoint(), "ALTER TABLE child MODIFY id BIGINT"),
            Orders.move(source.endpoint(), target.endpoint()))) {
      assertThat(finish(job).problem()).isNull();
    }
    assertThat(target.query(KEYS)).containsExactly(List.of("child", "parent"));
    assertThat(target.query("SELECT * FROM child")).containsExactly(List.of("1", "5", "5"));
  }

  @Test
  void aNewKeyIsRefusedAsThePlainStatementIs() {
    String sql = "ALTER TABLE child ADD FOREIGN KEY (other) REFERENCES parent (code)";
    assertThatThrownBy(() -> source.execute(sql)).hasMessageContaining("Missing unique key");
    assertThat(finish(Orders.migration(source.endpoint(), sql)).problem())
        .hasMessageContaining("Missing unique key");
  }

  @Test
  void aChangeOfTheParentIsRefusedAsThePlainStatementIs() {
    String sql = "ALTER TABLE parent MODIFY id BIGINT";
    assertThatThrownBy(() -> source.execute(sql)).hasMessageContaining("needed in a foreign key");
    assertThat(finish(Orders.migration(source.endpoint(), sql)).problem())
        .hasMessageContaining("needed in a foreign key");
  }
}
