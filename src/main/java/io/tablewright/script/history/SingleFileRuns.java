package io.tablewright.script.history;

import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.ScriptRows;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.record.PartId;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.ScriptRecords;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * The files that {@code tablewright run -f} has applied. It names a migration after its file, and
 * the ledger has that name with a digest of the text.
 */
final class SingleFileRuns {
  private record Run(String name, String digest) {}

  private final List<Run> runs = new ArrayList<>();

  SingleFileRuns(Session session, String database) {
    List<WorkId> completed =
        LedgerReader.using(session, database).completedOfKind(MigrationJob.KIND).stream()
            .map(LedgerReader.WorkSummary::work)
            .toList();
    completed.stream()
        .filter(work -> !PartId.isPart(work) && !completed.contains(work.revertId()))
        .forEach(work -> runs.add(new Run(work.name(), work.change())));
    for (ScriptRows.Row row : new ScriptRows(database).all(session)) {
      if (!row.id().namespace().equals(ScriptRows.VERSIONS)) {
        ScriptRecord record = ScriptRecords.parse(database, row);
        if (record.state == ScriptRecord.State.Applied) {
          runs.add(new Run(row.id().name(), record.digest));
        }
      }
    }
  }

  boolean hasRun(VersionFile file) {
    String stem =
        letters(
            file.path()
                .substring(file.path().lastIndexOf('/') + 1)
                .replaceFirst("(?i)\\.sql$", ""));
    return runs.stream()
        .filter(
            run ->
                letters(run.name().replaceFirst("-\\p{XDigit}{8}$", "")).equals(stem)
                    || letters(run.name()).equals(stem))
        .anyMatch(run -> run.digest().equals(DdlScript.digest(file.wholeText())));
  }

  private static String letters(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
  }
}
