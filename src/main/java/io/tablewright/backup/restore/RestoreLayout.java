package io.tablewright.backup.restore;

import static java.util.stream.Collectors.toSet;

import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.Manifest;
import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.program.ProgramText;
import io.tablewright.schema.reference.DatabaseReferences;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The restored tables on all targets, and what that layout means for them.
 *
 * @param copies for each table, in the order of the restore point's, the table on each target
 */
public record RestoreLayout(RestorePoint point, Topology to, List<List<RestoredTable>> copies) {
  /** One file, with the indexes of the table and of the targets that may get its rows. */
  record FileTask(int table, BackupContents.ListedFile file, List<Integer> targets) {}

  public static RestoreLayout read(RestorePoint point, List<OwnedDatabase> targets, Topology to) {
    RestoreLayout layout =
        new RestoreLayout(
            point,
            to,
            point.tables().stream()
                .map(
                    table ->
                        targets.stream()
                            .map(target -> RestoredTable.read(point, table, target, to))
                            .toList())
                .toList());
    layout.copies.forEach(copies -> TenantRows.of(copies.get(0), point.selection().tenant()));
    return layout;
  }

  List<RestoredTable> tablesOn(int target) {
    return copies.stream().map(onTargets -> onTargets.get(target)).toList();
  }

  List<FileTask> files() {
    List<FileTask> files = new ArrayList<>();
    for (int table = 0; table < copies.size(); table++) {
      String name = copies.get(table).get(0).stored().name();
      for (int shard = 0; shard < point.schemas().size(); shard++) {
        List<Integer> targets = targetsOf(name, shard);
        for (BackupContents.ListedFile file :
            targets.isEmpty() ? List.<BackupContents.ListedFile>of() : point.filesOf(shard, name)) {
          files.add(new FileTask(table, file, targets));
        }
      }
    }
    return files;
  }

  /**
   * Every source shard has a whole reference table. A target takes that of the shard with its key
   * range, or else the first.
   */
  private List<Integer> targetsOf(String table, int shard) {
    List<String> ranges =
        point.manifest().shards().stream().map(Manifest.ShardStep::keyRange).toList();
    boolean reference =
        point.manifest().backup().referenceTables().stream().anyMatch(table::equalsIgnoreCase);
    return IntStream.range(0, to.shards().size())
        .filter(
            target ->
                !reference
                    || Math.max(0, ranges.indexOf(to.shards().get(target).range().identity()))
                        == shard)
        .boxed()
        .toList();
  }

  private Optional<RestoredTable> parentOf(ForeignKey key, int target) {
    return tablesOn(target).stream()
        .filter(
            table ->
                key.parent().database().equals(key.child().database())
                    && table.stored().name().equals(key.parent().table())
                    && !point.isRenamed(table.stored().name()))
        .findFirst();
  }

  /**
   * The table's foreign keys that hold on the target, between the tables as they are named until
   * the end.
   */
  List<ForeignKey> foreignKeysOf(RestoredTable child, int target) {
    return child.stored().foreignKeys().stream()
        .filter(_key -> !point.isRenamed(child.stored().name()))
        .flatMap(
            key ->
                parentOf(key, target)
                    .filter(parent -> child.placement().staysWith(parent.placement(), key))
                    .map(
                        parent ->
                            new ForeignKey(
                                key.name(),
                                child.staging(),
                                key.columns(),
                                parent.staging(),
                                key.parentColumns(),
                                key.onDelete(),
                                key.onUpdate()))
                    .stream())
        .toList();
  }

  public Plan plan(RestoreJournal journal) {
    List<String> unsafe = new ArrayList<>();
    List<String> notes =
        new ArrayList<>(
            List.of(
                "Restores %s as of %s."
                    .formatted(point.folder().location(), point.manifest().time())));
    for (RestoredTable table : tablesOn(0)) {
      String name = table.stored().name();
      Set<String> kept = foreignKeysOf(table, 0).stream().map(ForeignKey::name).collect(toSet());
      if (point.isRenamed(name)) {
        notes.add(
            "Table %s is restored as %s, without triggers and foreign keys."
                .formatted(name, point.finalName(name)));
      } else {
        table.stored().foreignKeys().stream()
            .filter(key -> !kept.contains(key.name()))
            .forEach(
                key ->
                    unsafe.add(
                        "The parent rows would not be in the same database, so the targets get no foreign key %s.%s."
                            .formatted(name, key)));
      }
    }
    definitionsNamingSource()
        .forEach(
            object ->
                unsafe.add(
                    "The %s names the database %s, so it would use the source's tables if the target's server has them."
                        .formatted(object, point.schemas().get(0).database())));
    if (!point.selection().isEveryTable()) {
      notes.add(
          "Views, functions, procedures and events come only with all tables under their own"
              + " names.");
    }
    if (!journal.summary().disabledEvents().isEmpty()) {
      notes.add(
          "%d events arrive disabled. status.backup lists them."
              .formatted(journal.summary().disabledEvents().size()));
    }
    List<String> identity = new ArrayList<>(List.of(journal.digest(), to.sharding().digest()));
    identity.addAll(point.selection().identity());
    to.shards().forEach(shard -> identity.add(shard.range().identity()));
    List<FileTask> files = files();
    return new Plan(
        Digests.of(identity),
        copies.size(),
        files.stream().mapToLong(task -> task.file().data().rows()).sum(),
        0,
        List.of(),
        0,
        unsafe,
        notes);
  }

  private List<String> definitionsNamingSource() {
    String source = point.schemas().get(0).database();
    if (to.shards().stream().allMatch(shard -> shard.endpoint().database().equals(source))) {
      return List.of();
    }
    DatabaseReferences references =
        new DatabaseReferences(source, name -> name.toLowerCase(Locale.ROOT));
    List<String> found = new ArrayList<>();
    point.tables().stream()
        .flatMap(table -> point.triggersOf(table).stream())
        .filter(trigger -> references.occurIn(trigger.body(), SqlMode.parse(trigger.sqlMode())))
        .forEach(trigger -> found.add("trigger " + trigger.name()));
    point.views().stream()
        .filter(view -> references.occurIn(view.create(), SqlMode.PLAIN))
        .forEach(view -> found.add("view " + view.name()));
    point.programs().stream()
        .filter(program -> references.occurIn(program.create(), SqlMode.parse(program.sqlMode())))
        .forEach(program -> found.add("program " + ProgramText.of(program).name()));
    return found.stream().distinct().toList();
  }
}
