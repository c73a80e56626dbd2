package io.tablewright.migration;

import static java.util.Objects.requireNonNull;

import io.tablewright.mysql.ServerInfo;
import io.tablewright.mysql.TableName;
import io.tablewright.schema.Table;
import io.tablewright.schema.ddl.Statement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a migration's statements do to one table, taken together. Planning fills it in. */
final class Fate {
  /**
   * One ALTER TABLE, as it went on the scratch copy.
   *
   * @param place among all of the migration's statements
   * @param method Instant, Metadata or Copy
   * @param fingerprint of the definition afterwards
   * @param tables the fate of each table that it names, where that has one
   */
  record Alter(
      int place,
      Statement statement,
      Method method,
      String fingerprint,
      Map<TableName, Fate> tables) {}

  /** The live table, unless a statement creates it. */
  final @Nullable Table before;

  final List<Statement> statements = new ArrayList<>();
  final List<Alter> alters = new ArrayList<>();

  /** The foreign keys of the live table that a statement drops. */
  final Set<String> droppedKeys = new HashSet<>();

  /** Its name so far, or null once it is dropped. */
  @Nullable TableName name;

  Method method = Method.Rename;
  private @Nullable Descent descent;
  private @Nullable Table after;
  private @Nullable Lineage lineage;

  Fate(@Nullable Table before, TableName name) {
    this.before = before;
    this.name = name;
  }

  Table live() {
    return requireNonNull(before);
  }

  TableName from() {
    return live().name();
  }

  TableName to() {
    return requireNonNull(name);
  }

  Descent descent() {
    if (descent == null) {
      descent = new Descent(live());
    }
    return descent;
  }

  /** Notes how the table ends up, under its real names. */
  void settle(Table result, @Nullable Lineage columns) {
    after = result;
    lineage = columns;
  }

  Table after() {
    return requireNonNull(after);
  }

  Lineage lineage() {
    return requireNonNull(lineage);
  }

  Mapping mapping(ServerInfo server) {
    return new Mapping(live(), after(), lineage(), server, Mapping.Direction.FORWARD);
  }

  /** What the statements discard if they are run on the table itself, one by one. */
  List<String> losses(ServerInfo server) {
    Set<String> losses = new LinkedHashSet<>(Losses.of(mapping(server)));
    descent().conversions().stream()
        .filter(conversion -> conversion.discards(server.sqlMode().isStrict()))
        .forEach(conversion -> losses.add("may round or cut " + conversion));
    if (!after().engine().equals(live().engine()) && !after().engine().equals("InnoDB")) {
      losses.add("hands the rows to the " + after().engine() + " engine");
    }
    return List.copyOf(losses);
  }

  /** Whether the live table is put away. */
  boolean departs() {
    return method == Method.Copy || method == Method.Drop;
  }

  /** Whether a table that we have made takes the name. */
  boolean hasShadow() {
    return method == Method.Copy || method == Method.Create;
  }

  boolean isAlteredInPlace() {
    return method == Method.Instant || method == Method.Metadata || method == Method.Direct;
  }

  /** Whether any statement leaves a trace on it. */
  boolean matters() {
    return before == null ? name != null : !alters.isEmpty() || !before.name().equals(name);
  }
}
