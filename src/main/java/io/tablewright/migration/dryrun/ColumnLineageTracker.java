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
 * Follows a table's columns and partitions through its statements, to find the one copy that does
 * the work of them all. There is none if a value would have to be converted twice.
 */
public final class ColumnLineageTracker {
  /**
   * One column of the table as it is now.
   *
   * @param first as it was in the live table, or when it was added
   * @param altered whether its values may differ from those that it had then
   */
  private record Trace(Column first, boolean added, Column now, boolean altered) {}

  private final Set<String> discarded = new TreeSet<>();
  private final List<ColumnConversion> conversions = new ArrayList<>();
  private List<Trace> traces;
  private Table table;
  private int statements;
  private boolean repartitioned;
  private @Nullable BigInteger counter;
  private String obstacle = "";

  ColumnLineageTracker(Table original) {
    table = original;
    traces =
        original.columns().stream().map(column -> new Trace(column, false, column, false)).toList();
  }

  void follow(AlterClauses clauses, Table after) {
    List<Trace> next = new ArrayList<>();
    List<Column> changed = new ArrayList<>();
    for (Trace trace : traces) {
      Optional<String> name = clauses.newNameOf(trace.now().name());
      if (name.isPresent()) {
        Column column = after.column(name.get()).orElseThrow(() -> untraceable(trace));
        next.add(follow(trace, column));
        if (!keepsValues(trace.now(), column)) {
          changed.add(trace.now());
        }
      }
    }
    next.stream()
        .filter(trace -> trace.added() && trace.now().filling() == Column.Filling.EXPRESSION)
        .filter(trace -> mayRead(trace.now(), changed))
        .forEach(
            trace ->
                obstacle =
                    "Column " + trace.now() + " gets its default from values that then change");
    after.columns().stream()
        .filter(column -> next.stream().noneMatch(trace -> trace.now().equals(column)))
        .toList()
        .forEach(column -> next.add(new Trace(column, true, column, false)));
    for (Table.Partition partition : table.partitions()) {
      if (clauses.discards(partition.name()) || clauses.discards(partition.parent())) {
        discarded.add(partition.name());
        obstacle = repartitioned ? "Rows change their partitions before one is emptied" : obstacle;
      }
    }
    repartitioned |=
        !MetadataOnlyCheck.editsPartitionList(clauses, table)
            && !partitioning(table).equals(partitioning(after));
    counter = clauses.autoIncrement().orElse(counter);
    traces = next;
    table = after;
    statements++;
  }

  private static boolean keepsValues(Column now, Column next) {
    return (now.isGenerated() || next.isGenerated())
        ? isAlike(now, next)
        : ColumnConversion.of(now, next, false).keepsIdentity();
  }

  /**
   * A copy computes a default from the row as it ends up. A generated column may pass on any of the
   * others.
   */
  private boolean mayRead(Column computed, List<Column> changed) {
    return !changed.isEmpty()
        && table.columns().stream()
            .filter(
                input ->
                    !input.name().equals(computed.name()) && ColumnMapping.dependsOn(computed, input))
            .anyMatch(input -> input.isGenerated() || changed.contains(input));
  }

  private static Problem untraceable(Trace trace) {
    return Problem.failure(
        Reason.UnsupportedStatement,
        "Cannot tell what becomes of column %s. Split the statement into simpler ones."
            .formatted(trace.now()));
  }

  private static String partitioning(Table table) {
    String options = table.create().options();
    return table.partitions().isEmpty()
        ? ""
        : options.substring(Math.max(0, options.indexOf("PARTITION BY")));
  }

  private Trace follow(Trace trace, Column next) {
    Column now = trace.now();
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
    } else if (!trace.added()) {
      repeatable = !changes || !trace.altered();
    } else {
      repeatable =
          switch (trace.first().filling()) {
            case NONE -> (!retyped || trace.first().nullable()) && !next.isAutoIncrement();
            case CONSTANT -> !retyped && !next.isAutoIncrement();
            case EXPRESSION, AUTO_INCREMENT, VIRTUAL, STORED -> isAlike(now, next);
          };
    }
    if (!repeatable) {
      obstacle = "Column " + next + " gets its values in more than one step";
    }
    ColumnConversion conversion = ColumnConversion.of(now, next, true);
    if (changes && !trace.added() && !next.isGenerated()) {
      conversions.add(conversion);
    }
    return new Trace(
        trace.first(),
        trace.added(),
        next,
        trace.altered()
            || conversion.kind() != ColumnConversion.Kind.EXACT
            || conversion.narrows());
  }

  private static boolean isAlike(Column one, Column other) {
    return one.definition()
        .substring(one.sql().length())
        .equals(other.definition().substring(other.sql().length()));
  }

  /** What each statement by itself does to the old columns. */
  List<ColumnConversion> conversions() {
    return conversions;
  }

  /** Throws unless one copy gives what the statements would. */
  public void requireSingleCopySuffices(TableName name) {
    if (!obstacle.isEmpty()) {
      throw Problem.failure(
          Reason.UnsupportedStatement,
          "%s, which one copy of %s cannot repeat. Merge the statements, or give them a migration each."
              .formatted(obstacle, name));
    }
  }

  ColumnLineage lineage(Session session, ServerInfo server) {
    Map<String, String> columns = new TreeMap<>();
    Map<String, String> fills = new TreeMap<>();
    for (Trace trace : traces) {
      Column first = trace.first();
      if (!trace.added()) {
        columns.put(first.name(), trace.now().name());
      } else if (!isAlike(first, trace.now()) && first.filling() == Column.Filling.NONE) {
        fills.put(trace.now().name(), ColumnDefaults.implicit(first, server));
      } else if (!isAlike(first, trace.now()) && first.filling() == Column.Filling.CONSTANT) {
        fills.put(trace.now().name(), ColumnDefaults.constant(first, session));
      }
    }
    return new ColumnLineage(columns, discarded, counter, fills);
  }
}
