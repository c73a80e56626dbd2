package io.tablewright.operator.schedule;

import static java.util.stream.Collectors.toSet;

import io.tablewright.api.BackupSpec;
import io.tablewright.api.Restore;
import io.tablewright.api.RestoreSpec;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.ShardMove;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkSpec;
import io.tablewright.binding.spec.MoveSelectionMapper;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.script.statement.Script;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;

/**
 * Tells from two specs alone whether they may use the same table. Where a spec does not list its
 * tables, the answer is yes. Table names are compared ignoring case.
 */
final class TableOverlap {
  /** The kinds that change tables. A backup only reads them, so it takes no turn. */
  static final List<Class<? extends Work>> KINDS =
      List.of(SchemaMigration.class, ShardMove.class, Restore.class);

  /** Each waiting resource is compared with many others, so its SQL is parsed only once. */
  private static final Map<String, Optional<Set<String>>> TABLES_BY_SQL =
      Collections.synchronizedMap(new WeakHashMap<>());

  private TableOverlap() {}

  static boolean overlap(WorkSpec one, WorkSpec other) {
    return !(one instanceof BackupSpec)
        && !(other instanceof BackupSpec)
        && one.keyspaces().stream()
            .filter(other.keyspaces()::contains)
            .anyMatch(
                keyspace ->
                    (shards(one, keyspace).isEmpty()
                            || shards(other, keyspace).isEmpty()
                            || !Collections.disjoint(
                                shards(one, keyspace), shards(other, keyspace)))
                        && mayUseAny(one, other, keyspace)
                        && mayUseAny(other, one, keyspace));
  }

  private static List<String> shards(WorkSpec spec, String keyspace) {
    return spec instanceof ShardMoveSpec move
        ? (move.from().keyspace().equals(keyspace) ? move.from() : move.to()).chosen()
        : List.of();
  }

  private static boolean mayUseAny(WorkSpec spec, WorkSpec other, String keyspace) {
    return listedTables(other, keyspace)
        .map(tables -> tables.stream().anyMatch(table -> mayUse(spec, keyspace, table)))
        .orElse(true);
  }

  private static boolean mayUse(WorkSpec spec, String keyspace, String table) {
    if (!(spec instanceof SchemaMigrationSpec)) {
      MoveSelection selection = selection(spec);
      return selection.includes(table, TableOverlap::lowerCase)
          || (isTarget(spec, keyspace)
              && selection.renames().values().stream()
                  .map(TableOverlap::lowerCase)
                  .anyMatch(table::equals));
    }
    return listedTables(spec, keyspace).map(tables -> tables.contains(table)).orElse(true);
  }

  /** Returns the tables that the spec uses in the Keyspace, if it lists them all by name. */
  private static Optional<Set<String>> listedTables(WorkSpec spec, String keyspace) {
    if (spec instanceof SchemaMigrationSpec migration) {
      // A script's data statements and programs may use any table.
      return Optional.ofNullable(migration.sql())
          .flatMap(
              sql ->
                  TABLES_BY_SQL.computeIfAbsent(
                      sql,
                      _sql ->
                          Script.isScript(sql)
                              ? Optional.empty()
                              : Optional.of(DdlScript.tables(sql))));
    }
    MoveSelection selection = selection(spec);
    return Optional.of(selection.include())
        .filter(names -> !names.isEmpty() && names.stream().noneMatch(MoveSelection::isPattern))
        .map(
            names ->
                names.stream()
                    .map(
                        name ->
                            isTarget(spec, keyspace)
                                ? selection.renames().getOrDefault(name, name)
                                : name)
                    .map(TableOverlap::lowerCase)
                    .collect(toSet()));
  }

  private static MoveSelection selection(WorkSpec spec) {
    return spec instanceof ShardMoveSpec move
        ? MoveSelectionMapper.of(move)
        : MoveSelectionMapper.of((RestoreSpec) spec);
  }

  private static boolean isTarget(WorkSpec spec, String keyspace) {
    return !(spec instanceof ShardMoveSpec move) || move.to().keyspace().equals(keyspace);
  }

  private static String lowerCase(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
