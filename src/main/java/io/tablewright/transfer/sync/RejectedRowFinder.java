package io.tablewright.transfer.sync;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds the row that a target refuses, by trying ever fewer, and says why. MySQL's own messages
 * quote values, so only a column's or a constraint's name is taken from them.
 */
final class RejectedRowFinder {
  private static final int PAGE_ROWS = 500;
  private static final int CHECK_VIOLATED = 3819;
  private static final String UNTOUCHED = " Nothing was changed. %s, then raise attempt.";
  private static final Pattern CHECK = Pattern.compile("Check constraint '(.*)' is violated");

  private final TableTransfer table;
  private final TransferSessions sessions;

  RejectedRowFinder(TableTransfer table, TransferSessions sessions) {
    this.table = table;
    this.sessions = sessions;
  }

  private record Culprit(Key key, SqlError error) {}

  /** Throws a {@link Problem}, unless the offending row has gone in the meantime. */
  void throwForBadValue(RowSelection rows) {
    Optional<Culprit> culprit = search(rows, List.of(), false);
    if (culprit.isPresent()) {
      throw Problem.failure(
          Reason.InvalidValue,
          "Row %s of %s does not fit %s: %s."
                  .formatted(
                      show(culprit.get().key()),
                      table.table().name(),
                      table.goal(),
                      explain(culprit.get().error()))
              + UNTOUCHED.formatted("Correct the row or the statement"));
    }
  }

  /** Throws a {@link Problem}, unless the duplicate has gone in the meantime. */
  void throwForDuplicate(RowSelection rows, Set<Key> blockers) {
    for (Key blocker :
        blockers.stream().sorted(Comparator.comparing(Key::text)).limit(2).toList()) {
      if (refusal(RowSelection.of(List.of(blocker)), rows, true).isPresent()) {
        throw Problem.failure(
            Reason.DuplicateKey,
            "More than one source shard holds row %s of %s, and they belong on one target."
                    .formatted(show(blocker), table.table().name().table())
                + UNTOUCHED.formatted("Give one of them another key"));
      }
      Optional<Culprit> other = search(rows, List.of(blocker), true);
      if (other.isPresent()) {
        throw duplicate(blocker, other.get());
      }
    }
  }

  /**
   * Throws a {@link Problem}, unless the row that is in someone else's way has gone in the
   * meantime.
   */
  void throwForPreexistingRow(RowSelection rows, Set<Key> strangers) {
    Optional<Culprit> culprit = search(rows, List.of(), true);
    if (culprit.isPresent()) {
      Set<Key> theirs =
          Transactions.runAndRollBack(
              sessions.targets(table.targets()),
              () -> {
                table.delete(sessions, rows);
                return table.insertFindingBlockers(
                    sessions, RowSelection.of(List.of(culprit.get().key())));
              });
      throw Problem.failure(
          Reason.DuplicateKey,
          "Row %s of %s collides with row %s that the target already had."
                  .formatted(
                      show(culprit.get().key()),
                      table.table().name(),
                      show((theirs.isEmpty() ? strangers : theirs).iterator().next()))
              + UNTOUCHED.formatted("Give one of them another key"));
    }
  }

  private Problem duplicate(Key first, Culprit second) {
    String said = second.error().unredactedMessage();
    Optional<Index> index =
        table.targetTable().indexes().stream()
            .filter(Index::unique)
            .filter(
                key ->
                    said.endsWith("." + key.name() + "'") || said.endsWith("'" + key.name() + "'"))
            .max(Comparator.comparing(key -> key.name().length()));
    String listing =
        table.sources().size() > 1
            ? " List the duplicates within each source shard with: %s."
            : " List all duplicates with: %s.";
    return Problem.failure(
        Reason.DuplicateKey,
        "Rows %s and %s of %s have the same %s, which %s forbids."
                .formatted(
                    show(first),
                    show(second.key()),
                    table.table().name(),
                    index
                        .filter(Index::plain)
                        .map(key -> Sql.list(key.columns(), Column::name))
                        .orElse("value"),
                    index.map(key -> "unique key " + key.name()).orElse("a unique key"))
            + index.flatMap(new DuplicateQuery(table)::of).map(listing::formatted).orElse("")
            + UNTOUCHED.formatted("Remove the duplicates"));
  }

