package io.tablewright.schema.ddl;

import io.tablewright.mysql.sql.TableName;
import java.util.List;

/**
 * One statement that changes a schema. CREATE INDEX and DROP INDEX are read as the ALTER TABLE that
 * they stand for.
 *
 * @param targets the tables or views that it changes; for a rename, old and new names by turns
 * @param conditional whether it has IF EXISTS or IF NOT EXISTS
 * @param definer of a view, quoted, or empty. It is left out of the wording
 */
public record DdlStatement(
    Kind kind,
    List<TableName> targets,
    boolean conditional,
    AlterClauses clauses,
    String definer,
    StatementText wording) {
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

  /** Its targets, then the tables that it refers to or is modelled on. */
  public List<TableName> tables() {
    return concernsViews() ? targets : wording.tables();
  }

  public boolean addsForeignKey() {
    return wording.tokens().stream().anyMatch(token -> token.is("REFERENCES"));
  }

  public boolean mayAddConstraints() {
    return !concernsViews()
        && wording.tokens().stream().anyMatch(token -> token.is("REFERENCES", "CHECK"));
  }

  /** An ALTER TABLE with these hints, such as {@code ALGORITHM=INSTANT}, before its clauses. */
  public StatementText hinted(List<String> hints) {
    return hints.isEmpty()
        ? wording
        : wording.insertAfterFirstTable(
            String.join(", ", hints) + (clauses.startsWithPartitioning() ? "" : ","));
  }

  /** As a plan shows it, without the name of the database. */
  public String show(String database) {
    return wording.render(
        name -> name.database().equals(database) ? TableName.unqualified(name.table()) : name);
  }

  /**
   * For a view as the server prints it: the statement that gives it that definition and a definer.
   */
  public String replacing(String account) {
    return wording.withOrReplace(account).render(name -> name);
  }
}
