package io.tablewright.transfer.sync;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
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
 * Turns a failed sync into a {@link Problem} that names the rejected row and the reason. The row is
 * found by bisection, with trial writes that are rolled back.
 *
 * <p>MySQL's error messages quote row values, so only the name of a column, index or constraint is
 * taken from them.
 */
final class RejectedRowFinder {
  private static final int PAGE_ROWS = 500;
  private static final int CHECK_VIOLATED = 3819;

  private static final Pattern CHECK = Pattern.compile("Check constraint '(.*)' is violated");

  private final TableTransfer table;
  private final TransferSessions sessions;

  RejectedRowFinder(TableTransfer table, TransferSessions sessions) {
    this.table = table;
    this.sessions = sessions;
  }

  private record RejectedRow(Key key, SqlError error) {}

  /**
   * Throws for a row with a value that the target rejects. Returns if that row has since been
   * corrected or deleted.
   */
  void throwForBadValue(RowSelection rows) {
    Optional<RejectedRow> rejected = search(rows, List.of(), false);
    if (rejected.isPresent()) {
      throw Problem.failure(
              Reason.InvalidValue,
              "Row %s of %s does not fit %s: %s."
                  .formatted(
                      show(rejected.get().key()),
                      table.table().name(),
                      table.targetDescription(),
                      explain(rejected.get().error())))
          .nothingChanged()
          .withRemedy("Correct the row or the statement.")
          .withRetryHint();
    }
  }

  /**
   * Throws for two source rows that conflict on a unique key of the target. Returns if the
   * duplicate has since gone.
   */
  void throwForDuplicate(RowSelection rows, Set<Key> conflicts) {
    for (Key conflict :
        conflicts.stream().sorted(Comparator.comparing(Key::text)).limit(2).toList()) {
      Optional<SqlError> alone = tryWrite(RowSelection.of(List.of(conflict)), rows, true);
      if (alone.isPresent() && !table.table().hasKey()) {
        throw duplicate(conflict, new RejectedRow(conflict, alone.get()));
      }
      if (alone.isPresent()) {
        throw Problem.failure(
                Reason.DuplicateKey,
                "More than one source shard holds row %s of %s, and they belong on one target."
                    .formatted(show(conflict), table.table().name().table()))
            .nothingChanged()
            .withRemedy("Give one of them another key.")
            .withRetryHint();
      }
      Optional<RejectedRow> other = search(rows, List.of(conflict), true);
      if (other.isPresent()) {
        throw duplicate(conflict, other.get());
      }
    }
  }

  /**
   * Throws for a source row that conflicts with a row that the target had before the move. Returns
   * if the conflict has since gone.
   */
  void throwForPreexistingRow(RowSelection rows, Set<Key> preexisting) {
    Optional<RejectedRow> rejected = search(rows, List.of(), true);
    if (rejected.isPresent()) {
      Set<Key> colliding =
          Transactions.runAndRollBack(
              sessions.targets(table.targets()),
              () -> {
                table.delete(sessions, rows);
                return table.insertFindingConflicts(
                    sessions, RowSelection.of(List.of(rejected.get().key())));
              });
      throw Problem.failure(
              Reason.DuplicateKey,
              "Row %s of %s collides with row %s that the target already had."
                  .formatted(
                      show(rejected.get().key()),
                      table.table().name(),
                      show((colliding.isEmpty() ? preexisting : colliding).iterator().next())))
          .nothingChanged()
          .withRemedy("Give one of them another key.")
          .withRetryHint();
    }
  }

  private Problem duplicate(Key first, RejectedRow second) {
    String serverMessage = second.error().unredactedMessage();
    Optional<Index> index =
        table.targetTable().indexes().stream()
            .filter(Index::unique)
            .filter(
                key ->
                    serverMessage.endsWith("." + key.name() + "'")
                        || serverMessage.endsWith("'" + key.name() + "'"))
            .max(Comparator.comparing(key -> key.name().length()));
    String listing =
        table.sources().size() > 1
            ? " List the duplicates within each source shard with: %s."
            : " List all duplicates with: %s.";
    return Problem.failure(
            Reason.DuplicateKey,
            "%s of %s have the same %s, which %s forbids."
                    .formatted(
                        first.equals(second.key())
                            ? "Two rows " + show(first)
                            : "Rows %s and %s".formatted(show(first), show(second.key())),
                        table.table().name(),
                        index
                            .filter(Index::plain)
                            .map(key -> Sql.list(key.columns(), Column::name))
                            .orElse("value"),
                        index.map(key -> "unique key " + key.name()).orElse("a unique key"))
                + index.flatMap(new DuplicateQuery(table)::of).map(listing::formatted).orElse(""))
        .nothingChanged()
        .withRemedy("Remove the duplicates.")
        .withRetryHint();
  }

  /** The problem for an error that keeps recurring although no single row reproduces it. */
  static Problem unexplained(TableTransfer table, SqlError error) {
    return error
        .toProblem()
        .withContext("Writing rows of %s failed.".formatted(table.table().name()));
  }

  /**
   * Finds a row that is rejected when written together with the companion rows. {@code duplicates}
   * selects duplicate key errors, or else all other errors.
   */
  private Optional<RejectedRow> search(
      RowSelection rows, List<Key> companions, boolean duplicates) {
    Set<Key> keys = new LinkedHashSet<>();
    for (Session source : sessions.sources(table.sources())) {
      keys.addAll(table.source().keys(source, rows));
      table.otherSourceTables().forEach(side -> keys.addAll(side.keys(source, rows)));
    }
    int bytes = table.statementBytes();
    Function<List<Key>, Optional<SqlError>> trial =
        keysToTry -> {
          RowSelection tried = RowSelection.of(keysToTry).or(RowSelection.of(companions));
          return tryWrite(tried, duplicates ? rows : tried, duplicates);
        };
    for (List<Key> page : table.source().key().batches(keys, PAGE_ROWS, bytes)) {
      Optional<RejectedRow> found = bisect(page, trial);
      if (found.isPresent()) {
        return found;
      }
    }
    return Optional.empty();
  }

  private static Optional<RejectedRow> bisect(
      List<Key> keys, Function<List<Key>, Optional<SqlError>> trial) {
    Optional<SqlError> error = trial.apply(keys);
    if (error.isEmpty() || keys.size() == 1) {
      return error.map(cause -> new RejectedRow(keys.get(0), cause));
    }
    int half = keys.size() / 2;
    return bisect(keys.subList(0, half), trial)
        .or(() -> bisect(keys.subList(half, keys.size()), trial));
  }

  /**
   * Deletes {@code cleared}, writes {@code rows} and rolls back. Returns the error, if it is of the
   * kind that {@code duplicates} selects.
   */
  private Optional<SqlError> tryWrite(RowSelection rows, RowSelection cleared, boolean duplicates) {
    try {
      Transactions.runAndRollBack(
          sessions.targets(table.targets()),
          () -> {
            table.delete(sessions, cleared);
            // When looking for a bad value, tolerate duplicates, whose error would hide it.
            return duplicates
                ? table.insert(sessions, rows)
                : table.insertFindingConflicts(sessions, rows).size();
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
      case 1526, 1748 -> "it matches no partition";
      default ->
          "the value of %s is not valid there (MySQL error %d)".formatted(column, error.code());
    };
  }

  /**
   * Returns the column that MySQL's message names, or else all columns whose definition differs
   * from the source's.
   */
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
