package io.tablewright.platforms;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.check.ServerReport;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * On each service's profile, the checks give remedies that its users can follow, and work then
 * runs.
 */
@Tag("server")
class ManagedServicesTest {
  /** A parameter change, as each service's remedy words it. */
  private static final Pattern PARAMETER =
      Pattern.compile(
          "Set (?:the instance's database flag |the server parameter )?(\\w+) = (\\w+)");

  static List<ManagedService> services() {
    return Sample.everyNth(4, List.of(ManagedService.values()));
  }

  private static List<Finding> complaints(Endpoint endpoint) {
    return ServerCheck.inspect(endpoint).entries().stream()
        .map(ServerReport.Entry::finding)
        .filter(finding -> finding.level() != Finding.Level.OK)
        .toList();
  }

  /**
   * Does what the findings say, except for a restart. SET GLOBAL stands for the service's console.
   */
  private static void follow(List<Finding> findings, MySqlServer server) {
    for (Finding finding : findings) {
      server.execute(finding.statements().toArray(String[]::new));
      Matcher parameter = PARAMETER.matcher(finding.remedy());
      if (parameter.find() && !finding.remedy().contains("restart")) {
        server.execute("SET GLOBAL %s = %s".formatted(parameter.group(1), parameter.group(2)));
      }
    }
  }

  @ParameterizedTest
  @MethodSource("services")
  void workRunsOnceTheRemediesAreFollowed(ManagedService service) throws IOException {
    try (MySqlServer server = service.start();
        RewritingRelay relay = service.relay(server);
        Orders orders = Orders.on(server)) {
      TestDatabase source = orders.database();
      TestDatabase target = server.createDatabase();
      source.execute(
          "CREATE TABLE line (id INT PRIMARY KEY, parent INT, FOREIGN KEY (parent) REFERENCES line"
              + " (id)); INSERT INTO line VALUES (1, NULL), (2, 1)");
      for (TestDatabase database : List.of(source, target)) {
        service.restrict(database);
        List<Finding> findings = complaints(relay.endpoint(database));
        assertThat(findings)
            .isNotEmpty()
            .noneMatch(
                finding -> finding.text().matches(".*(PERSIST|--log|CONNECTION_ADMIN|SUPER).*"));
        follow(findings, server);
      }
      assertThat(ServerCheck.inspect(relay.endpoint(source)).entries())
          .anyMatch(entry -> entry.finding().message().contains(service.platform.title()));
      assertThat(complaints(relay.endpoint(source)))
          .allMatch(
              finding ->
                  service == ManagedService.RDS
                      && finding.message().startsWith("The performance schema is off"));

      ScheduledExecutorService background = Executors.newSingleThreadScheduledExecutor();
      try {
        Future<?> heartbeats =
            background.scheduleWithFixedDelay(
                () -> service.writeHeartbeat(server), 0, 200, TimeUnit.MILLISECONDS);
        orders.complete(
            Orders.migration(
                relay.endpoint(source),
                "ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT; ALTER TABLE line ADD"
                    + " note TEXT"),
            TestRunner.NO_HOLD);
        orders.assertWidened();
        orders.complete(
            Orders.move(relay.endpoint(source), relay.endpoint(target)), TestRunner.NO_HOLD);
        assertThat(heartbeats).isNotDone();
      } finally {
        background.shutdownNow();
      }
      orders.writer().assertMatches(target);
      assertThat(target.query("SELECT * FROM line ORDER BY id"))
          .containsExactly(Arrays.asList("1", null, null), Arrays.asList("2", "1", null));
    }
  }

  @Test
  void anAuroraReaderIsRefused() throws IOException {
    MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
    Map<String, String> reader = Map.of("aurora_version", "3.08.0", "innodb_read_only", "ON");
    try (TestDatabase database = server.createDatabase();
        RewritingRelay relay =
            new RewritingRelay(server, query -> RewritingRelay.withVariables(query, reader))) {
      assertThatThrownBy(() -> ServerCheck.check(relay.endpoint(database)))
          .hasMessageContainingAll("innodb_read_only", "writer endpoint");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RDS", "AZURE"})
  @Tag("slow")
  void forceAfterUsesTheServicesProcedureOrSaysWhyItCannot(ManagedService service)
      throws IOException, SQLException {
    try (MySqlServer server = service.start();
        RewritingRelay relay = service.relay(server);
        Orders orders = Orders.on(server);
        Connection blocker = orders.database().connect()) {
      service.restrict(orders.database());
      server.execute("SET GLOBAL binlog_format = ROW");
      Endpoint endpoint = relay.endpoint(orders.database());
      try (TestRunner run =
          TestRunner.start(
              Orders.widen(endpoint),
              edited(TestRunner.HOLD, next -> next.forceAfter = Duration.ofSeconds(1)))) {
        assertThat(run.await(Phase.AwaitingCutover).plan().notes())
            .anyMatch(note -> note.contains("forceAfter does not work"))
            .anyMatch(note -> note.contains("binlog") && note.contains("reverted for 24 hours"));
        Jdbc.execute(blocker, "BEGIN; SELECT 1 FROM orders LIMIT 1");
        JobEvent warning = run.release().await(JobEvent.Kind.BlockerNotKilled);
        if (service == ManagedService.RDS) {
          assertThat(warning.message())
              .contains("performance_schema = 1 in the instance's DB parameter group");
          Jdbc.execute(blocker, "COMMIT");
        } else {
          assertThat(warning.message()).contains("GRANT EXECUTE ON PROCEDURE mysql.az_kill");
          follow(complaints(endpoint), server);
          run.await(JobEvent.Kind.BlockerKilled);
        }
        run.await(Phase.Completed);
        assertThat(run.events()).noneMatch(event -> event.kind() == JobEvent.Kind.Stalled);
      }
      orders.assertWidened();
    }
  }

  @Test
  @Tag("slow")
  void thePlanSaysThatATargetAddsAPrimaryKey() {
    try (MySqlServer azure = ManagedService.AZURE.start();
        TestDatabase source = MySqlServer.shared(MySqlServer.Version.OLDER).createDatabase();
        TestDatabase target = azure.createDatabase()) {
      source.execute(
          "CREATE TABLE keyed (a INT NOT NULL UNIQUE); INSERT INTO keyed VALUES (4), (7)");
      try (TestRunner run =
          TestRunner.start(Orders.move(source.endpoint(), target.endpoint()), TestRunner.NO_HOLD)) {
        assertThat(run.await(Phase.Completed).plan().notes())
            .anyMatch(note -> note.contains("keyed") && note.contains("my_row_id"));
      }
      assertThat(target.query("SHOW CREATE TABLE keyed").get(0).get(1)).contains("my_row_id");
      assertThat(target.query("SELECT * FROM keyed ORDER BY a"))
          .containsExactly(List.of("4"), List.of("7"));
    }
  }
}
