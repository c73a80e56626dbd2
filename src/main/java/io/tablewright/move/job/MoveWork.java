package io.tablewright.move.job;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Scope;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.RemoteTransfer;
import io.tablewright.move.copy.Watches;
import io.tablewright.move.cutover.Announcements;
import io.tablewright.move.cutover.FenceCutover;
import io.tablewright.move.cutover.Handover;
import io.tablewright.move.cutover.TrafficSwitch;
import io.tablewright.move.cutover.Verdict;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.Note;
import io.tablewright.move.journal.Site;
import io.tablewright.move.layout.Course;
import io.tablewright.move.layout.Layout;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.objects.Extras;
import io.tablewright.move.plan.MovePlan;
import io.tablewright.move.preflight.TargetDependencies;
import io.tablewright.move.preflight.TenantPreconditions;
import io.tablewright.move.request.Routing;
import io.tablewright.move.revert.Homecoming;
import io.tablewright.move.shared.SharedTransfer;
import io.tablewright.move.tables.SourceTables;
import io.tablewright.move.tables.TargetTables;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.Tables;
import io.tablewright.schema.ddl.Bounds;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.job.Findings;
import io.tablewright.transfer.job.Prepared;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.job.Work;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.rows.TableTransfer;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A move or a clone on its databases. */
record MoveWork(
    List<Site> sources,
    List<Site> targets,
    Course wished,
    Routing routing,
    Supplier<Controls> controls,
    TrafficSwitch traffic)
    implements Work {
  MoveWork(
      List<Site> sources,
      List<Site> targets,
      Course wished,
      Routing routing,
      Supplier<Controls> controls) {
    this(
        sources,
        targets,
        wished,
        routing,
        controls,
        new TrafficSwitch(sources, targets, wished, routing));
  }

  @Override
  public boolean recover(StallListener stall) {
    Scope.inParallel(all(), Site::load);
    Verdict verdict = new Verdict(sources, targets);
    Site decider = verdict.decider();
    Announcements announcements = new Announcements(decider, routing.hooks());
    long stalledSince = decider.note().stalledSince();
    if (decider.isUnfinished()
        && !decider.note().published()
        && sources.stream().anyMatch(source -> source.isUnfinished() && new Fence(source).isUp())) {
      stall.writesRefused(
          decider.database(),
          stalledSince == 0 ? Instant.now() : Instant.ofEpochMilli(stalledSince));
    }
    if (verdict.wasLost()) {
      eachUnfinished(sources, source -> new Fence(source).ensure(true));
      verdict.record(List.of());
    }
    Note.Decision decision = decider.note().decision();
    if (decision == null) {
      eachUnfinished(sources, source -> new Fence(source).ensure(false));
      stall.writesAccepted(decider.database());
      announcements.aborted();
      return false;
    }
    if (decider.isUnfinished()) {
      if (!traffic.isPublished()) {
        // A failover may have lost a fence.
        eachUnfinished(sources, source -> new Fence(source).ensure(true));
        traffic.run(target -> target.database().briefDdlSession(), stall);
      }
      announcements.switched();
      eachUnfinished(sources, source -> new Fence(source).settle());
      eachUnfinished(targets, target -> new Handover(target).tidy(sources.get(0).database()));
    }
    Scope.inParallel(
        all().stream().filter(site -> !site.equals(decider)).toList(),
        site -> site.complete(new Fence(site).retention(controls.get())));
    decider.complete(null);
    return true;
  }

  @Override
  public Findings findings() {
    Note.Decision decision = targets.get(0).note().decision();
    return decision == null ? Findings.NONE : Findings.at(decision.positions());
  }

  private List<Site> all() {
    return Stream.concat(sources.stream(), targets.stream()).toList();
  }

  private static void eachUnfinished(List<Site> sites, Consumer<Site> action) {
    Scope.inParallel(sites.stream().filter(Site::isUnfinished).toList(), action);
  }

  private static List<OwnedDatabase> databases(List<Site> sites) {
    return sites.stream().map(Site::database).toList();
  }

  @Override
  public Optional<Prepared> prepare(Consumer<Plan> consent) {
    if (!all().stream().allMatch(Site::isUnfinished)) {
      throw Problem.failure(
          Reason.NameReused,
          "Another move of this name has finished on one of these databases. Give this one a new"
              + " name.");
    }
    routing.check();
    Course course =
        wished.undoneWork().isEmpty()
            ? wished
            : new Homecoming(targets, wished, controls.get()).course();
    String sharding = MovePlan.digest(course.to().sharding());
    requireAsPlanned(sharding);
    OwnedDatabase first = sources.get(0).database();
    List<String> names = Layout.namesOn(first, course);
    Bounds.requireTables(names.size());
    claim(course, names);
    if (course.reverts()) {
      databases(sources).forEach(source -> Homecoming.requireNoLaterTable(source, course));
    }
    Layout layout = readLayout(course);
    TenantPreconditions.check(first, layout, course, controls.get());
    Extras extras = Extras.read(databases(sources), layout, course);
    TargetDependencies dependencies =
        new TargetDependencies(sources, targets, course, layout, extras);
    dependencies.checkPlanned();
    consent.accept(
        new MovePlan(layout, course)
            .write(extras, databases(all()), controls.get().approval().allowUnsafe()));
    ReferenceTables references = new ReferenceTables(databases(sources), layout);
    references.requireEqual();
    Scope.inParallel(
        targets,
        target -> new TargetTables(target, course).prepare(first, layout, extras, sharding));
    dependencies.checkPrepared();
    Scope.inParallel(sources, source -> new SourceTables(source, course).prepare(layout, sharding));
    Map<OwnedDatabase, Tables> related =
        databases(sources).stream().collect(toMap(source -> source, Tables::new));
    Watches watches = new Watches(layout, sources.size());
    return Optional.of(
        new Prepared(
            databases(sources),
            transfers(layout, course),
            targets.stream()
                .flatMap(target -> new TargetTables(target, course).describe(layout).stream())
                .toList(),
            databases(sources).stream()
                .collect(
                    toMap(
                        source -> source,
                        source -> watches.onSource(source, requireNonNull(related.get(source))))),
            databases(targets).stream().collect(toMap(target -> target, watches::onTarget)),
            course.reverts() ? Homecoming.since(sources) : Map.of(),
            () -> {
              requireAsPlanned(sharding);
              sources.forEach(source -> new SourceTables(source, course).requireNoNewTable(layout));
              related.values().forEach(Tables::requireUnchanged);
            },
            new FenceCutover(
                sources, targets, references, dependencies, routing, traffic, controls)));
  }

  private void claim(Course course, List<String> names) {
    UnaryOperator<String> fold = sources.get(0).database().server()::fold;
    List<String> arriving = names.stream().map(name -> course.arrivesAs(name, fold)).toList();
    databases(sources).forEach(source -> source.ledger().claim(names));
    databases(targets)
        .forEach(
            target -> target.ledger().claim(arriving.stream().map(target.server()::fold).toList()));
  }

  private List<TableTransfer> transfers(Layout layout, Course course) {
    boolean allowUnsafe = controls.get().approval().allowUnsafe();
    OwnedDatabase first = targets.get(0).database();
    List<TableTransfer> transfers = new ArrayList<>();
    Map<String, Long> listed =
        targets.stream()
            .flatMap(target -> target.journal().arrivals().stream())
            .filter(arrival -> arrival.holding() == MoveJournal.Holding.LISTED)
            .collect(groupingBy(MoveJournal.Arrival::waitsAs, counting()));
    for (Layout.Item item : layout.items()) {
      long sharing = listed.getOrDefault(item.waitsAs(), 0L);
      if (sharing != 0 && sharing != targets.size()) {
        throw Problem.failure(
            Reason.TargetNotEmpty,
            "Reference table %s holds rows on some targets and not on others. Make them alike, then raise attempt."
                .formatted(item.waitsAs()));
      }
      transfers.add(
          sharing == 0
              ? new RemoteTransfer(item, databases(sources), databases(targets), allowUnsafe)
              : new SharedTransfer(
                  item,
                  layout.on(first, item),
                  databases(sources),
                  targets,
                  course.cargo().leniency(item.name(), sources.get(0).database().server()::fold),
                  allowUnsafe));
    }
    return transfers;
  }

  private void requireAsPlanned(String sharding) {
    Scope.inParallel(
        all().stream().filter(site -> site.stage() == Ledger.Stage.PREPARED).toList(),
        site -> {
          if (!site.journal().sharding().equals(sharding)) {
            throw Problem.stall(
                Reason.KeyspaceChanged,
                "The target Keyspace's sharding has changed since the move began. Restore it, or"
                    + " cancel the move.");
          }
          site.requireDefinitions();
        });
  }

  /** A table that cannot be moved fails a move only before it has copied anything. */
  private Layout readLayout(Course course) {
    try {
      Layout layout =
          Layout.read(databases(sources), course, targets.get(0).database().server()::fold);
      UnaryOperator<String> fold = sources.get(0).database().server()::fold;
      layout.names().forEach(name -> requireStoredAlike(course.arrivesAs(name, fold)));
      return layout;
    } catch (Problem e) {
      throw all().stream().allMatch(site -> site.stage() == Ledger.Stage.PREPARED)
          ? Problem.stall(e.reason(), e.getMessage())
          : e;
    }
  }

  /** A table has one name for all targets, and one that stores another would seem to lack it. */
  private void requireStoredAlike(String table) {
    if (databases(targets).stream().map(target -> target.server().fold(table)).distinct().count()
        > 1) {
      throw Problem.failure(
          Reason.UnsupportedTable,
          "The targets differ in lower_case_table_names, so only some would store table %s in lower case. Use targets that agree, or give it a lower-case name under tables.rename."
              .formatted(table));
    }
  }

  @Override
  public void discard() {
    eachUnfinished(
        all(),
        site -> {
          try (Session session = site.database().ddlSession()) {
            DdlTimer.dropScratchTables(site.database(), session);
          }
        });
    eachUnfinished(sources, source -> new SourceTables(source, wished).discard());
    Scope.inParallel(targets, target -> new TargetTables(target, wished).discard());
  }
}
