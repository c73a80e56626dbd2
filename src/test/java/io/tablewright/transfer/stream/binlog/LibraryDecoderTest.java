package io.tablewright.transfer.stream.binlog;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.shyiko.mysql.binlog.BinaryLogClient;
import com.github.shyiko.mysql.binlog.event.DeleteRowsEventData;
import com.github.shyiko.mysql.binlog.event.EventData;
import com.github.shyiko.mysql.binlog.event.TableMapEventData;
import com.github.shyiko.mysql.binlog.event.UpdateRowsEventData;
import com.github.shyiko.mysql.binlog.event.WriteRowsEventData;
import com.github.shyiko.mysql.binlog.event.deserialization.EventDeserializer;
import com.github.shyiko.mysql.binlog.event.deserialization.EventDeserializer.CompatibilityMode;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.RandomType;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.stream.BinlogStreams;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.RowImage;
import io.tablewright.transfer.watch.TableWatch;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Our decoder and the binlog library's must find the same values in the same row images. The
 * library decodes a negative TIME and dates before 1583 wrongly, so the times here are positive,
 * and {@link KeyDecoderTest} alone judges those values.
 */
@Tag("server")
class LibraryDecoderTest {
  private static final String NOT_COMPARED = "not compared";

  /** Records each image of a table's rows, with an absent or NULL value as an empty Optional. */
  private record Recorder(Table definition, List<List<Optional<Key>>> images)
      implements TableWatch {
    @Override
    public TableName table() {
      return definition.name();
    }

    @Override
    public List<Column> columns() {
      return definition.columns();
    }

    @Override
    public void onRowChange(RowImage before, RowImage after, Consumer<PendingChange> sink) {
      Stream.of(before, after)
          .filter(Objects::nonNull)
          .forEach(
              image ->
                  images.add(
                      columns().stream()
                          .filter(column -> image.hasAll(List.of(column)))
                          .map(column -> image.key(List.of(column)))
                          .toList()));
    }
  }

  /** One image as the library gives it: the values of the included columns. */
  private record LibraryImage(BitSet included, List<Serializable> values) {}

  /** The library fails on the metadata in some of 8.0.15's table map events. */
  static Stream<Version> versions() {
    return MySqlServer.supportedVersions().stream().filter(version -> version != Version.V8_0_15);
  }

  @ParameterizedTest
  @MethodSource("versions")
  void bothDecodersAgreeOnRandomTables(Version version) throws Exception {
    Random random = new Random(Long.getLong("seed", 1));
    // On a shared server, another test's CREATE DATABASE would add to the changes.
    try (MySqlServer server = MySqlServer.start(version);
        TestDatabase test = server.createDatabase();
        OwnedDatabase database =
            OwnedDatabase.open(test.endpoint(), new WorkId("Test", "test", "decoders", ""));
        Session session = database.session()) {
      database.ledger().takeOver();
      List<Recorder> recorders = new ArrayList<>();
      List<String> writes = new ArrayList<>(List.of("SET sql_mode = '', time_zone = '+00:00'"));
      for (int i = 0; i < Sample.count(15, 150); i++) {
        createTable(session, "t" + i, random, writes);
        recorders.add(
            new Recorder(new Catalog(session).table(database.table("t" + i)), new ArrayList<>()));
      }
      test.execute("CREATE TABLE done (id INT PRIMARY KEY)");
      BinlogPosition start = BinlogPosition.head(session);
      test.execute(String.join(";", writes) + "; INSERT INTO done VALUES (1)");

      BinlogStreams streams =
          BinlogStreams.of(
              List.of(database), _database -> List.copyOf(recorders), List.of(start), false);
      streams.start(task -> CompletableFuture.runAsync(task, each -> new Thread(each).start()));
      try {
        assertThat(streams.catchUp(Duration.ofSeconds(60))).isTrue();
      } finally {
        streams.disconnect();
      }
      assertThat(streams.changes().seal().changes()).isEmpty();
      Map<String, List<LibraryImage>> expected = readWithLibrary(test, start);
      recorders.forEach(recorder -> compare(recorder, expected.get(recorder.table().table())));
    }
  }

  private static void createTable(
      Session session, String name, Random random, List<String> writes) {
    List<RandomType> types =
        Stream.generate(() -> RandomType.any(random)).limit(1 + random.nextInt(20)).toList();
    session.execute(
        IntStream.range(0, types.size())
            .mapToObj(i -> "c%d %s NULL".formatted(i, types.get(i).sql()))
            .collect(joining(", ", "CREATE TABLE " + name + " (id INT PRIMARY KEY, ", ")")));
    Function<RandomType, String> value =
        type ->
            random.nextInt(6) == 0
                ? "NULL"
                : type.value().apply(random).replaceFirst("^'-(?=\\d+:)", "'");
    writes.add("SET binlog_row_image = " + RandomType.pick(random, "FULL", "MINIMAL", "NOBLOB"));
    writes.add(
        IntStream.range(0, 8)
            .mapToObj(id -> types.stream().map(value).collect(joining(", ", "(" + id + ", ", ")")))
            .collect(joining(", ", "INSERT INTO " + name + " VALUES ", "")));
    int changed = random.nextInt(types.size());
    writes.add(
        "UPDATE %s SET id = id + 10, c%d = %s WHERE id < 5"
            .formatted(name, changed, value.apply(types.get(changed))));
    writes.add("DELETE FROM " + name);
  }

