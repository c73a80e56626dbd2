package io.tablewright.backup.writer;

import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.source.SourceSchema;
import io.tablewright.backup.source.SourceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * All that a {@link BackupPipeline} needs.
 *
 * @param contents what earlier attempts have written
 * @param stored the last schema of each shard among those contents, by the shard's name
 * @param heads the end of each shard's binlog before its definitions were read
 * @param schemaReader reads a shard's definitions again
 * @param follow the time between restore points, or null if the first ends the backup
 */
public record PreparedBackup(
    BackupFolder folder,
    Manifest.Identity identity,
    BackupContents contents,
    Map<String, BackupSchema> stored,
    List<SourceSchema> schemas,
    Map<String, BinlogPosition> heads,
    UnaryOperator<SourceSchema> schemaReader,
    @Nullable Duration follow) {
  List<OwnedDatabase> databases() {
    return schemas.stream().map(schema -> schema.from().database()).toList();
  }

  List<SourceTable> tables() {
    return schemas.stream().flatMap(schema -> schema.tables().stream()).toList();
  }
}
