package io.tablewright.move.fence;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Table;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Removes the fences that tenants' moves have left on a database, once the tenants' rows are gone.
 * A fence's triggers run as Tablewright's account, so every write to their tables depends on it.
 *
 * <ol>
 *   <li>Claim the fenced tables, so that no migration or move is working with their triggers.
 *   <li>Check that no table has a row of the tenants. The fence keeps any from being written.
 *   <li>Drop the triggers, and then the fence's rows. After a crash between the two, the rows still
 *       lead a second call to the remaining triggers.
 * </ol>
 */
public final class FenceRemoval {

  /** If the command is killed, other work waits for its claims, and shows this name. */
  private static final WorkId ID =
      new WorkId("Command", "tablewright fences", "remove (repeat it if it was killed)", "");

  private final OwnedDatabase database;
  private final FenceTriggers triggers;

  private FenceRemoval(OwnedDatabase database) {
    this.database = database;
    triggers = new FenceTriggers(database);
  }

  /** The tenants whose writes the database refuses. */
  public static List<FenceTable.FenceRow> list(Endpoint endpoint) {
    try (LedgerReader ledger = LedgerReader.open(endpoint)) {
      return new FenceTable(ledger.database())
          .read(ledger.session()).stream()
              .filter(fence -> fence.up() && !fence.tenant().isEmpty())
              .toList();
    }
  }

  /**
   * Removes the fences of these tenants, and returns the tables that had their triggers. Throws a
   * {@link Problem} before it removes any if one of them is still needed.
   */
  public static Set<String> remove(Endpoint endpoint, Set<String> tenants) {
    try (OwnedDatabase database = OwnedDatabase.open(endpoint, ID)) {
      database.ledger().takeOver();
      try {
        return new FenceRemoval(database).remove(tenants);
      } finally {
        database.ledger().deleteUnfinished();
      }
    }
  }

  private Set<String> remove(Set<String> tenants) {
    Set<String> works = fencesOf(tenants);
    Set<String> tables = new TreeSet<>();
    works.forEach(work -> tables.addAll(triggers.tablesOf(work)));
    database.ledger().claim(tables);
    // A move may have brought a tenant back, or sent it away again, before the claim.
    if (!fencesOf(tenants).equals(works)) {
      throw Problem.waiting(
              Reason.TableBusy,
              "Another move has just changed the fences of %s.".formatted(database))
          .nothingChanged();
    }
    tables.forEach(table -> requireNoRows(table, works));
    works.forEach(triggers::remove);
    return tables;
  }

  /** The ids of the works that fenced the tenants. One work's values share their triggers. */
  private Set<String> fencesOf(Set<String> tenants) {
    List<FenceTable.FenceRow> fences = list(database.endpoint());
    for (String tenant : tenants) {
      if (fences.stream().noneMatch(fence -> fence.tenant().equals(tenant))) {
        throw Problem.failure(
                Reason.InvalidTenant, "%s has no fence for tenant %s.".formatted(database, tenant))
            .nothingChanged();
      }
    }
    Set<String> works =
        fences.stream()
            .filter(fence -> tenants.contains(fence.tenant()))
            .map(FenceTable.FenceRow::work)
            .collect(toSet());
    List<String> others =
        fences.stream()
            .filter(fence -> works.contains(fence.work()) && !tenants.contains(fence.tenant()))
            .map(FenceTable.FenceRow::tenant)
            .toList();
    if (!others.isEmpty()) {
      throw Problem.failure(
              Reason.InvalidTenant,
              "The same triggers also fence these tenants: %s."
                  .formatted(String.join(", ", others)))
          .nothingChanged()
          .withRemedy("Name them too.");
    }
    return works;
  }

  private void requireNoRows(String name, Set<String> works) {
    Table table = database.read(session -> new Catalog(session).table(database.table(name)));
    triggers
        .fencedTenantColumns(table)
        .forEach(
            (fence, column) -> {
              String query =
                  "SELECT 1 FROM %s WHERE %s = %s LIMIT 1"
                      .formatted(
                          table.name().sql(),
                          column.sql(),
                          TenantFilterBuilder.literal(table, column, fence.tenant()));
              if (works.contains(fence.work())
                  && database
                      .read(session -> session.first(query, row -> row.flag(0)))
                      .isPresent()) {
                throw Problem.failure(
                        Reason.InvalidTenant,
                        "%s still has old rows of tenant %s, which could be written again without the fence."
                            .formatted(table.name(), fence.tenant()))
                    .nothingChanged()
                    .withRemedy(
                        "Set tenant.purge on the move, and wait until retain has passed and the"
                            + " rows are gone.");
              }
            });
  }
}
