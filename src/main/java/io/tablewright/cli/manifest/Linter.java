package io.tablewright.cli.manifest;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.tablewright.api.BackupSchedule;
import io.tablewright.api.Crds;
import io.tablewright.api.Keyspace;
import io.tablewright.api.KeyspaceSpec;
import io.tablewright.api.Restore;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.VersionsSpec;
import io.tablewright.api.Work;
import io.tablewright.binding.backup.CronSchedule;
import io.tablewright.binding.spec.DeclarationLoader;
import io.tablewright.binding.spec.StorageJobs;
import io.tablewright.binding.spec.VersionsLoader;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.cli.error.CommandException;
import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.schema.lint.TextLint;
import io.tablewright.script.folder.VersionFolder;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.StatementRules;
import io.tablewright.sharding.KeyRange;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Finds errors and warnings in manifests and SQL files for {@code tablewright lint}, without a
 * cluster or a database.
 */
public final class Linter {
  private final Manifests manifests = new Manifests();
  private final List<LintMessage> messages = new ArrayList<>();

  private Linter() {}

  /**
   * Returns the messages in order of file and line. Throws a {@link CommandException} if the files
   * hold nothing to check, so that a wrong path does not pass in CI.
   */
  public static List<LintMessage> check(List<InputFile> inputs) {
    if (!inputs.stream().allMatch(InputFile::isSql)) {
      // Loading CEL takes as long as reading the manifests and their CRDs, so the two overlap.
      // A failure here happens again when a rule is checked, and is reported then.
      ForkJoinPool.commonPool()
          .execute(
              () ->
                  CelRules.holds(
                      "['a'].all(text, text.matches('a'))", Manifests.JSON.createObjectNode()));
    }
    Linter linter = new Linter();
    inputs.forEach(linter::read);
    linter.manifests.entries().forEach(linter::check);
    if (linter.manifests.errors().isEmpty()
        && inputs.stream().noneMatch(InputFile::isSql)
        && linter.manifests.entries().stream()
            .noneMatch(entry -> Crds.KINDS.contains(entry.resource().getClass()))) {
      throw CommandException.usageError(
          "The files hold no SQL and no Tablewright resource, so nothing was checked.");
    }
    return Stream.concat(linter.manifests.errors().stream(), linter.messages.stream())
        .distinct()
        .sorted(Comparator.comparing(LintMessage::file).thenComparingInt(LintMessage::line))
        .toList();
  }

  private void read(InputFile input) {
    String text;
    try {
      text = input.text();
    } catch (Problem _undecodable) {
      manifests.add(input);
      return;
    }
    if (input.isSql()) {
      lint(
          input.name(),
          0,
          () -> {
            DownMigrations.refuseFileName(input.name());
            DownMigrations.refuseSections(input.name(), text);
            return isSchema(text)
                ? TextLint.ofSchema(input.name(), text, false)
                : lintStatements(text, false);
          });
    } else {
      manifests.add(input);
    }
  }

  /**
   * Whether the text can be read as a declared schema. If not, it is linted as a migration's
   * statements.
   */
  private static boolean isSchema(String text) {
    try {
      new Declaration(Map.of("", text), List.of(), false).requireReadable();
      return true;
    } catch (Problem _notASchema) {
      return false;
    }
  }

  private void check(Manifests.Entry entry) {
    YamlDocument document = entry.document();
    if (entry.resource() instanceof Keyspace keyspace) {
      reportProblemAt(
          document,
          List.of("spec", "shards"),
          () ->
              KeyRange.requireFullCoverage(
                  keyspace.getSpec().shards().stream()
                      .collect(
                          toMap(
                              KeyspaceSpec.ShardSpec::name,
                              shard ->
                                  shard.keyRange() == null
                                      ? KeyRange.ALL
                                      : KeyRange.parse(shard.keyRange())))));
    }
    if (entry.resource() instanceof Work work) {
      reportProblemAt(
          document,
          List.of("spec", "cutover", "window"),
          () -> ControlsMapper.window(work.getSpec()));
    }
    if (entry.resource() instanceof BackupSchedule schedule) {
      reportProblemAt(
          document, List.of("spec", "schedule"), () -> CronSchedule.of(schedule.getSpec()));
    }
    if (entry.resource() instanceof Restore restore) {
      reportProblemAt(document, List.of("spec", "at"), () -> StorageJobs.at(restore.getSpec()));
    }
    if (entry.resource() instanceof SchemaMigration migration) {
      check(document, migration.getSpec());
    }
  }

