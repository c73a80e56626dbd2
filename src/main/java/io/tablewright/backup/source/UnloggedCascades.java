package io.tablewright.backup.source;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.watch.KeyWatch;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.RowImage;
import io.tablewright.transfer.watch.TableWatch;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the rows that foreign key cascades have changed on a shard whose binlog omits them, as
 * before MySQL 9.6.
 *
 * <ol>
 *   <li>The stream reports each write to a parent table that can start a cascade, as a
 *       <em>cause</em>.
 *   <li>It also reports each parent row that was inserted, or given another key or parent, as a
 *       <em>link</em>. If an order is given to another customer who is then deleted, the previous
 *       snapshot does not lead from that customer to the order's items. So the search also starts
 *       at the order.
 *   <li>If an increment has a cause, the previous increment's snapshot still has the child rows of
 *       all causes and links. They count as changed, and so do their own children.
 *   <li>If a cascade can give a row a new key, the new snapshot is searched in the same way.
 * </ol>
 *
 * <p>The backlog holds keys by table number. Each parent table takes two numbers beyond those of
 * the backup's own tables: one for its causes, and one for its links.
 */
public final class UnloggedCascades {
  /** Beyond this many rows, writing the child tables again costs less heap. */
  private static final int MAX_TRACED_KEYS = 200_000;

  private final OwnedDatabase database;
  private final int firstNumber;
  private final Map<TableName, Table> tables = new HashMap<>();
  private final List<ForeignKey> keys = new ArrayList<>();
  private final List<TableName> parents;

  /** {@code firstNumber} is the first table number that is free in the backlog. */
  public UnloggedCascades(SourceSchema schema, int firstNumber) {
    database = schema.from().database();
    this.firstNumber = firstNumber;
    schema.tables().forEach(table -> tables.put(table.table().name(), table.table()));
    Deque<Table> children =
        new ArrayDeque<>(database.server().logsCascades() ? List.of() : tables.values());
    while (!children.isEmpty()) {
      for (ForeignKey key : children.remove().foreignKeys()) {
        if (key.cascades() && (tables.containsKey(key.parent()) || addAncestor(key, children))) {
          keys.add(key);
        }
      }
    }
    parents = keys.stream().map(ForeignKey::parent).distinct().toList();
  }

  /**
   * Adds a parent that is not backed up. Returns false if it is gone, as it may be with
   * foreign_key_checks off.
   */
  private boolean addAncestor(ForeignKey key, Deque<Table> children) {
    try (Session session = database.session()) {
      if (!new Catalog(session).exists(key.parent())) {
        Grants grants = Grants.read(session);
        if (!grants.has("SELECT", key.parent().database())) {
          throw Problem.needsAction(
                  Reason.MissingPrivilege,
                  "Writes to %s can cascade to %s, and the account cannot read it."
                      .formatted(key.parent(), key.child()))
              .withRemedy("Run %s.".formatted(grants.statement("SELECT", key.parent().sql())));
        }
        return false;
      }
      Table parent = new Catalog(session).table(key.parent());
      tables.put(key.parent(), parent.hasKey() ? parent : parent.withRowIndex(""));
      children.add(parent);
      return true;
    }
  }

  public boolean arePossible() {
    return !keys.isEmpty();
  }

  /** The first table number that this shard leaves free. */
  public int nextNumber() {
    return causeNumber(parents.size());
  }

  /** The table number for the causes of the parent at this position in {@link #parents}. */
  private int causeNumber(int parent) {
    return firstNumber + 2 * parent;
  }

  private int linkNumber(int parent) {
    return causeNumber(parent) + 1;
  }

  /** The tables that a cascade can change. */
  public Set<TableName> children() {
    return keys.stream().map(ForeignKey::child).collect(toSet());
  }

  public List<TableName> parents() {
    return parents;
  }

  public List<TableWatch> watches() {
    return IntStream.range(0, parents.size())
        .<TableWatch>mapToObj(
            i -> {
              Table parent = table(parents.get(i));
              List<ForeignKey> toIt =
                  keys.stream().filter(key -> key.parent().equals(parent.name())).toList();
              return new ParentWrites(
                  causeNumber(i),
                  linkNumber(i),
                  parent.name(),
                  parent.requireKey().columns(),
                  toIt.stream()
                      .flatMap(key -> parent.columns(key.parentColumns()).stream())
                      .distinct()
                      .toList(),
                  keys.stream()
                      .filter(key -> key.child().equals(parent.name()))
                      .flatMap(key -> parent.columns(key.columns()).stream())
                      .distinct()
                      .toList());
            })
        .toList();
  }

