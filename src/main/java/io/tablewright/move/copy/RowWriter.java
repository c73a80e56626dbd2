package io.tablewright.move.copy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * Buffers rows and writes them to one target table, by LOAD DATA LOCAL where the target allows it
 * and otherwise by multi-row INSERT.
 */
public final class RowWriter {
  private static final int MIN_ROWS_TO_LOAD = 50;

  /** A longer statement is no faster, and its text would strain a small heap. */
  private static final int STATEMENT_BYTES = 200_000;

  private static final HexFormat HEX = HexFormat.of();

  private final Session session;
  private final TableName table;
  private final RowEncoding rowEncoding;
  private final List<ColumnEncoding> encodings;
  private final int statementBytes;
  private final LongSupplier bufferBytes;
  private final boolean mayLoad;
  private final String suffix;

  private final List<byte[][]> rows = new ArrayList<>();
  private final StringBuilder tuples = new StringBuilder();
  private long rowBytes;

  /** {@code suffix} ends each INSERT, and rules out LOAD DATA unless it is empty. */
  public RowWriter(
      OwnedDatabase target,
      Session session,
      TableName table,
      RowEncoding rowEncoding,
      LongSupplier bufferBytes,
      String suffix) {
    this.session = session;
    this.table = table;
    this.rowEncoding = rowEncoding;
    encodings = rowEncoding.encodings();
    this.bufferBytes = bufferBytes;
    this.suffix = suffix;
    statementBytes = target.server().statementBytes();
    mayLoad = target.server().localInfile() && suffix.isEmpty();
  }

  /**
   * Adds a row, in which NULL is null. The columns with these indexes are given as expressions
   * instead.
   */
  public void add(byte[][] row, Map<Integer, String> expressions) {
    if (!expressions.isEmpty()) {
      addTuple(row, expressions);
      return;
    }
    rows.add(row);
    rowBytes += size(row);
    if (rowBytes >= (mayLoad ? bufferBytes.getAsLong() : STATEMENT_BYTES)) {
      flush();
    }
  }

  private void addTuple(byte[][] row, Map<Integer, String> expressions) {
    boolean large = size(row) > statementBytes / 2;
    tuples.append(tuples.isEmpty() ? "(" : ",(");
    for (int i = 0; i < row.length; i++) {
      String expression = expressions.isEmpty() ? null : expressions.get(i);
      if (expression == null) {
        expression =
            row[i] == null
                ? "NULL"
                : encodings
                    .get(i)
                    .storeExpression(
                        large && row[i].length > 100
                            ? upload(i, row[i])
                            : literal(row[i], 0, row[i].length));
      }
      tuples.append(i == 0 ? "" : ",").append(expression);
    }
    tuples.append(')');
    if (large || tuples.length() >= Math.min(statementBytes, STATEMENT_BYTES)) {
      insert();
    }
  }

  public void flush() {
    boolean worthLoading = rows.size() >= MIN_ROWS_TO_LOAD || rowBytes > statementBytes / 2;
    if (!(mayLoad && worthLoading && load())) {
      rows.forEach(row -> addTuple(row, Map.of()));
    }
    insert();
    rows.clear();
    rowBytes = 0;
  }

  private void insert() {
    if (!tuples.isEmpty()) {
      session.execute(
          "INSERT INTO %s (%s) VALUES %s%s"
              .formatted(
                  table.sql(),
                  Sql.list(encodings, encoding -> encoding.column().sql()),
                  tuples,
                  suffix));
      tuples.setLength(0);
      if (tuples.capacity() > 4 * STATEMENT_BYTES) {
        tuples.trimToSize();
      }
    }
  }

  /**
   * Loads the buffered rows, and returns whether that worked. LOAD DATA LOCAL turns errors into
   * warnings, so after any warning the load is rolled back, and the caller uses INSERT to get the
   * real error.
   */
  private boolean load() {
    session.execute("SAVEPOINT tw_load");
    long loaded =
        session.load(
            "LOAD DATA LOCAL INFILE 'rows' INTO TABLE %s %s"
                .formatted(table.sql(), rowEncoding.loadClauses(List.of())),
            new LoadDataStream(rows));
    if (loaded != rows.size()) {
      session.execute("ROLLBACK TO tw_load");
    }
    return loaded == rows.size();
  }

  /**
   * Sends a large value to a session variable in pieces, and returns the variable. Hex doubles its
   * size, so one statement could exceed max_allowed_packet.
   */
  private String upload(int column, byte[] value) {
    String variable = "@tw_" + column;
    // The pieces are joined once, because each CONCAT copies all that it is given.
    List<String> pieces = new ArrayList<>();
    for (int from = 0; from < value.length; from += statementBytes) {
      String piece = "@tw_piece_" + pieces.size();
      pieces.add(piece);
      session.execute(
          "SET "
              + piece
              + " = "
              + literal(value, from, Math.min(value.length, from + statementBytes)));
    }
    session.execute(
        "SET %s = CONCAT(%s); SET %s"
            .formatted(
                variable, String.join(", ", pieces), Sql.list(pieces, piece -> piece + " = NULL")));
    if (session.number("SELECT LENGTH(" + variable + ")") != value.length) {
      throw Problem.needsAction(
              Reason.InvalidValue,
              "A value of column %s of %s is larger than the target's max_allowed_packet."
                  .formatted(encodings.get(column).column(), table))
          .withRemedy("Raise max_allowed_packet, or turn local_infile on.");
    }
    return variable;
  }

  /** A binary literal. It is in hex unless the bytes need no escaping in any SQL mode. */
  private static String literal(byte[] value, int from, int to) {
    for (int i = from; i < to; i++) {
      if (value[i] < ' ' || value[i] == '\'' || value[i] == '\\') {
        return "_binary x'" + HEX.formatHex(value, from, to) + "'";
      }
    }
    return "_binary'" + new String(value, from, to - from, ISO_8859_1) + "'";
  }

  private static long size(byte[][] row) {
    long size = 0;
    for (byte[] value : row) {
      size += 24 + (value == null ? 0 : value.length);
    }
    return size;
  }
}
