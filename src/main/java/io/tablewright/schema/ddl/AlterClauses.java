package io.tablewright.schema.ddl;

import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What the clauses of an ALTER TABLE do that the resulting table does not show: which column became
 * which, and which rows are discarded. Like MySQL, it reads every column's name as the old one.
 */
public final class AlterClauses {
  private final List<Token> kept = new ArrayList<>();
  private final List<String> ignored = new ArrayList<>();
  private final Map<String, String> renames = new HashMap<>();
  private final Set<String> drops = new HashSet<>();
  private final Set<String> discardedPartitions = new LinkedHashSet<>();
  private boolean discardsAllPartitions;
  private Optional<BigInteger> autoIncrement = Optional.empty();
  private List<Token> newName = List.of();

  /** {@code sql} is the text that the tokens are from. */
  AlterClauses(String sql, List<Token> tokens) {
    int position = 0;
    for (List<Token> clause : Lexer.split(tokens, ",")) {
      List<Token> remainder = withoutNewName(withoutExecutionHint(clause));
      if (remainder.size() == clause.size()) {
        if (position > 0 && (!kept.isEmpty() || (ignored.isEmpty() && newName.isEmpty()))) {
          kept.add(tokens.get(position - 1));
        }
        read(new TokenCursor(clause), tokens.subList(position, tokens.size()));
      }
      requireNothingHidden(sql, clause, remainder);
      kept.addAll(remainder);
      position += clause.size() + 1;
    }
  }

  /**
   * Taking a clause's beginning away must not make a valid clause of a rest that nobody has read.
   */
  private static void requireNothingHidden(String sql, List<Token> clause, List<Token> remainder) {
    TokenCursor rest = new TokenCursor(remainder);
    if (remainder.size() < clause.size()
        && !rest.atEnd()
        && !rest.accept("PARTITION", "BY")
        && !rest.accept("REMOVE", "PARTITIONING")) {
      throw Lexer.syntaxError(sql, rest.peek().start(), "a comma should be here");
    }
    if (remainder.size() == clause.size()
        && rest.accept("RENAME")
        && !rest.peek().is("COLUMN", "INDEX", "KEY")) {
      throw Lexer.syntaxError(sql, rest.peek().start(), "the table's new name should follow");
    }
  }

  /** ALGORITHM and LOCK say how the plain statement should run. A partition clause may follow. */
  private List<Token> withoutExecutionHint(List<Token> clause) {
    TokenCursor cursor = new TokenCursor(clause);
    Token option = cursor.next();
    cursor.accept("=");
    Token value = cursor.next();
    if (!option.is("ALGORITHM", "LOCK")
        || !value.is("DEFAULT", "INSTANT", "INPLACE", "COPY", "NONE", "SHARED", "EXCLUSIVE")) {
      return clause;
    }
    ignored.add((option.text() + "=" + value.text()).toUpperCase(Locale.ROOT));
    return cursor.rest();
  }

  /** A table's new name becomes a statement of its own. */
  private List<Token> withoutNewName(List<Token> clause) {
    TokenCursor cursor = new TokenCursor(clause);
    if (!cursor.accept("RENAME") || cursor.peek().is("COLUMN", "INDEX", "KEY")) {
      return clause;
    }
    if (cursor.peek().is("TO", "AS", "=")) {
      cursor.next();
    }
    if (!cursor.peek().isName()) {
      return clause;
    }
    List<Token> from = cursor.rest();
    cursor.tableName("");
    newName = from.subList(0, from.size() - cursor.rest().size());
    return cursor.rest();
  }

