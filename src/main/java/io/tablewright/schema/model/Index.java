package io.tablewright.schema.model;

import io.tablewright.mysql.sql.Sql;
import java.util.List;

/**
 * An index.
 *
 * @param parts its leading parts, up to the first that is an expression
 * @param plain whether it is a B-tree over columns alone
 */
public record Index(String name, boolean unique, boolean plain, List<Part> parts) {
  /**
   * A column of an index.
   *
   * @param prefix the length that is indexed, or zero for all of it
   */
  public record Part(Column column, int prefix, boolean descending) {
    public String sql(String columnSql) {
      return columnSql + (prefix > 0 ? "(" + prefix + ")" : "") + (descending ? " DESC" : "");
    }
  }

  public List<Column> columns() {
    return parts.stream().map(Part::column).toList();
  }

  /** Whether it tells every row from every other. */
  public boolean identifiesRows() {
    return unique && plain && columns().stream().noneMatch(Column::nullable);
  }

  public boolean hasPrefix() {
    return parts.stream().anyMatch(part -> part.prefix() > 0);
  }

  /** The hint that makes a query use this index. */
  public String forced() {
    return "FORCE INDEX (" + Sql.name(name) + ")";
  }

  @Override
  public String toString() {
    return identity();
  }

  /** Shown in plans and part of their hashes, so the text must stay as it is. */
  public String identity() {
    return name + " (" + Sql.list(columns(), Column::name) + (plain ? ")" : " …)");
  }
}
