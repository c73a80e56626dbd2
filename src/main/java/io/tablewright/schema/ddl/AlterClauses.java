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
 * The effects of an ALTER TABLE's clauses that cannot be seen in the resulting table: which columns
 * are renamed or dropped, and which partitions lose their rows. As in MySQL, a clause refers to a
 * column by the name that it had before the statement.
 *
 * <p>ALGORITHM and LOCK clauses are removed, because the planner chooses how the change runs. A
 * RENAME of the table is removed too, and becomes a statement of its own.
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

  /** {@code sql} is the text that the tokens came from, and locates syntax errors. */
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
      requireNoUnreadClause(sql, clause, remainder);
      kept.addAll(remainder);
      position += clause.size() + 1;
    }
  }

  /**
   * Refuses text that follows a removed ALGORITHM, LOCK or RENAME without a comma, unless it is a
   * partitioning clause. With the beginning removed, MySQL could accept that text as a clause that
   * this class has not examined. Also refuses a RENAME without a name.
   */
  private static void requireNoUnreadClause(String sql, List<Token> clause, List<Token> remainder) {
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

  /** Removes a leading ALGORITHM or LOCK. Returns the rest, which may be a partitioning clause. */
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

  /** Removes a leading RENAME of the table and records the new name. Returns the rest. */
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

  private void read(TokenCursor clause, List<Token> restOfStatement) {
    if (clause.accept("DROP", "PARTITION") || clause.accept("TRUNCATE", "PARTITION")) {
      discardsAllPartitions = clause.peek().is("ALL");
      restOfStatement.stream()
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
    boolean isMaintenance = first.is("EXCHANGE", "DISCARD", "IMPORT", "ANALYZE", "CHECK", "REPAIR");
    if (isMaintenance
        && clause.rest().size() > 1
        && clause.rest().get(1).is("PARTITION", "TABLESPACE")) {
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

  /** The clauses that remain, with their commas. */
  List<Token> tokens() {
    return kept;
  }

  /** The tokens of the table's new name. Empty if no clause renames the table. */
  List<Token> newName() {
    return newName;
  }

  /** The ALGORITHM and LOCK clauses that were removed, such as {@code LOCK=NONE}. */
  public List<String> ignoredHints() {
    return List.copyOf(ignored);
  }

  /** The name of an existing column after the statement. Empty if the column is dropped. */
  public Optional<String> newNameOf(String column) {
    return drops.contains(lower(column))
        ? Optional.empty()
        : Optional.of(renames.getOrDefault(lower(column), column));
  }

  /** Whether the rows of this partition or subpartition are discarded. */
  public boolean discards(String partition) {
    return discardsAllPartitions || discardedPartitions.contains(lower(partition));
  }

  /** The value of the AUTO_INCREMENT table option, if the statement sets it. */
  public Optional<BigInteger> autoIncrement() {
    return autoIncrement;
  }

  /** Whether the statement is ADD PARTITION or DROP PARTITION. */
  public boolean addsOrDropsPartitions() {
    return kept.size() > 1 && kept.get(0).is("ADD", "DROP") && kept.get(1).is("PARTITION");
  }

  /**
   * Whether a clause may make MySQL rebuild the table or an index, even if the definition ends up
   * unchanged.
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

  /** Whether the statement both adds a TEXT or BLOB column and has CONVERT TO CHARACTER SET. */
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

  /** Whether the statement drops a column, or drops or truncates a partition. */
  public boolean discardsData() {
    return !drops.isEmpty() || !discardedPartitions.isEmpty();
  }

  /**
   * Whether the clauses are empty or begin with PARTITION BY or REMOVE PARTITIONING. MySQL allows
   * no comma before either.
   */
  boolean startsWithPartitioning() {
    return kept.isEmpty() || kept.get(0).is("PARTITION", "REMOVE");
  }
}
