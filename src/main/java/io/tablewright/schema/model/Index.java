package io.tablewright.schema.model;

import io.tablewright.mysql.sql.Sql;
import java.util.List;

/**
 * An index of a table, as SHOW INDEX describes it.
 *
 * @param plain whether the index is a B-tree over columns alone, without expressions
 * @param parts the leading parts, up to the first expression
 */
public record Index(String name, boolean unique, boolean plain, List<Part> parts) {
  /** Stands for no index. All rows then have the same key, which has no columns. */
  public static final Index NONE = new Index("", false, true, List.of());

  /**
   * A column of an index.
   *
   * @param prefix the length that is indexed, or zero for the whole column
   */
  public record Part(Column column, int prefix, boolean descending) {
    public String sql(String columnSql) {
      return columnSql + (prefix > 0 ? "(" + prefix + ")" : "") + (descending ? " DESC" : "");
    }
  }

  public List<Column> columns() {
    return parts.stream().map(Part::column).toList();
  }

  /** Whether the index is unique over NOT NULL columns, so that its values identify a row. */
  public boolean identifiesRows() {
    return unique && plain && columns().stream().noneMatch(Column::nullable);
  }

  public boolean hasPrefix() {
    return parts.stream().anyMatch(part -> part.prefix() > 0);
  }

  /** The hint that makes a query use this index. */
  public String forceIndexHint() {
    return equals(NONE) ? "" : "FORCE INDEX (" + Sql.name(name) + ")";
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
