package io.tablewright.schema.diff.declaration;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewHeader;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Collects the statements that a declared schema may contain, because dumps do, but that are not
 * applied, so that the user can be warned. Session settings, USE, locks and the DROP before a
 * CREATE have no lasting effect, and are not listed.
 */
public final class SkippedStatements {
  /** Leaves room for the rest of the warning: the status cuts a plan's note at 1,000 characters. */
  private static final int MAX_LIST_LENGTH = 750;

  /** MySQL's limit for a name. A longer name is a mistake, and would crowd out the other names. */
  private static final int MAX_NAME_LENGTH = 64;

  /**
   * One skipped statement.
   *
   * @param summary the first words and the object's name, such as {@code CREATE TRIGGER audit}
   */
  public record Entry(String summary, Token first) {
    public String warning() {
      return SkippedStatements.warning(summary);
    }
  }

  private record Found(Token first, String verb, String kind, String name) {}

  private final ServerInfo server;
  private final List<Found> found = new ArrayList<>();
  private final Set<List<String>> applied = new HashSet<>();

  SkippedStatements(ServerInfo server) {
    this.server = server;
  }

  /**
   * Adds a block that starts with a trigger, a routine or an event. Where a DELIMITER is missing,
   * further CREATE statements follow the program's body in the same block.
   */
  void addProgram(List<Token> block) {
    List<List<Token>> statements = Lexer.statements(block);
    int lastOfBody = statements.size() - 1;
    while (lastOfBody > 0 && !TokenText.has(statements.get(lastOfBody), "END")) {
      lastOfBody--;
    }
    for (int i = 0; i < statements.size(); i++) {
      List<Token> statement = statements.get(i);
      if (i > lastOfBody ? statement.get(0).is("CREATE") : DeclarationReader.isProgram(statement)) {
        add(statement);
      }
    }
  }

  /** Records a stored program that is not skipped, so that the DROP before it is not listed. */
  void markApplied(String kind, String name) {
    applied.add(List.of(kind, TokenText.lower(name)));
  }

  /** Adds a CREATE, or a DROP … IF EXISTS with each of its names. */
  void add(List<Token> statement) {
    TokenCursor cursor = new TokenCursor(statement);
    Token first = cursor.next();
    cursor.accept("OR", "REPLACE");
    ViewHeader.read(cursor);
    if (cursor.peek().is("UNIQUE", "FULLTEXT", "SPATIAL")) {
      cursor.next();
    }
    String kind = upper(cursor.next());
    cursor.accept("IF", "NOT", "EXISTS");
    cursor.accept("IF", "EXISTS");
    do {
      found.add(new Found(first, upper(first), kind, cursor.tableName("").table()));
    } while (cursor.accept(","));
  }

  /**
   * Adds a SET whose effect outlasts the session. A dump's GTID_PURGED is left out, because it is
   * no part of a schema.
   */
  void addSet(List<Token> statement) {
    for (List<Token> assignment : Lexer.split(statement.subList(1, statement.size()), ",")) {
      TokenCursor cursor = new TokenCursor(assignment);
      cursor.accept("@", "@");
      Token scope = cursor.next();
      cursor.accept(".");
      if (scope.is("PASSWORD")) {
        found.add(new Found(statement.get(0), "SET", upper(scope), ""));
      } else if (scope.is("GLOBAL", "PERSIST", "PERSIST_ONLY", "DEFAULT")
          && cursor.peek().isName()
          && !cursor.peek().is("GTID_PURGED")) {
        found.add(new Found(statement.get(0), "SET", upper(scope), cursor.peek().name()));
      }
    }
  }

  /**
   * The skipped statements, without each DROP whose object is created again.
   *
   * @param declared the names of the declared tables and views
   */
  List<Entry> entries(Set<String> declared) {
    Set<List<String>> created =
        found.stream()
            .filter(each -> each.verb().equals("CREATE"))
            .map(each -> List.of(each.kind(), TokenText.lower(each.name())))
            .collect(Collectors.toCollection(() -> new HashSet<>(applied)));
    List<Entry> entries = new ArrayList<>();
    for (Found each : found) {
      boolean createdAgain =
          Set.of("TABLE", "VIEW").contains(each.kind())
              ? declared.contains(server.fold(each.name()))
              : created.contains(List.of(each.kind(), TokenText.lower(each.name())));
      if (!each.verb().equals("DROP") || !createdAgain) {
        String name = each.name().substring(0, Math.min(each.name().length(), MAX_NAME_LENGTH));
        entries.add(
            new Entry(String.join(" ", each.verb(), each.kind(), name).strip(), each.first()));
      }
    }
    return entries;
  }

  /**
   * Packs the entries into as few warnings as possible, because the status has room for only 20
   * notes.
   */
  static List<String> warnings(List<Entry> entries) {
    List<String> warnings = new ArrayList<>();
    StringBuilder list = new StringBuilder();
    for (String summary : entries.stream().map(Entry::summary).distinct().toList()) {
      if (!list.isEmpty() && list.length() + summary.length() > MAX_LIST_LENGTH) {
        warnings.add(warning(list.toString()));
        list.setLength(0);
      }
      list.append(list.isEmpty() ? "" : ", ").append(summary);
    }
    if (!list.isEmpty()) {
      warnings.add(warning(list.toString()));
    }
    return warnings;
  }

  private static String warning(String summaries) {
    return "Skipped in the declared schema: %s. Set storedPrograms: Manage to apply triggers, routines and recurring events, and run other such statements yourself."
        .formatted(summaries);
  }

  private static String upper(Token word) {
    return word.text().toUpperCase(Locale.ROOT);
  }
}
