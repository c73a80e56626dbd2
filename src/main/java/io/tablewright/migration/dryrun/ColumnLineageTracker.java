package io.tablewright.migration.dryrun;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnDefaults;
import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.AlterClauses;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Follows a table's columns and partitions through its ALTER TABLE statements, to find the single
 * copy that has the effect of them all. No such copy exists if, for example, a value would have to
 * be converted twice.
 */
public final class ColumnLineageTracker {
  /**
   * One column, after the statements so far.
   *
   * @param first the column as it was in the live table, or when a statement added it
   * @param altered whether its values may differ from those that it had at first
   */
  private record TrackedColumn(Column first, boolean added, Column now, boolean altered) {}

  private final Set<String> discarded = new TreeSet<>();
  private final List<ColumnConversion> conversions = new ArrayList<>();
  private List<TrackedColumn> trackedColumns;
  private Table table;
  private int statements;
  private boolean repartitioned;
  private @Nullable BigInteger autoIncrement;

  /** Why a single copy cannot reproduce the statements, or null if it can. */
  private @Nullable String obstacle;

  ColumnLineageTracker(Table original) {
    table = original;
    trackedColumns =
        original.columns().stream()
            .map(column -> new TrackedColumn(column, false, column, false))
            .toList();
  }

  /** Takes account of one statement. {@code after} is the scratch table after that statement. */
  void follow(AlterClauses clauses, Table after) {
    List<TrackedColumn> next = new ArrayList<>();
    List<Column> changed = new ArrayList<>();
    for (TrackedColumn tracked : trackedColumns) {
      Optional<String> name = clauses.newNameOf(tracked.now().name());
      if (name.isPresent()) {
        Column column = after.column(name.get()).orElseThrow(() -> untraceable(tracked));
        next.add(follow(tracked, column));
        if (!keepsValues(tracked.now(), column)) {
          changed.add(tracked.now());
        }
      }
    }
    next.stream()
        .filter(
            tracked ->
                tracked.added() && tracked.now().valueSource() == Column.ValueSource.EXPRESSION)
        .filter(tracked -> mayRead(tracked.now(), changed))
        .forEach(
            tracked ->
                obstacle =
                    "Column " + tracked.now() + " gets its default from values that then change");
    after.columns().stream()
        .filter(column -> next.stream().noneMatch(tracked -> tracked.now().equals(column)))
        .toList()
        .forEach(column -> next.add(new TrackedColumn(column, true, column, false)));
    for (Table.Partition partition : table.partitions()) {
      if (clauses.discards(partition.name()) || clauses.discards(partition.parent())) {
        discarded.add(partition.name());
        obstacle = repartitioned ? "Rows change their partitions before one is emptied" : obstacle;
      }
    }
    repartitioned |=
        !MetadataOnlyCheck.editsPartitionList(clauses, table)
            && !partitioning(table).equals(partitioning(after));
    autoIncrement = clauses.autoIncrement().orElse(autoIncrement);
    trackedColumns = next;
    table = after;
    statements++;
  }

  private static boolean keepsValues(Column now, Column next) {
    return (now.isGenerated() || next.isGenerated())
        ? hasSameDefinition(now, next)
        : ColumnConversion.of(now, next, false).keepsIdentity();
  }

  /**
   * Whether the default expression of {@code computed} may read one of the changed columns. That
   * matters because a copy computes the default from the row's final values. A generated column
   * counts as changed, since it may depend on any other column.
   */
  private boolean mayRead(Column computed, List<Column> changed) {
    return !changed.isEmpty()
        && table.columns().stream()
            .filter(
                input ->
                    !input.name().equals(computed.name())
                        && ColumnMapping.dependsOn(computed, input))
            .anyMatch(input -> input.isGenerated() || changed.contains(input));
  }

  private static Problem untraceable(TrackedColumn tracked) {
    return Problem.failure(
            Reason.UnsupportedStatement,
            "Cannot tell what becomes of column %s.".formatted(tracked.now()))
        .withRemedy("Split the statement into simpler ones.");
  }

  private static String partitioning(Table table) {
    String options = table.create().options();
    return table.partitions().isEmpty()
        ? ""
        : options.substring(Math.max(0, options.indexOf("PARTITION BY")));
  }

  private TrackedColumn follow(TrackedColumn tracked, Column next) {
    Column now = tracked.now();
    boolean retyped = !now.type().canonical().equals(next.type().canonical());
    boolean changes =
        retyped
            || now.nullable() != next.nullable()
            || (next.isAutoIncrement() && !now.isAutoIncrement());
    boolean repeatable;
    if (next.isGenerated()) {
      repeatable = true;
    } else if (now.isGenerated()) {
      repeatable = statements == 0;
    } else if (!tracked.added()) {
      repeatable = !changes || !tracked.altered();
    } else {
      repeatable =
          switch (tracked.first().valueSource()) {
            case NONE -> (!retyped || tracked.first().nullable()) && !next.isAutoIncrement();
            case CONSTANT -> !retyped && !next.isAutoIncrement();
            case EXPRESSION, AUTO_INCREMENT, VIRTUAL, STORED -> hasSameDefinition(now, next);
          };
    }
    if (!repeatable) {
      obstacle = "Column " + next + " gets its values in more than one step";
    }
    ColumnConversion conversion = ColumnConversion.of(now, next, true);
    if (changes && !tracked.added() && !next.isGenerated()) {
      conversions.add(conversion);
    }
    return new TrackedColumn(
        tracked.first(),
        tracked.added(),
        next,
        tracked.altered()
            || conversion.kind() != ColumnConversion.Kind.EXACT
            || conversion.narrows());
  }

  private static boolean hasSameDefinition(Column one, Column other) {
    return one.definition()
        .substring(one.sql().length())
        .equals(other.definition().substring(other.sql().length()));
  }

  /** The conversions that the individual statements apply to the live table's columns. */
  List<ColumnConversion> conversions() {
    return conversions;
  }

  boolean discardsNoPartition() {
    return discarded.isEmpty();
  }

  /** Throws unless a single copy gives the same result as the statements run one by one. */
  public void requireSingleCopySuffices(TableName name) {
    if (obstacle != null) {
      throw Problem.failure(
              Reason.UnsupportedStatement,
              "%s, which one copy of %s cannot repeat.".formatted(obstacle, name))
          .withRemedy("Merge the statements, or give them a migration each.");
    }
  }

  ColumnLineage lineage(Session session, ServerInfo server) {
    Map<String, String> columns = new TreeMap<>();
    Map<String, String> initialValues = new TreeMap<>();
    for (TrackedColumn tracked : trackedColumns) {
      Column first = tracked.first();
      if (!tracked.added()) {
        columns.put(first.name(), tracked.now().name());
      } else if (!hasSameDefinition(first, tracked.now())
          && first.valueSource() == Column.ValueSource.NONE) {
        initialValues.put(tracked.now().name(), ColumnDefaults.implicit(first, server));
      } else if (!hasSameDefinition(first, tracked.now())
          && first.valueSource() == Column.ValueSource.CONSTANT) {
        initialValues.put(tracked.now().name(), ColumnDefaults.constant(first, session));
      }
    }
    return new ColumnLineage(columns, discarded, autoIncrement, initialValues);
  }
}
