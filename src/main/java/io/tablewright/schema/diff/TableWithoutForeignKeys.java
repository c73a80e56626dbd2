package io.tablewright.schema.diff;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.declaration.DeclaredObject;
import io.tablewright.schema.diff.declaration.DeclaredStatement;
import io.tablewright.schema.diff.definition.ColumnRenames;
import io.tablewright.schema.diff.definition.ForeignKeyLine;
import io.tablewright.schema.diff.definition.IndexLine;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.table.ConstraintNamer;
import io.tablewright.schema.diff.table.TableChange;
import io.tablewright.schema.diff.table.TableStatementOrder;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * A declared table split into its foreign keys and the rest. A temporary table cannot have foreign
 * keys, but the rest can be tried on one, which is cheap. This shortcut only shows that a live
 * table already matches, in which case MySQL has accepted its foreign keys before. It never decides
 * what a change is.
 */
record TableWithoutForeignKeys(
    DeclaredObject whole, DeclaredObject rest, List<ForeignKeyLine> keys) {
  private static final Pattern ACTIONS =
      Pattern.compile("( ?ON (DELETE|UPDATE) (CASCADE|SET NULL|RESTRICT|NO ACTION)){0,2}");

  /** Splits the table. A foreign key with unusual syntax stays in the rest. */
  static TableWithoutForeignKeys of(DeclaredObject table, UnaryOperator<String> fold) {
    DeclaredStatement create = table.create();
    TokenCursor cursor = new TokenCursor(create.tail());
    List<Token> body = cursor.group();
    if (body.size() < 3 || !body.get(body.size() - 1).is(")")) {
      return new TableWithoutForeignKeys(table, table, List.of());
    }
    List<ForeignKeyLine> keys = new ArrayList<>();
    List<Token> kept = new ArrayList<>();
    int separator = 0;
    for (List<Token> element : TokenText.items(body)) {
      Optional<ForeignKeyLine> key = key(new TokenCursor(element), unnamed(keys.size()), fold);
      key.ifPresent(keys::add);
      if (key.isEmpty()) {
        kept.add(body.get(kept.isEmpty() ? 0 : separator));
        kept.addAll(element);
      }
      separator += element.size() + 1;
    }
    kept.add(body.get(body.size() - 1));
    kept.addAll(cursor.rest());
    DeclaredObject rest =
        new DeclaredObject(
            table.name(), create.with(create.head(), kept), table.view(), table.indexes());
    return new TableWithoutForeignKeys(table, rest, keys);
  }

  /** A placeholder name that cannot clash, because no name in MySQL ends in a space. */
  private static String unnamed(int number) {
    return number + " ";
  }

  private static Optional<ForeignKeyLine> key(
      TokenCursor cursor, String unnamed, UnaryOperator<String> fold) {
    String name =
        cursor.accept("CONSTRAINT") && !cursor.peek().is("FOREIGN")
            ? cursor.next().name()
            : unnamed;
    if (!cursor.accept("FOREIGN", "KEY")) {
      return Optional.empty();
    }
    String syntax =
        cursor.rest().stream()
            .map(token -> token.isName() && !token.is("REFERENCES") ? "n" : token.text())
            .collect(joining());
    if (!syntax.matches("(?i)\\(n(,n)*\\)REFERENCESn\\(n(,n)*\\)n*")) {
      return Optional.empty();
    }
    ForeignKeyLine key = ForeignKeyLine.parse(name, cursor);
    String actions = key.actions().toUpperCase(Locale.ROOT);
    return Optional.of(
            new ForeignKeyLine(
                name,
                key.columns(),
                TableName.unqualified(fold.apply(key.parent().table())),
                key.parentColumns(),
                actions.replaceFirst("(ON UPDATE .*) (ON DELETE .*)", "$2 $1")))
        .filter(_key -> ACTIONS.matcher(actions).matches());
  }

  /**
   * Whether the live table equals {@code printedRest} plus the foreign keys and the indexes that
   * MySQL would create for them.
   */
  boolean matches(TableDefinition live, TableDefinition printedRest) {
    List<IndexLine> indexes = new ArrayList<>(printedRest.indexes());
    Comparator<ForeignKeyLine> widestFirst = Comparator.comparingInt(key -> -key.columns().size());
    for (ForeignKeyLine key : keys.stream().sorted(widestFirst).toList()) {
      if (indexes.stream().noneMatch(index -> index.startsWith(key.columns()))) {
        String implied =
            "KEY %s (%s)".formatted(Sql.name(unnamed(indexes.size())), Sql.names(key.columns()));
        indexes.add(IndexLine.parse(Lexer.tokenize(implied)));
      }
    }
    TableDefinition combined =
        new TableDefinition(
            live.name(),
            printedRest.columns(),
            indexes,
            keys,
            printedRest.checks(),
            printedRest.options(),
            printedRest.partitioning());
    TableChange change =
        new TableChange(
            live,
            ConstraintNamer.withLiveNames(combined, whole, live, ColumnRenames.NONE),
            ColumnRenames.NONE);
    return new TableStatementOrder(List.of(change), List.of(), List.of()).statements().isEmpty();
  }
}
