package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.TenantSpec;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Tenant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads from a spec what a move takes. */
public final class MoveSelectionMapper {
  private MoveSelectionMapper() {}

  public static MoveSelection of(ShardMoveSpec spec) {
    ShardMoveSpec.Tables tables =
        requireNonNullElse(spec.tables(), new ShardMoveSpec.Tables(null, null, null));
    return new MoveSelection(
        all(tables.include()),
        all(tables.exclude()),
        each(tables.rename(), name -> name),
        spec.tenant() == null ? null : tenant(spec.tenant()),
        each(
            spec.compare(),
            rule ->
                new MoveSelection.Leniency(all(rule.ignoreColumns()), all(rule.snappyColumns()))));
  }

  private static Tenant tenant(TenantSpec spec) {
    return new Tenant(
        spec.column(),
        spec.texts(),
        each(
            spec.tables(),
            rule ->
                new Tenant.Rule(
                    rule.column(),
                    rule.reference(),
                    all(rule.joins()).stream()
                        .map(join -> new Tenant.Join(join.table(), join.from(), join.to()))
                        .toList())),
        all(spec.triggersMayFire()));
  }

  private static <T> List<T> all(@Nullable List<T> list) {
    return requireNonNullElse(list, List.of());
  }

  private static <T, R> Map<String, R> each(
      @Nullable Map<String, T> byTable, Function<T, R> translation) {
    return byTable == null
        ? Map.of()
        : byTable.entrySet().stream()
            .collect(toMap(Map.Entry::getKey, entry -> translation.apply(entry.getValue())));
  }
}
