package io.tablewright.migration.dryrun;

import io.tablewright.migration.columns.Lineage;
import io.tablewright.migration.columns.Losses;
import io.tablewright.migration.columns.Mapping;
import io.tablewright.migration.request.Method;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.Statement;
import io.tablewright.schema.model.Table;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a migration's statements do to one table, taken together. Planning fills it in. */
public final class Fate {
  /**
   * One ALTER TABLE, as it went on the scratch copy.
   *
   * @param place among all of the migration's statements
   * @param method Instant, Metadata or Copy
   * @param fingerprint of the definition afterwards
   * @param tables the fate of each table that it names, where that has one
   */
  public record Alter(
      int place,
      Statement statement,
      Method method,
      String fingerprint,
      Map<TableName, Fate> tables) {}

  /** The live table, unless a statement creates it. */
  public final @Nullable Table before;

  public final List<Statement> statements = new ArrayList<>();
  public final List<Alter> alters = new ArrayList<>();

  /** The foreign keys of the live table that a statement drops. */
  public final Set<String> droppedKeys = new HashSet<>();

  /** Its name so far, or null once it is dropped. */
  public @Nullable TableName name;

  public Method method = Method.Rename;
  private @Nullable Descent descent;
  private @Nullable Table after;
  private @Nullable Lineage lineage;

  Fate(@Nullable Table before, TableName name) {
    this.before = before;
    this.name = name;
  }

  public Table live() {
    return requireNonNull(before);
  }

  public TableName from() {
    return live().name();
  }

  public TableName to() {
    return requireNonNull(name);
  }

  public Descent descent() {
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

  public Table after() {
    return requireNonNull(after);
  }

  public Lineage lineage() {
    return requireNonNull(lineage);
  }

  public Mapping mapping(ServerInfo server) {
    return new Mapping(live(), after(), lineage(), server, Mapping.Direction.FORWARD);
  }

  /** What the statements discard if they are run on the table itself, one by one. */
  public List<String> losses(ServerInfo server) {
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
  public boolean departs() {
    return method == Method.Copy || method == Method.Drop;
  }

  /** Whether a table that we have made takes the name. */
  public boolean hasShadow() {
    return method == Method.Copy || method == Method.Create;
  }

  public boolean isAlteredInPlace() {
    return method == Method.Instant || method == Method.Metadata || method == Method.Direct;
  }

  /** Whether any statement leaves a trace on it. */
  boolean matters() {
    return before == null ? name != null : !alters.isEmpty() || !before.name().equals(name);
  }
}
