package io.tablewright.transfer.stream.binlog;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Table;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.RandomType;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.stream.BinlogStream;
import io.tablewright.transfer.stream.ChangeBacklog;
import io.tablewright.transfer.watch.KeyWatch;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.TableWatch;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A key decoded from a real server's binlog must equal the key that a SELECT returns, and must find
 * its row.
 */
@Tag("server")
class KeyDecoderTest {
  private static final List<RandomType> EXTREME_DATES =
      List.of(
          new RandomType(
              "DATE",
              true,
              r ->
                  RandomType.pick(
                      r,
                      "'0000-00-00'",
                      "'2019-05-00'",
                      "'2019-02-31'",
                      "'0001-01-01'",
                      "'1582-10-10'")),
          new RandomType(
              "DATETIME(1)",
              true,
              r ->
                  RandomType.pick(
                      r, "'0000-00-00'", "'2019-00-00 01:02:03.4'", "'9999-12-31 23:59:59.9'")),
          new RandomType(
              "TIMESTAMP(2)",
              true,
              r ->
                  RandomType.pick(
                      r, "'0000-00-00'", "'1970-01-01 00:00:01'", "'2038-01-19 03:14:07.99'")),
          new RandomType(
              "TIME(6)",
              true,
              r ->
                  RandomType.pick(
                      r, "'-838:59:59'", "'838:59:59'", "'-00:00:00.000001'", "'-00:00:01'", "0")));

  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  void decodedKeysEqualTheKeysThatSelectReturns(Version version) {
    Random random = new Random(Long.getLong("seed", 1));
    List<RandomType> types =
        Stream.concat(
                EXTREME_DATES.stream(),
                Stream.generate(() -> RandomType.indexable(random))
                    .limit(Integer.getInteger("keyTypes", Sample.count(30, 120))))
            .toList();
    // On a shared server, another test's CREATE DATABASE would add to the changes.
    try (MySqlServer server = MySqlServer.start(version);
        TestDatabase test = server.createDatabase();
        OwnedDatabase database =
            OwnedDatabase.open(test.endpoint(), new WorkId("Test", "test", "keys", ""));
        Session session = database.session()) {
      database.ledger().takeOver();
      StringBuilder rows =
          new StringBuilder("SET sql_mode = 'ALLOW_INVALID_DATES', time_zone = '+00:00'");
      List<Table> tables = new ArrayList<>();
      for (RandomType type : types) {
        // The key's offset in the row image depends on the size of the column before it.
        RandomType before = RandomType.any(random);
        String name = "t" + tables.size();
        session.execute(
            "CREATE TABLE %s (b %s, k %s NOT NULL, PRIMARY KEY (k%s))"
                .formatted(name, before.sql(), type.sql(), RandomType.pick(random, "", " DESC")));
        tables.add(new Catalog(session).table(database.table(name)));
        rows.append(
            Stream.generate(
                    () ->
                        "("
                            + before.value().apply(random)
                            + ", "
                            + type.value().apply(random)
                            + ")")
                .limit(12)
                .collect(joining(", ", "; INSERT IGNORE INTO " + name + " VALUES ", "")));
      }
      Set<PendingChange> logged = readBinlog(database, tables, () -> test.execute(rows.toString()));
      int total = 0;
      for (int i = 0; i < tables.size(); i++) {
        total += checkTable(session, tables.get(i), i, logged);
      }
      assertThat(logged).hasSize(total);
    }
  }

  private static Set<PendingChange> readBinlog(
      OwnedDatabase database, List<Table> tables, Runnable write) {
    BinlogPosition start = database.read(BinlogPosition::head);
    ChangeBacklog changes = new ChangeBacklog(List.of(start));
    List<TableWatch> watches =
        IntStream.range(0, tables.size())
            .<TableWatch>mapToObj(
                i -> new KeyWatch(i, tables.get(i).name(), tables.get(i).requireKey().columns()))
            .toList();
    BinlogStream stream = new BinlogStream(0, database, watches, start, changes, false);
    CompletableFuture.runAsync(stream::run, task -> new Thread(task).start());
    try {
      write.run();
      assertThat(changes.awaitMarkers(List.of(stream.mark()), Duration.ofSeconds(60))).isTrue();
      return changes.seal().changes();
    } finally {
      stream.disconnect();
    }
  }

  private static int checkTable(
      Session session, Table table, int index, Set<PendingChange> logged) {
    KeyShape shape = KeyShape.of(table.requireKey());
    String type = table.requireKey().columns().get(0).definition();
    Function<String, List<Key>> where =
        condition ->
            session.query(
                "SELECT %s FROM %s FORCE INDEX (PRIMARY) WHERE %s ORDER BY %s"
                    .formatted(
                        shape.selectExpression(), table.name().sql(), condition, shape.orderBy()),
                row -> shape.parse(row.text(0)));
    List<Key> keys = where.apply("TRUE");
    assertThat(keys).isNotEmpty();
    assertThat(
            logged.stream()
                .filter(
                    change -> change instanceof PendingChange.Sync sync && sync.table() == index)
                .map(change -> ((PendingChange.Sync) change).key()))
        .as(type)
        .containsExactlyInAnyOrderElementsOf(keys);
    assertThat(where.apply(shape.in(keys))).as(type).isEqualTo(keys);
    for (int i = 0; i < keys.size(); i++) {
      Key key = keys.get(i);
      assertThat(where.apply(shape.in(List.of(key))))
          .as("%s is %s", type, key)
          .containsExactly(key);
      assertThat(where.apply(shape.upTo(key)))
          .as("%s up to %s", type, key)
          .isEqualTo(keys.subList(0, i + 1));
      assertThat(where.apply(shape.after(key)))
          .as("%s after %s", type, key)
          .isEqualTo(keys.subList(i + 1, keys.size()));
    }
    return keys.size();
  }
}
