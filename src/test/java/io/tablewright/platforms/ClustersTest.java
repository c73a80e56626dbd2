package io.tablewright.platforms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.testing.MySqlGroup;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Work runs where one server accepts writes, and is refused where several do. */
@Tag("server")
class ClustersTest {
  @Test
  @Tag("slow")
  void aGroupWorksOnlyWhileItHasASinglePrimary() {
    try (MySqlGroup group = MySqlGroup.start(2);
        Orders orders = Orders.on(group.member(0))) {
      Endpoint primary = orders.database().endpoint();
      orders.writer().start();
      try (TestRunner run = TestRunner.start(Orders.widen(primary), TestRunner.HOLD)) {
        Orders.awaitWithoutProblem(run, Phase.AwaitingCutover);
        group.member(0).query("SELECT group_replication_switch_to_multi_primary_mode()");
        Problem refusal = run.release().await(Reason.UnsupportedServer).problem();
        assertThat(refusal).hasMessageContaining("multi-primary group");
        assertThat(refusal.severity()).isEqualTo(Problem.Severity.NEEDS_ACTION);
        assertThat(run.events(JobEvent.Kind.CutoverStarted)).isEmpty();
        group.member(0).execute("REVOKE SELECT ON performance_schema.* FROM " + primary.user());
        assertThatThrownBy(() -> ServerCheck.check(primary)).hasMessageContaining("multi-primary");

        group
            .member(0)
            .query("SELECT group_replication_switch_to_single_primary_mode(@@server_uuid)");
        run.await(Phase.Completed);
      }
      orders.writer().stop();
      orders.assertWidened();
      String executed = group.member(0).query("SELECT @@gtid_executed").get(0).get(0);
      group.member(1).query("SELECT WAIT_FOR_EXECUTED_GTID_SET('%s', 60)".formatted(executed));
      orders.writer().assertMatches(orders.database().on(group.member(1)));
    }
  }

  @Test
  void aGaleraNodeIsRefusedByName() throws IOException {
    MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
    Map<String, String> node = Map.of("wsrep_on", "ON", "wsrep_provider", "libgalera_smm.so");
    try (TestDatabase database = server.createDatabase();
        RewritingRelay relay =
            new RewritingRelay(
                server,
                query ->
                    RewritingRelay.withVariables(query, node)
                        .replaceFirst(
                            "DO GET_LOCK.*",
                            "SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1105, MESSAGE_TEXT = 'strict"
                                + " mode'"));
        TestRunner run =
            TestRunner.start(Orders.widen(relay.endpoint(database)), TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.UnsupportedServer).message())
          .contains("Galera", "1105: strict mode");
      assertThat(database.tables()).isEmpty();
    }
  }
}
