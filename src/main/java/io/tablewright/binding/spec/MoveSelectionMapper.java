package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import io.tablewright.api.BackupSettings;
import io.tablewright.api.BackupSpec;
import io.tablewright.api.RestoreSpec;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.TenantSpec;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.RowRule;
import io.tablewright.move.request.Tenant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads from a spec which tables and which tenant's rows it moves, backs up or restores. */
public final class MoveSelectionMapper {
  private MoveSelectionMapper() {}

  public static MoveSelection of(ShardMoveSpec spec) {
    ShardMoveSpec.Tables tables =
        requireNonNullElse(spec.tables(), new ShardMoveSpec.Tables(null, null, null));
    return new MoveSelection(
        orEmpty(tables.include()),
        orEmpty(tables.exclude()),
        mapValues(tables.rename(), name -> name),
        spec.tenant() == null ? null : tenant(spec.tenant()),
        mapValues(
            spec.compare(),
            rule ->
                new MoveSelection.ComparisonRules(
                    orEmpty(rule.ignoreColumns()), orEmpty(rule.snappyColumns()))),
        mapValues(
            spec.rows(),
            rule ->
                new RowRule(
                    rule.where(), mapValues(rule.set(), mask -> requireNonNullElse(mask, "")))),
        spec.storedPrograms() == ShardMoveSpec.StoredPrograms.Move,
        orEmpty(spec.databases()));
  }

  public static MoveSelection of(BackupSpec spec) {
    BackupSettings.Tables tables =
        requireNonNullElse(spec.tables(), new BackupSettings.Tables(null, null));
    return new MoveSelection(
        orEmpty(tables.include()), orEmpty(tables.exclude()), Map.of(), null, Map.of());
  }

  public static MoveSelection of(RestoreSpec spec) {
    ShardMoveSpec.Tables tables =
        requireNonNullElse(spec.tables(), new ShardMoveSpec.Tables(null, null, null));
    RestoreSpec.TenantSelection tenant = spec.tenant();
    return new MoveSelection(
        orEmpty(tables.include()),
        orEmpty(tables.exclude()),
        mapValues(tables.rename(), name -> name),
        tenant == null
            ? null
            : tenant(
                new TenantSpec(
                    tenant.column(),
                    tenant.values(),
                    mapValues(
                        tenant.tables(),
                        rule -> new TenantSpec.Rule(rule.column(), rule.reference(), null)),
                    null,
                    false)),
        Map.of());
  }

  private static Tenant tenant(TenantSpec spec) {
    return new Tenant(
        spec.column(),
        spec.texts(),
        mapValues(
            spec.tables(),
            rule ->
                new Tenant.Rule(
                    rule.column(),
                    rule.reference(),
                    orEmpty(rule.joins()).stream()
                        .map(join -> new Tenant.Join(join.table(), join.from(), join.to()))
                        .toList())),
        orEmpty(spec.triggersMayFire()));
  }

  private static <T> List<T> orEmpty(@Nullable List<T> list) {
    return requireNonNullElse(list, List.of());
  }

  private static <T, R> Map<String, R> mapValues(
      @Nullable Map<String, T> byTable, Function<T, R> mapper) {
    return byTable == null
        ? Map.of()
        : byTable.entrySet().stream()
            .collect(toMap(Map.Entry::getKey, entry -> mapper.apply(entry.getValue())));
  }
}