  private void check(YamlDocument document, SchemaMigrationSpec spec) {
    String sql = spec.sql();
    SchemaMigrationSpec.Source source = spec.schemaFrom();
    boolean managesPrograms = spec.storedPrograms() == SchemaMigrationSpec.StoredPrograms.Manage;
    if (sql != null) {
      lint(
          document.file(),
          document.linesBefore(List.of("spec", "sql")),
          () -> {
            DownMigrations.refuseSections("sql", sql);
            return lintStatements(sql, spec.allowUnsafe());
          });
    } else if (spec.versionsFrom() != null) {
      checkVersions(document, spec.versionsFrom());
    } else if (source == null) {
      checkSchema(
          document, "spec", Map.of("schema", requireNonNull(spec.schema())), managesPrograms);
    } else {
      for (Manifests.Entry other : manifests.entries()) {
        if (other.resource() instanceof ConfigMap map
            && map.getMetadata().getName().equals(source.configMapName())) {
          reportProblemAt(
              other.document(),
              List.of("binaryData"),
              () ->
                  checkSchema(
                      other.document(), "data", DeclarationLoader.files(map), managesPrograms));
        }
      }
    }
  }

  private static List<TextLint.Located> lintStatements(String text, boolean allowUnsafe) {
    if (!Script.isScript(text)) {
      return TextLint.ofStatements(text, allowUnsafe);
    }
    Script script =
        new Script(
            "", PastedText.normalize(text), false, new StatementRules("", ServerInfo.TYPICAL));
    return TextLint.ofTableChanges(text, script.tableChanges(), allowUnsafe);
  }

  /**
   * Checks the files only if all their ConfigMaps are given, since a part of a history proves
   * nothing.
   */
  private void checkVersions(YamlDocument document, VersionsSpec spec) {
    Map<String, ConfigMap> given = new HashMap<>();
    manifests.all(ConfigMap.class).forEach(map -> given.put(map.getMetadata().getName(), map));
    if (given.keySet().containsAll(spec.configMapNames())) {
      reportProblemAt(
          document,
          List.of("spec", "versionsFrom"),
          () ->
              VersionFolder.read(
                      VersionsLoader.of(spec, name -> requireNonNull(given.get(name))).files(),
                      "database",
                      "user")
                  .files()
                  .forEach(
                      file ->
                          new Script(
                              file.path(),
                              file.sql(),
                              file.inTransaction(),
                              new StatementRules("", ServerInfo.TYPICAL))));
    }
  }

  private void checkSchema(
      YamlDocument document, String field, Map<String, String> files, boolean managesPrograms) {
    int before = messages.size();
    files.forEach(
        (key, text) ->
            lint(
                document.file(),
                document.linesBefore(List.of(field, key)),
                () -> {
                  DownMigrations.refuseFileName(key);
                  DownMigrations.refuseSections(key, text);
                  return TextLint.ofSchema(key, text, managesPrograms);
                }));
    if (messages.stream().skip(before).noneMatch(LintMessage::error)) {
      reportProblemAt(
          document,
          List.of(field),
          () -> {
            InputLimits.requireSchema(files.values());
            new Declaration(files, List.of(), false, managesPrograms).requireReadable();
          });
    }
  }

  private void lint(String file, int before, Supplier<List<TextLint.Located>> lint) {
    try {
      lint.get()
          .forEach(
              found ->
                  messages.add(
                      new LintMessage(
                          file,
                          before + found.line(),
                          false,
                          found.finding().rule(),
                          found.finding().message())));
    } catch (Problem problem) {
      messages.add(LintMessage.of(file, before, problem));
    }
  }

  private void reportProblemAt(YamlDocument document, List<String> path, Runnable check) {
    try {
      check.run();
    } catch (Problem problem) {
      messages.add(
          new LintMessage(
              document.file(),
              document.line(path),
              true,
              problem.reason().name(),
              problem.getMessage()));
    }
  }
}
