package io.tablewright.operator.schedule;

import static java.util.stream.Collectors.toSet;

import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.WorkSpec;
import io.tablewright.binding.spec.MoveSelectionMapper;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.schema.ddl.DdlScript;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * Which tables two pieces of work may both want, as far as their specs tell. Names count in any
 * letter case.
 */
final class TableOverlap {
  private TableOverlap() {}

  static boolean overlap(WorkSpec one, WorkSpec other) {
    return one.keyspaces().stream()
        .filter(other.keyspaces()::contains)
        .anyMatch(
            keyspace ->
                (shards(one, keyspace).isEmpty()
                        || shards(other, keyspace).isEmpty()
                        || !Collections.disjoint(shards(one, keyspace), shards(other, keyspace)))
                    && mayWantAny(one, other, keyspace)
                    && mayWantAny(other, one, keyspace));
  }

  private static List<String> shards(WorkSpec spec, String keyspace) {
    return spec instanceof ShardMoveSpec move
        ? (move.from().keyspace().equals(keyspace) ? move.from() : move.to()).chosen()
        : List.of();
  }

  private static boolean mayWantAny(WorkSpec spec, WorkSpec other, String keyspace) {
    return named(other, keyspace)
        .map(tables -> tables.stream().anyMatch(table -> mayWant(spec, keyspace, table)))
        .orElse(true);
  }

  private static boolean mayWant(WorkSpec spec, String keyspace, String table) {
    if (spec instanceof ShardMoveSpec move) {
      MoveSelection cargo = MoveSelectionMapper.of(move);
      return cargo.takes(table, TableOverlap::fold)
          || (move.to().keyspace().equals(keyspace)
              && cargo.renames().values().stream().map(TableOverlap::fold).anyMatch(table::equals));
    }
    return named(spec, keyspace).map(tables -> tables.contains(table)).orElse(true);
  }

  /** All of its tables, if it lists them. */
  private static Optional<Set<String>> named(WorkSpec spec, String keyspace) {
    if (!(spec instanceof ShardMoveSpec move)) {
      return Optional.ofNullable(((SchemaMigrationSpec) spec).sql()).map(DdlScript::tables);
    }
    MoveSelection cargo = MoveSelectionMapper.of(move);
    return Optional.of(cargo.include())
        .filter(names -> !names.isEmpty() && names.stream().noneMatch(MoveSelection::isPattern))
        .map(
            names ->
                names.stream()
                    .map(
                        name ->
                            move.to().keyspace().equals(keyspace)
                                ? cargo.renames().getOrDefault(name, name)
                                : name)
                    .map(TableOverlap::fold)
                    .collect(toSet()));
  }

  private static String fold(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
