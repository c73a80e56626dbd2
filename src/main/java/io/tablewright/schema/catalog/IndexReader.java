package io.tablewright.schema.catalog;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** Reads the indexes of one table from SHOW INDEX, for {@link Catalog}. */
record IndexReader(Session session, TableName table) {
  /** The indexes in the server's own order, which starts with the clustered index. */
  List<Index> read(List<Column> columns) {
    record Line(
        String index,
        boolean unique,
        String column,
        boolean descending,
        int prefix,
        boolean btree) {}
    Map<String, Column> byName =
        columns.stream()
            .collect(toMap(column -> column.name().toLowerCase(Locale.ROOT), column -> column));
    return session
        .query(
            "SHOW INDEX FROM " + table.sql(),
            row ->
                new Line(
                    row.text(2),
                    !row.flag(1),
                    row.text(4).toLowerCase(Locale.ROOT),
                    row.text(5).equals("D"),
                    (int) row.number(7),
                    row.text(10).equals("BTREE")))
        .stream()
        .collect(groupingBy(Line::index, LinkedHashMap::new, Collectors.toList()))
        .values()
        .stream()
        .map(
            lines -> {
              List<Index.Part> parts =
                  lines.stream()
                      .takeWhile(line -> line.btree() && byName.containsKey(line.column()))
                      .map(
                          line ->
                              new Index.Part(
                                  requireNonNull(byName.get(line.column())),
                                  line.prefix(),
                                  line.descending()))
                      .toList();
              Line first = lines.get(0);
              return new Index(first.index(), first.unique(), parts.size() == lines.size(), parts);
            })
        .toList();
  }
}
