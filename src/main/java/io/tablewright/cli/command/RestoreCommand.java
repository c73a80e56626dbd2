package io.tablewright.cli.command;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.cli.error.CommandException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tablewright restore}: loads a backup into one database. */
@Command(
    name = "restore",
    description = {
      "Loads a backup into a database and verifies it. It never overwrites a row.",
      "Ctrl-C stops it cleanly, and the same command goes on from there."
    },
    footer = {
      "  tablewright restore -h db2 -D shop --storage /backups/shop",
      "  tablewright restore -h db1 -D shop --storage /backups/shop \\",
      "    --at 2026-12-24T10:15:00Z --table orders --rename orders=orders_old"
    })
public final class RestoreCommand extends StorageWorkCommand {
  @Option(
      names = "--backup",
      paramLabel = "NAME",
      description = "The backup to load. By default, the one with the last restore point.")
  @Nullable String backup;

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description =
          "Loads the last restore point at or before this time, such as 2026-12-24T10:15:00Z.")
  @Nullable String at;

  @Option(
      names = "--rename",
      paramLabel = "OLD=NEW",
      description = "Gives a table a new name. May be repeated.")
  Map<String, String> renames = new LinkedHashMap<>();

  @Option(
      names = "--tenant-column",
      paramLabel = "COLUMN",
      description = "The column that --tenant is compared with.")
  @Nullable String tenantColumn;

  @Option(
      names = "--tenant",
      paramLabel = "VALUE",
      description = "Loads only this tenant's rows. May be repeated.")
  List<String> tenants = new ArrayList<>();

  @Option(
      names = "--verify-only",
      description = "Loads and verifies the tables under internal names, and then drops them.")
  boolean verifyOnly;

  @Override
  String kind() {
    return "Restore";
  }

  @Override
  void fill(ObjectNode spec, String keyspace, JsonNode storageSpec) {
    spec.put("at", at).put("verifyOnly", verifyOnly);
    spec.putObject("from").put("backup", backup).set("storage", storageSpec);
    spec.putObject("to").put("keyspace", keyspace);
    renames.forEach((old, renamed) -> spec.withObject("/tables/rename").put(old, renamed));
    if (tenants.isEmpty() != (tenantColumn == null)) {
      throw CommandException.usageError("Give both --tenant-column and --tenant.");
    }
    if (tenantColumn != null) {
      tenants.forEach(spec.putObject("tenant").put("column", tenantColumn).putArray("values")::add);
    }
  }
}
