package io.tablewright.move.copy;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.RowPlacement;
import io.tablewright.mysql.connection.Session;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSessions;
import java.util.List;
import java.util.Map;

/**
 * Reads a selection of rows from the sources, and writes each row to the targets that own it. An
 * instance serves one sync.
 */
final class RemoteRowCopier {

  private final RowPlacement placement;
  private final RowEncoding encoding;
  private final RowReader reader;
  private final List<RowWriter> writers;
  private final long maxPacket;
  private long count;

  RemoteRowCopier(RemoteTransfer table, TransferSessions sessions, String suffix) {
    placement = table.placement();
    encoding = table.encoding();
    reader =
        new RowReader(
            encoding,
            table.source(),
            placement.shardingExpression(),
            placement.column() != null,
            this::write);
    List<OwnedDatabase> targets = table.targets();
    writers =
        targets.stream()
            .map(
                target ->
                    new RowWriter(
                        target,
                        sessions.target(target),
                        table.name(),
                        encoding,
                        () -> RowMemory.bufferBytes() / targets.size(),
                        suffix))
            .toList();
    maxPacket =
        targets.stream().mapToLong(target -> target.server().maxPacket()).min().orElseThrow();
  }

  /** Copies the rows, and returns how many it wrote. */
  long run(List<Session> sources, RowSelection rows) {
    return RowMemory.buffering(
        () -> {
          sources.forEach(source -> reader.read(source, rows));
          writers.forEach(RowWriter::flush);
          return count;
        });
  }

  private void write(RowReader.SourceRow row, Map<Integer, Map<String, String>> types) {
    Map<Integer, String> expressions =
        encoding.rebuildDocuments(row.values(), types, maxPacket, () -> reader.describe(row));
    for (RowWriter writer :
        placement.column() == null
            ? writers
            : List.of(
                writers.get(
                    placement.requireOwningTarget(row.computed(), () -> reader.describe(row))))) {
      writer.add(row.values(), expressions);
    }
    if (row.isLarge()) {
      writers.forEach(RowWriter::flush);
    }
    count++;
  }
}