  /** Reports the causes and the links of one parent table. */
  private record ParentWrites(
      int causeNumber,
      int linkNumber,
      TableName table,
      List<Column> key,
      List<Column> referenced,
      List<Column> referring)
      implements TableWatch {
    @Override
    public List<Column> columns() {
      return Stream.of(key, referenced, referring).flatMap(List::stream).distinct().toList();
    }

    @Override
    public void onRowChange(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> sink) {
      if (before != null && (after == null || changes(before, after, referenced))) {
        new KeyWatch(causeNumber, table, key).onRowChange(before, after, sink);
      } else if (!referring.isEmpty()
          && (before == null || changes(before, requireNonNull(after), columns()))) {
        new KeyWatch(linkNumber, table, key).onRowChange(before, after, sink);
      } else if (before != null && changes(before, requireNonNull(after), key)) {
        // A later cause names the row by its new key, which the previous snapshot does not know.
        new KeyWatch(linkNumber, table, key).onRowChange(before, after, sink);
      }
    }

    private static boolean changes(RowImage before, RowImage after, List<Column> columns) {
      return after.hasAny(columns)
          && (!before.hasAll(columns)
              || !before.rowKey(columns).equals(after.mergedWith(before).rowKey(columns)));
    }
  }

  /**
   * Returns the keys of the rows that cascades may have changed, by table, or nothing if they
   * cannot be found.
   *
   * @param logged the backlog's keys by table number
   * @param previous the snapshot of the previous increment, or null if there is none
   */
  public Optional<Map<TableName, Set<Key>>> trace(
      Map<Integer, Set<Key>> logged, @Nullable Snapshot previous, Snapshot current) {
    if (IntStream.range(0, parents.size()).noneMatch(i -> logged.containsKey(causeNumber(i)))) {
      return Optional.of(Map.of());
    }
    if (previous == null || previous.hasExpired()) {
      return Optional.empty();
    }
    Optional<Map<TableName, Set<Key>>> before = traceIn(previous, logged);
    if (keys.stream().noneMatch(this::mayChangeChildKey)) {
      return before;
    }
    return before.flatMap(
        found ->
            traceIn(current, logged)
                .map(
                    after -> {
                      after.forEach(
                          (table, own) ->
                              found.computeIfAbsent(table, _table -> new HashSet<>()).addAll(own));
                      return found;
                    }));
  }

  private boolean mayChangeChildKey(ForeignKey key) {
    Table child = table(key.child());
    return (key.actsOnUpdate() || key.onDelete().equals("SET NULL"))
        && !Collections.disjoint(child.columns(key.columns()), child.requireKey().columns());
  }

  private Optional<Map<TableName, Set<Key>>> traceIn(
      Snapshot snapshot, Map<Integer, Set<Key>> logged) {
    Map<TableName, Set<Key>> found = new HashMap<>();
    Deque<Map.Entry<TableName, Collection<Key>>> pending = new ArrayDeque<>();
    for (int i = 0; i < parents.size(); i++) {
      pending.add(Map.entry(parents.get(i), logged.getOrDefault(causeNumber(i), Set.of())));
      pending.add(Map.entry(parents.get(i), logged.getOrDefault(linkNumber(i), Set.of())));
    }
    while (!pending.isEmpty()) {
      Map.Entry<TableName, Collection<Key>> parent = pending.remove();
      for (ForeignKey key :
          keys.stream().filter(each -> each.parent().equals(parent.getKey())).toList()) {
        Set<Key> known = found.computeIfAbsent(key.child(), _child -> new HashSet<>());
        for (List<Key> batch :
            keyOf(key.parent(), "parent")
                .batches(parent.getValue(), 1_000, database.server().statementBytes() / 2)) {
          List<Key> added = childrenOf(key, batch, snapshot).stream().filter(known::add).toList();
          // The index that stands in for a key may become NULL, and no join finds such a row.
          if ((!added.isEmpty() && !table(key.child()).hasKey() && mayChangeChildKey(key))
              || found.values().stream().mapToInt(Set::size).sum() >= MAX_TRACED_KEYS) {
            return Optional.empty();
          }
          pending.add(Map.entry(key.child(), added));
        }
      }
    }
    return Optional.of(found);
  }

  private List<Key> childrenOf(ForeignKey key, List<Key> parentKeys, Snapshot snapshot) {
    KeyShape child = keyOf(key.child(), "child");
    String query =
        "SELECT DISTINCT %s FROM %s parent STRAIGHT_JOIN %s child ON %s WHERE %s LIMIT %d"
            .formatted(
                child.selectExpression(),
                key.parent().sql(),
                key.child().sql(),
                IntStream.range(0, key.columns().size())
                    .mapToObj(
                        i ->
                            "child.%s = parent.%s"
                                .formatted(
                                    Sql.name(key.columns().get(i)),
                                    Sql.name(key.parentColumns().get(i))))
                    .collect(joining(" AND ")),
                keyOf(key.parent(), "parent").in(parentKeys),
                MAX_TRACED_KEYS);
    return snapshot.read(
        "The rows of a cascade", session -> session.query(query, row -> child.parse(row.text(0))));
  }

  private KeyShape keyOf(TableName table, String alias) {
    return KeyShape.of(table(table).requireKey()).qualified(TableName.unqualified(alias));
  }

  private Table table(TableName name) {
    return requireNonNull(tables.get(name));
  }

  /** Whether the other has the same foreign keys and parents, so that the same watches serve. */
  public boolean hasSameForeignKeys(UnloggedCascades other) {
    return Set.copyOf(keys).equals(Set.copyOf(other.keys))
        && parents.stream()
            .allMatch(name -> table(name).create().equals(other.table(name).create()));
  }
}
