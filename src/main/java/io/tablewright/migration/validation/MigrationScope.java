package io.tablewright.migration.validation;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;

/**
 * The tables and views that a migration may change: the targets of its statements, or the whole
 * database for a declared schema. The scope comes from the resource, which someone who can write to
 * the ledger cannot edit.
 */
final class MigrationScope {
  private final String database;

  /** In lower case, because letter case does not affect a work id. Empty means every table. */
  private final Set<String> targets = new HashSet<>();

  MigrationScope(OwnedDatabase database, MigrationIntent intent) {
    this.database = database.name();
    MigrationIntent forward =
        intent instanceof MigrationIntent.Revert revert ? revert.originalIntent() : intent;
    if (forward instanceof MigrationIntent.Statements statements) {
      // The server's SQL mode may have changed since the plan, so the text is read both ways.
      addTargets(() -> DdlScript.parse(statements.sql()));
      addTargets(
          () ->
              DdlScript.parse(
                  statements.sql(),
                  database.name(),
                  database.server(),
                  database.server().sqlMode()));
    }
  }

  private void addTargets(Supplier<List<DdlStatement>> parser) {
    try {
      parser.get().stream()
          .flatMap(statement -> statement.targets().stream())
          .forEach(target -> targets.add(target.table().toLowerCase(Locale.ROOT)));
    } catch (Problem _unreadable) {
      // Ignored, because work that was already planned from this text must be able to finish.
    }
  }

  boolean contains(TableName name) {
    return name.database().equals(database)
        && !name.table().startsWith(TableName.OWN_PREFIX)
        && (targets.isEmpty() || targets.contains(name.table().toLowerCase(Locale.ROOT)));
  }
}
