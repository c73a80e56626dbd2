package io.tablewright.schema.model;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A foreign key. Its actions are spelled as in information_schema. The ledger stores this record as
 * JSON.
 */
public record ForeignKey(
    @JsonProperty("name") String name,
    @JsonProperty("child") TableName child,
    @JsonProperty("columns") List<String> columns,
    @JsonProperty("parent") TableName parent,
    @JsonProperty("parentColumns") List<String> parentColumns,
    @JsonProperty("onDelete") String onDelete,
    @JsonProperty("onUpdate") String onUpdate) {

  /** This foreign key with its child and parent tables replaced. */
  public ForeignKey withTables(UnaryOperator<TableName> substitute) {
    return new ForeignKey(
        name,
        substitute.apply(child),
        columns,
        substitute.apply(parent),
        parentColumns,
        onDelete,
        onUpdate);
  }

  /** Whether deleting a parent row changes the child rows. */
  public boolean actsOnDelete() {
    return acts(onDelete);
  }

  /** Whether updating a parent row's key changes the child rows. */
  public boolean actsOnUpdate() {
    return acts(onUpdate);
  }

  /** Whether a write to the parent can change the child. */
  public boolean cascades() {
    return actsOnDelete() || actsOnUpdate();
  }

  private static boolean acts(String action) {
    return !action.equals("NO ACTION") && !action.equals("RESTRICT");
  }

  public String addClause() {
    return "ADD CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s)%s%s"
        .formatted(
            Sql.name(name),
            Sql.names(columns),
            parent.sql(),
            Sql.names(parentColumns),
            onDelete.equals("NO ACTION") ? "" : " ON DELETE " + onDelete,
            onUpdate.equals("NO ACTION") ? "" : " ON UPDATE " + onUpdate);
  }

  public String dropClause() {
    return "DROP FOREIGN KEY " + Sql.name(name);
  }

  @Override
  public String toString() {
    return identity();
  }

  /** Part of plan hashes, so the text must stay as it is. */
  public String identity() {
    return "%s (%s) references %s (%s)"
        .formatted(
            name, String.join(", ", columns), parent.table(), String.join(", ", parentColumns));
  }
}
