package io.tablewright.backup.restore;

import io.tablewright.backup.format.BackupSchema;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.StoredSql;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramText;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Checks a backup's definitions before any becomes SQL. Whoever can write to the storage can forge
 * a manifest, so each definition must be one statement that creates the one object which it is
 * listed as.
 */
public record DefinitionCheck(RestorePoint point, OwnedDatabase target) {
  private static final int MAX_NAME_LENGTH = 64;

  public void run() {
    StoredSql sql = new StoredSql(target);
    Set<String> finalNames = new HashSet<>();
    for (BackupSchema.StoredTable table : point.tables()) {
      String name = point.finalName(table.name());
      if (!isName(name) || !finalNames.add(target.server().fold(name))) {
        throw Problem.failure(
                Reason.UnsupportedTable,
                "No table can be restored as %s: the name is reserved, too long, or used by another restored table."
                    .formatted(name))
            .withRemedy("Give the table another name with tables.rename.");
      }
      require(
          table.elements().stream()
                  .allMatch(
                      element ->
                          sql.isOneStatement(element, SqlMode.PLAIN)
                              && Lexer.split(tokens(element), ",").size() == 1)
              && sql.isOneStatement(table.options(), SqlMode.PLAIN)
              && hasPlainOptions(tokens(table.options()))
              && hasPlainNumbers(tokens(table.options()))
              && table.elements().stream().allMatch(element -> hasPlainNumbers(tokens(element)))
              && RestoredTable.elementsWithoutForeignKeys(table).stream()
                  .flatMap(element -> tokens(element).stream())
                  .noneMatch(token -> token.is("REFERENCES", "SELECT"))
              && table.foreignKeys().stream().allMatch(StoredSql::hasKnownActions),
          "table " + table.name());
    }
    List<Trigger> triggers =
        point.tables().stream().flatMap(table -> point.triggersOf(table).stream()).toList();
    triggers.forEach(trigger -> require(isName(trigger.name()), "trigger " + trigger.name()));
    sql.firstMalformed(triggers).ifPresent(trigger -> require(false, "trigger " + trigger.name()));
    point
        .views()
        .forEach(
            view ->
                require(
                    isName(view.name())
                        && sql.isOneStatement(view.create(), SqlMode.PLAIN)
                        && isViewHeader(view),
                    "view " + view.name()));
    for (StoredProgram program : point.programs()) {
      // A program is sent on a connection that takes one statement at a time.
      require(
          ProgramText.parse(program)
              .filter(
                  text ->
                      text.type() != ProgramHeader.Type.TRIGGER
                          && text.header().name().database().isEmpty()
                          && isName(text.name())
                          && isReadAlike(program)
                          && (text.type() != ProgramHeader.Type.EVENT
                              || hasPlainNumbers(
                                  text.header().rest().stream()
                                      .takeWhile(token -> !token.is("DO"))
                                      .toList())))
              .isPresent(),
          "a stored program");
    }
  }

  private List<Token> tokens(String sql) {
    return Lexer.tokenize(sql, SqlMode.PLAIN, target.server().version());
  }

  /**
   * Whether the target runs every versioned comment in the program. The header was checked with all
   * of them included, so a target that skips one could see a different statement.
   */
  private boolean isReadAlike(StoredProgram program) {
    SqlMode mode = SqlMode.parse(program.sqlMode());
    return Lexer.tokenize(program.create(), mode, target.server().version())
        .equals(Lexer.tokenize(program.create(), mode, Integer.MAX_VALUE));
  }

  /** MySQL reads {@code 1.0SELECT} as a number and a keyword. It prints no such word itself. */
  private static boolean hasPlainNumbers(List<Token> tokens) {
    return tokens.stream()
        .noneMatch(
            token ->
                token.kind() == Token.Kind.WORD
                    && Character.isDigit(token.text().charAt(0))
                    && !token.text().matches("\\d+([eE]\\d*)?|0x\\p{XDigit}*"));
  }

  private static boolean isName(String name) {
    return !name.isEmpty()
        && name.length() <= MAX_NAME_LENGTH
        && !name.toLowerCase(Locale.ROOT).startsWith(TableName.OWN_PREFIX);
  }

  /** Refuses options that fill the table, or that reach other files, tables or servers. */
  private static boolean hasPlainOptions(List<Token> options) {
    for (int i = 0; i < options.size(); i++) {
      if (options.get(i).is("SELECT", "TABLE", "UNION", "DIRECTORY", "CONNECTION")
          || (options.get(i).is("VALUES")
              && !(i + 1 < options.size() && options.get(i + 1).is("LESS", "IN")))
          || (options.get(i).is("ENGINE")
              && !(i + 2 < options.size() && options.get(i + 2).is("InnoDB")))) {
        return false;
      }
    }
    return true;
  }

  private static boolean isViewHeader(BackupSchema.StoredView view) {
    return Pattern.compile(
            "CREATE OR REPLACE ALGORITHM=\\w+ DEFINER=(?:%1$s|``)@(?:%1$s|``) SQL SECURITY \\w+ VIEW %2$s[ (]"
                .formatted(StoredSql.NAME, Pattern.quote(Sql.name(view.name()))))
        .matcher(view.create())
        .lookingAt();
  }

  private void require(boolean valid, String object) {
    if (!valid) {
      throw Problem.failure(
              Reason.BackupDamaged,
              "In %s, the definition of %s is not one that Tablewright writes, or needs a newer MySQL than that of %s."
                  .formatted(point.folder().location(), object, target))
          .nothingChanged()
          .withRemedy("Restore onto the source's version, or exclude it.");
    }
  }
}