  private static Map<String, List<LibraryImage>> readWithLibrary(
      TestDatabase test, BinlogPosition start) throws Exception {
    BinaryLogClient client =
        new BinaryLogClient(
            MySqlServer.HOST, test.server().port(), test.name(), MySqlServer.PASSWORD);
    EventDeserializer deserializer = new EventDeserializer();
    deserializer.setCompatibilityMode(
        CompatibilityMode.CHAR_AND_BINARY_AS_BYTE_ARRAY,
        CompatibilityMode.DATE_AND_TIME_AS_LONG_MICRO);
    client.setEventDeserializer(deserializer);
    client.setBinlogFilename(start.file());
    client.setBinlogPosition(start.offset());
    client.setKeepAlive(false);
    CompletableFuture<Void> done = new CompletableFuture<>();
    client.registerLifecycleListener(
        new BinaryLogClient.AbstractLifecycleListener() {
          @Override
          public void onCommunicationFailure(BinaryLogClient _client, Exception cause) {
            done.completeExceptionally(cause);
          }

          @Override
          public void onEventDeserializationFailure(BinaryLogClient _client, Exception cause) {
            done.completeExceptionally(cause);
          }
        });
    Map<Long, String> tables = new HashMap<>();
    Map<String, List<LibraryImage>> images = new ConcurrentHashMap<>();
    client.registerEventListener(
        event -> {
          EventData data = event.getData();
          Function<Long, List<LibraryImage>> of =
              id -> images.computeIfAbsent(tables.getOrDefault(id, ""), _name -> new ArrayList<>());
          if (data instanceof TableMapEventData map && map.getDatabase().equals(test.name())) {
            tables.put(map.getTableId(), map.getTable());
            if (map.getTable().equals("done")) {
              done.complete(null);
            }
          } else if (data instanceof WriteRowsEventData rows) {
            rows.getRows()
                .forEach(
                    row ->
                        of.apply(rows.getTableId())
                            .add(new LibraryImage(rows.getIncludedColumns(), Arrays.asList(row))));
          } else if (data instanceof DeleteRowsEventData rows) {
            rows.getRows()
                .forEach(
                    row ->
                        of.apply(rows.getTableId())
                            .add(new LibraryImage(rows.getIncludedColumns(), Arrays.asList(row))));
          } else if (data instanceof UpdateRowsEventData rows) {
            for (Map.Entry<Serializable[], Serializable[]> row : rows.getRows()) {
              of.apply(rows.getTableId())
                  .add(
                      new LibraryImage(
                          rows.getIncludedColumnsBeforeUpdate(), Arrays.asList(row.getKey())));
              of.apply(rows.getTableId())
                  .add(new LibraryImage(rows.getIncludedColumns(), Arrays.asList(row.getValue())));
            }
          }
        });
    client.connect(30_000);
    try {
      done.get(60, TimeUnit.SECONDS);
    } finally {
      client.disconnect();
    }
    return images;
  }

  private static void compare(Recorder ours, List<LibraryImage> theirs) {
    assertThat(ours.images()).hasSize(8 + 2 * 5 + 8).hasSameSizeAs(theirs);
    for (int row = 0; row < theirs.size(); row++) {
      List<Column> columns =
          theirs.get(row).included().stream().mapToObj(ours.columns()::get).toList();
      assertThat(ours.images().get(row)).hasSameSizeAs(columns);
      for (int i = 0; i < columns.size(); i++) {
        ColumnType type = columns.get(i).type();
        Optional<Key> decoded = ours.images().get(row).get(i);
        Optional<String> expected =
            Optional.ofNullable(theirs.get(row).values().get(i)).map(value -> text(value, type));
        if (expected.equals(Optional.of(NOT_COMPARED))) {
          assertThat(decoded).isPresent();
        } else {
          assertThat(decoded)
              .as("%s in image %d of %s", type.sql(), row, ours.table())
              .isEqualTo(expected.map(text -> Key.of(List.of(text))));
        }
      }
    }
  }

  /** The library's value in the form of our keys. It knows neither signedness nor padding. */
  private static String text(Serializable value, ColumnType type) {
    return switch (type.family()) {
      case INTEGER -> {
        BigInteger number = BigInteger.valueOf(((Number) value).longValue());
        yield (type.unsigned() ? number.mod(BigInteger.TWO.pow(8 * type.integerBytes())) : number)
            .toString();
      }
      case ENUM, SET -> Long.toUnsignedString(((Number) value).longValue());
      case BIT -> Long.toUnsignedString(Arrays.copyOf(((BitSet) value).toLongArray(), 1)[0]);
      case FLOAT -> Double.toString(((Number) value).doubleValue());
      case DECIMAL -> ((BigDecimal) value).toPlainString();
      case YEAR -> value.equals(1900) ? "0" : value.toString();
      case TIMESTAMP -> (Long) value / 1_000_000 + fraction((Long) value, type);
      case TIME -> {
        long seconds = (Long) value / 1_000_000;
        yield "%02d:%02d:%02d".formatted(seconds / 3600, seconds / 60 % 60, seconds % 60)
            + fraction((Long) value, type);
      }
      case DATE, DATETIME -> {
        LocalDateTime time =
            LocalDateTime.ofEpochSecond(Math.floorDiv((Long) value, 1_000_000), 0, ZoneOffset.UTC);
        yield time.getYear() <= 1583
            ? NOT_COMPARED
            : type.family() == TypeFamily.DATE
                ? "%tF".formatted(time)
                : "%1$tF %1$tT".formatted(time) + fraction((Long) value, type);
      }
      case BINARY ->
          HexFormat.of()
              .formatHex(
                  type.name().equals("binary")
                      ? Arrays.copyOf((byte[]) value, (int) type.bytes())
                      : (byte[]) value);
      case TEXT, JSON, GEOMETRY -> HexFormat.of().formatHex((byte[]) value);
    };
  }

  private static String fraction(long micros, ColumnType type) {
    return type.scale() == 0
        ? ""
        : ".%06d".formatted(Math.floorMod(micros, 1_000_000)).substring(0, 1 + type.scale());
  }
}