  /** For an error that keeps coming, although no single row shows it. */
  static Problem unexplained(TableTransfer table, SqlError error) {
    return Problem.waiting(
        Reason.ServerError,
        "Writing rows of %s failed with MySQL error %d."
            .formatted(table.table().name(), error.code()));
  }

  /** Finds a row that is refused when it is written with the companions. */
  private Optional<Culprit> search(RowSelection rows, List<Key> companions, boolean duplicates) {
    Set<Key> keys = new LinkedHashSet<>();
    sessions
        .sources(table.sources())
        .forEach(source -> keys.addAll(table.source().keys(source, rows)));
    int bytes = table.statementBytes();
    Function<List<Key>, Optional<SqlError>> trial =
        some -> {
          RowSelection tried = RowSelection.of(some).or(RowSelection.of(companions));
          return refusal(tried, duplicates ? rows : tried, duplicates);
        };
    for (List<Key> page : table.source().key().batches(keys, PAGE_ROWS, bytes)) {
      Optional<Culprit> found = bisect(page, trial);
      if (found.isPresent()) {
        return found;
      }
    }
    return Optional.empty();
  }

  private static Optional<Culprit> bisect(
      List<Key> keys, Function<List<Key>, Optional<SqlError>> trial) {
    Optional<SqlError> error = trial.apply(keys);
    if (error.isEmpty() || keys.size() == 1) {
      return error.map(refusal -> new Culprit(keys.get(0), refusal));
    }
    int half = keys.size() / 2;
    return bisect(keys.subList(0, half), trial)
        .or(() -> bisect(keys.subList(half, keys.size()), trial));
  }

  private Optional<SqlError> refusal(RowSelection rows, RowSelection cleared, boolean duplicates) {
    try {
      Transactions.runAndRollBack(
          sessions.targets(table.targets()),
          () -> {
            table.delete(sessions, cleared);
            // A duplicate among the rows must not hide a bad value.
            return duplicates
                ? table.insert(sessions, rows)
                : table.insertFindingBlockers(sessions, rows).size();
          });
      return Optional.empty();
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return Optional.of(e)
          .filter(error -> (error.code() == SqlError.DUPLICATE_ENTRY) == duplicates);
    }
  }

  private String show(Key key) {
    return table.source().key().show(key);
  }

  private String explain(SqlError error) {
    String message = error.unredactedMessage();
    Matcher check = CHECK.matcher(message);
    // Another error could quote a value that looks like this message.
    if (error.code() == CHECK_VIOLATED && check.lookingAt()) {
      return "it violates check constraint "
          + check
              .group(1)
              .replace(table.targetTable().name().table(), table.table().name().table());
    }
    String column = column(message).map(name -> "column " + name).orElse("a changed column");
    return switch (error.code()) {
      case 1048, 1263 -> column + " is NULL";
      case 1264, 1690 -> "the value of " + column + " is out of range";
      case 1406 -> "the value of " + column + " is too long";
      case 1265 -> "the value of " + column + " would be truncated";
      case 1526, 1748 -> "no partition takes it";
      default ->
          "the value of %s is not valid there (MySQL error %d)".formatted(column, error.code());
    };
  }

  /** The column that the message names or, failing that, those whose type or expression is new. */
  private Optional<String> column(String message) {
    List<Column> columns = table.targetTable().columns();
    Optional<String> named =
        columns.stream()
            .map(Column::name)
            .filter(
                name ->
                    Pattern.compile(
                            "(?i)(column|field) ('[^']*\\.|')?"
                                + Pattern.quote(name)
                                + "('| at row| from|$)")
                        .matcher(message)
                        .find())
            .findFirst();
    return named.or(
        () ->
            columns.stream()
                .filter(
                    column ->
                        table
                            .table()
                            .column(column.name())
                            .filter(old -> old.definition().equals(column.definition()))
                            .isEmpty())
                .map(Column::name)
                .reduce((left, right) -> left + " or " + right));
  }
}
