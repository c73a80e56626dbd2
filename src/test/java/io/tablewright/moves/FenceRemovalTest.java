package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.FenceTable;
import io.tablewright.move.Mode;
import io.tablewright.move.fence.FenceRemoval;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.retention.RetentionCleanup;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Removing the fence of a tenant whose rows have been purged. */
class FenceRemovalTest extends Tenants {
  private static final Controls PURGE =
      edited(
          TestRunner.NO_HOLD,
          next -> {
            next.purge = true;
            next.retain = Duration.ZERO;
          });

  private void remove(String... tenants) {
    FenceRemoval.remove(source.endpoint(), Set.of(tenants));
  }

  @Test
  void afterThePurgeWritesNoLongerDependOnTheAccount() {
    createItems();
    finish(move(SEVEN), PURGE);
    assertThatThrownBy(() -> remove("7")).hasMessageContaining("still has old rows of tenant 7");
    assertThatThrownBy(() -> source.execute("DELETE FROM item WHERE id = 1"))
        .hasMessageContaining("has moved");

    new RetentionCleanup(source.endpoint(), _work -> true).run();
    remove("7");

    assertThat(FenceRemoval.list(source.endpoint())).isEmpty();
    source.server().execute("DROP USER " + source.name());
    source.execute("INSERT INTO item VALUES (4, 8, 4), (5, 7, 5)");
    assertThat(source.query("SHOW TRIGGERS")).isEmpty();
  }

  @Test
  void onlyTheNamedTenantsLoseTheirFence() {
    createItems();
    finish(move(tenant(Map.of(), "7", "6")), PURGE);
    finish(job("eight", source, target, tenant(Map.of(), "8"), Mode.Move), TestRunner.NO_HOLD);
    new RetentionCleanup(source.endpoint(), _work -> true).run();

    assertThatThrownBy(() -> remove("5")).hasMessageContaining("no fence for tenant 5");
    assertThatThrownBy(() -> remove("7")).hasMessageContaining("also fence these tenants: 6");
    assertThatThrownBy(() -> remove("6", "7", "8")).hasMessageContaining("old rows of tenant 8");
    remove("6", "7");

    assertThat(FenceRemoval.list(source.endpoint()))
        .map(FenceTable.FenceRow::tenant)
        .containsExactly("8");
    assertThatThrownBy(() -> source.execute("DELETE FROM item"))
        .hasMessageContaining("tenant 8 has moved");
  }

  @Test
  void theFenceStaysWhileOtherWorkHasItsTable() {
    createItems();
    finish(move(SEVEN), PURGE);
    new RetentionCleanup(source.endpoint(), _work -> true).run();

    try (TestRunner _back = held(job("back", target, source, SEVEN, Mode.Move))) {
      assertThatThrownBy(() -> remove("7"))
          .isInstanceOfSatisfying(
              Problem.class, e -> assertThat(e.reason()).isEqualTo(Reason.TableBusy));
    }
    assertThat(FenceRemoval.list(source.endpoint())).hasSize(1);
  }
}