  private void read(TokenCursor clause, List<Token> toTheEnd) {
    if (clause.accept("DROP", "PARTITION") || clause.accept("TRUNCATE", "PARTITION")) {
      discardsAllPartitions = clause.peek().is("ALL");
      toTheEnd.stream()
          .skip(2)
          .filter(Token::isName)
          .forEach(name -> discardedPartitions.add(lower(name.name())));
    } else if (!discardedPartitions.isEmpty()) {
      return; // A further name in the list of partitions.
    } else if (clause.accept("CHANGE")) {
      clause.accept("COLUMN");
      renames.put(lower(clause.next().name()), clause.next().name());
    } else if (clause.accept("RENAME", "COLUMN")) {
      String from = clause.next().name();
      clause.accept("TO");
      renames.put(lower(from), clause.next().name());

    } else if (clause.accept("DROP")) {
      if (!clause.peek().is("INDEX", "KEY", "PRIMARY", "FOREIGN", "CHECK", "CONSTRAINT")) {
        clause.accept("COLUMN");
        drops.add(lower(clause.next().name()));
      }
    } else if (!clause.peek().is("ADD", "MODIFY", "ALTER", "RENAME")) {
      readOptions(clause);
    }
  }

  private void readOptions(TokenCursor clause) {
    Token first = clause.peek();
    boolean acts = first.is("EXCHANGE", "DISCARD", "IMPORT", "ANALYZE", "CHECK", "REPAIR");
    if (acts && clause.rest().size() > 1 && clause.rest().get(1).is("PARTITION", "TABLESPACE")) {
      throw DdlScript.unsupported(
              "%s %s changes no definition, so there is nothing to copy."
                  .formatted(first.text(), clause.rest().get(1).text()))
          .withRemedy("Run it directly.");
    }
    while (!clause.atEnd()) {
      if (clause.next().is("AUTO_INCREMENT")) {
        clause.accept("=");
        if (clause.peek().text().matches("\\d+")) {
          autoIncrement = Optional.of(new BigInteger(clause.next().text()));
        }
      }
    }
  }

  private static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }

  List<Token> tokens() {
    return kept;
  }

  /** The tokens of the name that a RENAME clause gives the table, if there is one. */
  List<Token> newName() {
    return newName;
  }

  /** The ALGORITHM and LOCK clauses that were left out. */
  public List<String> ignored() {
    return List.copyOf(ignored);
  }

  /** What an old column is called afterwards, or nothing if it is dropped. */
  public Optional<String> newNameOf(String column) {
    return drops.contains(lower(column))
        ? Optional.empty()
        : Optional.of(renames.getOrDefault(lower(column), column));
  }

  /** Whether the rows of this partition or subpartition are discarded. */
  public boolean discards(String partition) {
    return discardsAllPartitions || discardedPartitions.contains(lower(partition));
  }

  /** The counter that the statement sets. */
  public Optional<BigInteger> autoIncrement() {
    return autoIncrement;
  }

  /** Whether it is ADD PARTITION or DROP PARTITION. */
  public boolean addsOrDropsPartitions() {
    return kept.size() > 1 && kept.get(0).is("ADD", "DROP") && kept.get(1).is("PARTITION");
  }

  /**
   * Whether a clause may make MySQL write the rows or an index anew although the definition stays.
   */
  public boolean mayRewriteRows() {
    return kept.stream()
        .anyMatch(
            token ->
                token.is(
                    "ADD",
                    "UNIQUE",
                    "SERIAL",
                    "FORCE",
                    "ENGINE",
                    "ROW_FORMAT",
                    "KEY_BLOCK_SIZE",
                    "TABLESPACE",
                    "ENCRYPTION",
                    "ORDER",
                    "PRIMARY",
                    "PARTITION",
                    "PARTITIONING"));
  }

  /** Whether it adds a TEXT or BLOB column, and converts the table's character set too. */
  boolean convertsNewLargeColumn() {
    List<List<Token>> clauses = Lexer.split(kept, ",");
    return clauses.stream().anyMatch(clause -> new TokenCursor(clause).accept("CONVERT", "TO"))
        && clauses.stream()
            .filter(clause -> new TokenCursor(clause).accept("ADD"))
            .flatMap(List::stream)
            .anyMatch(
                token ->
                    token.kind() == Token.Kind.WORD
                        && token.text().matches("(?i)(tiny|medium|long)?(text|blob)|long"));
  }

  /** Whether it drops a column, or the rows of a partition. */
  public boolean discardsData() {
    return !drops.isEmpty() || !discardedPartitions.isEmpty();
  }

  /** Whether it has only the clause that takes no comma before it. */
  boolean startsWithPartitioning() {
    return kept.isEmpty() || kept.get(0).is("PARTITION", "REMOVE");
  }
}
