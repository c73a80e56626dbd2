package io.tablewright.schema.ddl;

import io.tablewright.mysql.sql.TableName;
import java.util.List;

/**
 * One parsed statement of a migration. CREATE INDEX and DROP INDEX are turned into the equivalent
 * ALTER TABLE.
 *
 * @param targets the tables or views that the statement changes; for a rename, old and new names
 *     alternate
 * @param conditional whether the statement has IF EXISTS or IF NOT EXISTS
 * @param definer a view's quoted definer, or empty. The statement's text leaves it out
 */
public record DdlStatement(
    Kind kind,
    List<TableName> targets,
    boolean conditional,
    AlterClauses clauses,
    String definer,
    StatementText text) {
  /** What a statement does. */
  public enum Kind {
    CREATE_TABLE,
    ALTER_TABLE,
    RENAME,
    DROP_TABLE,
    DEFINE_VIEW,
    DROP_VIEW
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

  public boolean addsForeignKey() {
    return text.tokens().stream().anyMatch(token -> token.is("REFERENCES"));
  }

  public boolean mayAddConstraints() {
    return !concernsViews()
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
