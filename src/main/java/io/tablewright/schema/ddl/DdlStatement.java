package io.tablewright.schema.ddl;

import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One parsed statement of a migration. CREATE INDEX and DROP INDEX are turned into the equivalent
 * ALTER TABLE.
 *
 * @param targets the tables or views that the statement changes; for a rename, old and new names
 *     alternate
 * @param conditional whether the statement has IF EXISTS or IF NOT EXISTS
 * @param definer a view's quoted definer, or empty. The statement's text leaves it out
 * @param trigger what CREATE TRIGGER or DROP TRIGGER says. The latter names no table, so it has no
 *     targets
 */
public record DdlStatement(
    Kind kind,
    List<TableName> targets,
    boolean conditional,
    AlterClauses clauses,
    String definer,
    StatementText text,
    @Nullable TriggerStatement trigger) {
  /** What a statement does. */
  public enum Kind {
    CREATE_TABLE,
    ALTER_TABLE,
    RENAME,
    DROP_TABLE,
    DEFINE_VIEW,
    DROP_VIEW,
    TRUNCATE,
    CREATE_TRIGGER,
    DROP_TRIGGER,
    /** An UPDATE or a DELETE that runs in the copy of its table. */
    DATA
  }

  public TableName target() {
    return targets.get(0);
  }

  public boolean concernsViews() {
    return kind == Kind.DEFINE_VIEW || kind == Kind.DROP_VIEW;
  }

  /** The targets, then the tables named after REFERENCES or LIKE. */
  public List<TableName> tables() {
    return concernsViews() ? targets : text.tables();
  }

  /** This statement as it would be written for another database. */
  public DdlStatement movedTo(String from, String to) {
    UnaryOperator<TableName> move = name -> name.database().equals(from) ? name.in(to) : name;
    return new DdlStatement(
        kind,
        targets.stream().map(move).toList(),
        conditional,
        clauses,
        definer,
        text.withTables(move),
        trigger);
  }

  public boolean addsForeignKey() {
    return text.tokens().stream().anyMatch(token -> token.is("REFERENCES"));
  }

  public boolean mayAddConstraints() {
    return !concernsViews()
        && kind != Kind.DATA
        && trigger == null
        && text.tokens().stream().anyMatch(token -> token.is("REFERENCES", "CHECK"));
  }

  /**
   * The text of this ALTER TABLE with hints, such as {@code ALGORITHM=INSTANT}, before its clauses.
   */
  public StatementText withHints(List<String> hints) {
    return hints.isEmpty()
        ? text
        : text.insertAfterFirstTable(
            String.join(", ", hints) + (clauses.startsWithPartitioning() ? "" : ","));
  }

  /** The statement as a plan shows it, with the tables of {@code database} unqualified. */
  public String show(String database) {
    return text.render(
        name -> name.database().equals(database) ? TableName.unqualified(name.table()) : name);
  }

  /**
   * Turns the output of SHOW CREATE VIEW into a CREATE OR REPLACE VIEW statement.
   *
   * @param account the quoted definer, or empty for none
   */
  public String replaceViewSql(String account) {
    return text.withOrReplace(account).render(name -> name);
  }
}
