package io.tablewright.cli.command;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tablewright backup}: backs up one database. */
@Command(
    name = "backup",
    description = {
      "Writes a consistent, verified backup of a live database, with no Kubernetes.",
      "Ctrl-C stops it cleanly, and the same command goes on from there."
    },
    subcommands = {
      CatalogCommand.ListBackups.class,
      CatalogCommand.Check.class,
      CatalogCommand.Remove.class
    },
    footer = {
      "  tablewright backup -h db1 -D shop --storage /backups/shop",
      "  tablewright backup -h db1 -D shop --storage s3://backups/shop --follow 1m",
      "  tablewright backup list --storage /backups/shop"
    })
public final class BackupCommand extends StorageWorkCommand {
  @Option(
      names = "--follow",
      paramLabel = "TIME",
      description = "Adds a restore point at this interval, such as 1m, until Ctrl-C.")
  @Nullable String follow;

  @Option(
      names = "--read-only",
      description = "Writes nothing to the server, which may be a replica. It needs GTIDs.")
  boolean readOnly;

  @Option(
      names = "--positions",
      description = "Takes exact binlog positions, for which writers wait a moment.")
  boolean positions;

  @Override
  String kind() {
    return "Backup";
  }

  @Override
  void fill(ObjectNode spec, String keyspace, JsonNode storageSpec) {
    spec.put("keyspace", keyspace)
        .put("readFromReplica", readOnly)
        .put("positions", positions)
        .set("storage", storageSpec);
    if (follow != null) {
      spec.putObject("follow").put("interval", follow);
    }
  }
}
