package io.tablewright.migration.columns;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ColumnMappingTest {
  private static final ColumnType INT =
      new ColumnType(TypeFamily.INTEGER, "int", "int", 10, 0, 0, "", "");

  @Test
  void aGeneratedKeyDoesNotDependOnAColumnThatItsCommentNames() {
    Column key =
        column("b", 1, Column.ValueSource.STORED, "AS (`a` + 1) STORED COMMENT 'half of `c`'");
    List<Column> columns =
        List.of(
            column("a", 0, Column.ValueSource.NONE, "NOT NULL"),
            key,
            column("c", 2, Column.ValueSource.STORED, "AS (`b` * 2) STORED"));
    Table table =
        new Table(
            new TableName("shop", "t"),
            "InnoDB",
            columns,
            List.of(),
            List.of(),
            List.of(),
            new CreateTable(List.of(), ""),
            new Table.Size(0, 0, 0));
    ColumnLineage unchanged =
        new ColumnLineage(Map.of("a", "a", "b", "b", "c", "c"), Set.of(), null, Map.of());

    ColumnMapping mapping =
        new ColumnMapping(
            table, table, unchanged, ServerInfo.TYPICAL, ColumnMapping.Direction.FORWARD);

    assertThat(mapping.identicalTargetColumns(List.of(key))).contains(List.of(key));
  }

  private static Column column(String name, int position, Column.ValueSource filling, String rest) {
    return new Column(name, position, INT, false, filling, "`" + name + "` int " + rest);
  }
}
