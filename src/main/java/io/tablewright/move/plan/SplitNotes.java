package io.tablewright.move.plan;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.plan.NoteText;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The plan's notes on spreading rows over several databases: each target's share, NULLs in the
 * sharding column, auto-increment values that can collide, and unique keys that no longer hold.
 */
record SplitNotes(
    MoveLayout layout,
    ResolvedMove move,
    List<OwnedDatabase> sources,
    List<OwnedDatabase> targets) {
  private static final int MAX_SAMPLED_TABLES = 10;

  /** A target is skewed if it gets this many times an equal share. */
  private static final double SKEW = 1.5;

  /** With fewer rows, unequal shares arise by chance and do no harm. */
  private static final int MIN_ROWS_FOR_SKEW = 1_000;

  List<String> write(boolean withSample) {
    List<MoveLayout.MovedTable> sharded =
        layout.movedTables().stream()
            .filter(table -> targets.size() > 1 && table.placement().column() != null)
            .toList();
    List<String> notes = new ArrayList<>(withSample ? distribution(sharded) : List.of());
    autoIncrementCollision().ifPresent(notes::add);
    NoteText.add(
        notes,
        "These unique keys will hold only within each shard, because rows that they count as equal"
            + " can go to different shards",
        sharded.stream().flatMap(this::keysThatNoLongerHold));
    return notes;
  }

  /** A table whose rows a filter chooses or a mask changes is not sampled. */
  private List<String> distribution(List<MoveLayout.MovedTable> sharded) {
    List<MoveLayout.MovedTable> sampled =
        sharded.stream()
            .filter(table -> table.rowFilter().condition().isEmpty() && table.rowRules().isEmpty())
            .sorted(Comparator.comparingLong(table -> -table.definition().size().bytes()))
            .limit(MAX_SAMPLED_TABLES)
            .toList();
    if (sampled.isEmpty()) {
      return List.of();
    }
    List<ShardingSample> samples = Collections.synchronizedList(new ArrayList<>());
    TaskScope.inParallel(
        sources,
        source -> {
          try (Session session = source.session()) {
            for (MoveLayout.MovedTable table : sampled) {
              if (!table.placement().reference() || source.equals(sources.get(0))) {
                samples.add(
                    new ShardingSample(
                        session,
                        new Catalog(session).table(source.table(table.name())),
                        table.placement()));
              }
            }
          }
        });
    List<String> notes = new ArrayList<>(shares(samples, sampled.size(), sharded.size()));
    List<String> withNulls =
        sampled.stream()
            .flatMap(
                table -> {
                  long nulls =
                      samples.stream()
                          .filter(sample -> sample.table().name().table().equals(table.name()))
                          .mapToLong(ShardingSample::nullRows)
                          .sum();
                  return nulls == 0
                      ? Stream.empty()
                      : Stream.of(
                          "%s.%s in about %d rows"
                              .formatted(table.name(), table.placement().column(), nulls));
                })
            .toList();
    if (!withNulls.isEmpty()) {
      notes.add(
          "The sharding column is NULL: %s. %s"
              .formatted(
                  NoteText.list(withNulls),
                  move.to().sharding().function().needsInteger()
                      ? "No shard takes such a row, so the move would fail. Fill the column first."
                      : "All such rows go to one shard."));
    }
    return notes;
  }

  private List<String> shares(List<ShardingSample> samples, int sampledTables, int shardedTables) {
    double[] rows = byTarget(samples, ShardingSample::rows);
    double[] bytes = byTarget(samples, ShardingSample::bytes);
    double allRows = Arrays.stream(rows).sum();
    double allBytes = Math.max(1, Arrays.stream(bytes).sum());
    if (allRows == 0) {
      return List.of();
    }
    List<String> shares = new ArrayList<>();
    List<String> skewed = new ArrayList<>();
    for (int target = 0; target < rows.length; target++) {
      String shard = move.to().shards().get(target).name();
      shares.add(
          "%s %d%% and %d%%"
              .formatted(
                  shard,
                  Math.round(100 * rows[target] / allRows),
                  Math.round(100 * bytes[target] / allBytes)));
      if (allRows >= MIN_ROWS_FOR_SKEW
          && Math.max(rows[target] / allRows, bytes[target] / allBytes) * rows.length >= SKEW) {
        skewed.add(shard);
      }
    }
    List<String> partial =
        samples.stream()
            .filter(ShardingSample::coversOnlyFirstRows)
            .map(sample -> sample.table().name().table())
            .distinct()
            .sorted()
            .toList();
    List<String> notes = new ArrayList<>();
    notes.add(
        "Each target's share of the rows and of the bytes, by a sample of %d of the %d sharded tables: %s.%s"
            .formatted(
                sampledTables,
                shardedTables,
                String.join(", ", shares),
                partial.isEmpty()
                    ? ""
                    : " Only the first rows were read of %s.".formatted(NoteText.list(partial))));
    if (!skewed.isEmpty()) {
      notes.add(
          "The split is skewed: %s would get one and a half times an equal share, or more. Check the key ranges, and whether a few values of the sharding column have most rows."
              .formatted(NoteText.list(skewed)));
    }
    return notes;
  }

  private double[] byTarget(
      List<ShardingSample> samples, ToDoubleBiFunction<ShardingSample, Integer> amount) {
    return IntStream.range(0, targets.size())
        .mapToDouble(
            target ->
                samples.stream().mapToDouble(sample -> amount.applyAsDouble(sample, target)).sum())
        .toArray();
  }

  /** A server's auto-increment values are its offset plus any multiple of its increment. */
  private record Sequence(OwnedDatabase database, long increment, long offset) {
    static Sequence of(OwnedDatabase database) {
      return database.read(
          session ->
              session
                  .first(
                      "SELECT @@global.auto_increment_increment, @@global.auto_increment_offset",
                      row -> new Sequence(database, row.number(0), row.number(1)))
                  .orElseThrow());
    }

    /** MySQL ignores an offset that is above the increment. */
    boolean canCollideWith(Sequence other) {
      long divisor =
          BigInteger.valueOf(increment).gcd(BigInteger.valueOf(other.increment)).longValue();
      return offset > increment
          || other.offset > other.increment
          || (offset - other.offset) % divisor == 0;
    }
  }

  /** After a tenant's move, its source goes on generating values too. */
  private Optional<String> autoIncrementCollision() {
    List<OwnedDatabase> generating =
        move.selection().tenant() == null
            ? targets
            : Stream.concat(sources.stream(), targets.stream()).toList();
    if (generating.size() == 1
        || layout.movedTables().stream()
            .flatMap(table -> table.definition().columns().stream())
            .noneMatch(Column::isAutoIncrement)) {
      return Optional.empty();
    }
    List<Sequence> sequences = generating.stream().map(Sequence::of).toList();
    for (int i = 0; i < sequences.size(); i++) {
      for (Sequence other : sequences.subList(i + 1, sequences.size())) {
        if (sequences.get(i).canCollideWith(other)) {
          return Optional.of(
              "%s and %s can generate the same auto-increment values, and such rows can never be merged or reverted. Give all servers one auto_increment_increment, and each its own auto_increment_offset."
                  .formatted(sequences.get(i).database(), other.database()));
        }
      }
    }
    return Optional.empty();
  }

  /** A key that did not hold across the sources either is left out. */
  private Stream<String> keysThatNoLongerHold(MoveLayout.MovedTable table) {
    Optional<Column> onSources =
        sources.size() == 1 || table.placement().reference()
            ? Optional.empty()
            : table.definition().column(move.from().sharding().columnOf(table.name()));
    return table.definition().indexes().stream()
        .filter(
            index ->
                index.unique()
                    && !holdsAcrossShards(index, requireNonNull(table.placement().column())))
        .filter(index -> onSources.map(column -> holdsAcrossShards(index, column)).orElse(true))
        .map(index -> table.name() + "." + index);
  }

  /** The sharding function sees bytes, so it separates texts that a collation counts as equal. */
  private static boolean holdsAcrossShards(Index index, Column shardingColumn) {
    return (shardingColumn.family() != TypeFamily.TEXT
            || shardingColumn.type().collation().endsWith("_bin"))
        && index.parts().stream()
            .anyMatch(part -> part.column().equals(shardingColumn) && part.prefix() == 0);
  }
}
