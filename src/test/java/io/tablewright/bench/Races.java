package io.tablewright.bench;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Everything that dev/bench can measure. */
final class Races {
  private static final String KEPT = "copy: {deferIndexes: Never}";
  private static final Contender OURS = Ours.migration("Tablewright", "");
  private static final int BATCH = 1_000;

  private Races() {}

  static List<Race> all(int rows) {
    return Stream.of(onOrders(Subject.orders(rows)), onOtherTables(rows), atExtremes(rows))
        .flatMap(List::stream)
        .toList();
  }

  private static List<Race> onOrders(Subject orders) {
    return List.of(
        Race.of(
            "writes",
            "Migration under 200 writes a second",
            3,
            orders,
            PacedWriter::start,
            OURS,
            Ours.migration("Tablewright, indexes kept", KEPT),
            Peers.spirit(),
            Peers.ghost(),
            Peers.percona()),
        Race.of(
            "idle",
            "Migration, idle",
            3,
            orders,
            Traffic.NONE,
            Peers.floor(),
            OURS,
            Peers.spirit(),
            Peers.ghost(),
            Peers.percona()),
        Race.of(
            "move",
            "Move to another server, idle",
            3,
            orders,
            Traffic.NONE,
            Ours.move("Tablewright, indexes deferred", 1, true, ""),
            Peers.spiritMove(true, true),
            Ours.move("Tablewright, indexes kept", 1, true, KEPT),
            Peers.spiritMove(false, true),
            Ours.move("Tablewright, deferred, local_infile off", 1, false, ""),
            Ours.move("Tablewright, deferred, split 1→2", 2, true, "")));
  }

  private static List<Race> onOtherTables(int rows) {
    return List.of(
        underWrites("A random 16-byte key", Subject.events(rows)),
        underWrites("A composite text key", Subject.files(rows)),
        underWrites("Wide JSON and BLOB rows", Subject.documents(rows / 10)));
  }

  private static Race underWrites(String title, Subject subject) {
    return Race.of(
        subject.table(),
        title + ", under writes",
        1,
        subject,
        PacedWriter::start,
        OURS,
        Peers.spirit(),
        Peers.ghost());
  }

  private static List<Race> atExtremes(int rows) {
    Consumer<Rig> backlog = Races::writeBacklog;
    return List.of(
        Race.of("small", "A table of 100 rows", 3, Subject.orders(100), Traffic.NONE, OURS),
        Race.of(
            "stall",
            "A move of 20 small tables, idle",
            5,
            Subject.orders(100),
            Traffic.NONE,
            Ours.movingTables(20)),
        Race.of(
            "plan",
            "Planning a declared schema of 1,000 tables",
            1,
            Subject.orders(100),
            Traffic.NONE,
            Ours.planning("Tablewright, all exist", 1_000, true),
            Ours.planning("Tablewright, none exists", 1_000, false)),
        Race.of(
            "tables",
            "Small tables, from 4 shards to 16",
            1,
            Subject.orders(100),
            Traffic.NONE,
            Ours.resharding(100),
            Ours.resharding(1_000)),
        Race.of(
            "sysbench",
            "Under sysbench oltp_write_only",
            1,
            Sysbench.table(rows / 2),
            Sysbench::start,
            new Contender(OURS.name(), "sysbench", OURS.prepare())),
        new Race(
            "backlog",
            "Catching up on changes to half of the rows",
            1,
            Stream.of(Ours.behind(backlog), Peers.ghostBehind(backlog))
                .map(
                    contender -> new Race.Entrant(contender, Subject.orders(rows), Traffic.NONE, 2))
                .toList()),
        new Race(
            "large",
            "Ten times the rows, idle",
            1,
            Stream.of(rows, 10 * rows)
                .map(
                    count ->
                        new Race.Entrant(
                            Ours.migration(
                                String.format(Locale.ROOT, "Tablewright, %,d rows", count), ""),
                            Subject.orders(count),
                            Traffic.NONE,
                            count))
                .toList()));
  }

  /** Updates every second row, a thousand in each transaction and in no order. */
  private static void writeBacklog(Rig rig) {
    List<Integer> starts =
        IntStream.range(0, rig.subject().rows() / (2 * BATCH)).boxed().collect(Collectors.toList());
    Collections.shuffle(starts, new Random(1));
    List<String> updates =
        starts.stream()
            .map(
                start ->
                    "UPDATE orders SET amount = amount + 1 WHERE id > %d AND id <= %d AND id %% 2 = 0"
                        .formatted(2 * BATCH * start, 2 * BATCH * (start + 1)))
            .toList();
    rig.source().execute(String.join(";", updates));
    updates.forEach(rig::record);
  }
}
