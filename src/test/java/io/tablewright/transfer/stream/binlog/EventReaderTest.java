package io.tablewright.transfer.stream.binlog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Table;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.watch.KeyWatch;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.TableWatch;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Records a real server's events, changes or adds some, and passes them to the reader. */
@Tag("server")
class EventReaderTest {
  private static final int XID = 16;
  private static final int WRITE_ROWS = 30;

  @AutoClose private final TestDatabase test = MySqlServer.shared(Version.DEFAULT).createDatabase();

  @AutoClose
  private final OwnedDatabase database =
      OwnedDatabase.open(test.endpoint(), new WorkId("Test", "test", "events", ""));

  private final List<PendingChange> changes = new ArrayList<>();
  private final List<BinlogPosition> positions = new ArrayList<>();
  private List<TableWatch> watches;
  private BinlogPosition start;

  @BeforeEach
  void createTable() {
    test.execute("CREATE TABLE item (id INT PRIMARY KEY, body LONGBLOB)");
    Table table = database.read(session -> new Catalog(session).table(database.table("item")));
    watches = List.of(new KeyWatch(0, table.name(), table.requireKey().columns()));
    start = database.read(BinlogPosition::head);
  }

  /**
   * The stream's first two events, and then those of one INSERT from its table map to its commit.
   */
  private List<byte[]> recordInsert(int bytes) {
    test.execute("INSERT INTO item VALUES (7, REPEAT('x', %d))".formatted(bytes));
    List<byte[]> events = new ArrayList<>();
    assertThatThrownBy(
            () ->
                new BinlogConnection(test.endpoint(), database.server().boot(), start)
                    .run(
                        packets -> {
                          while (events.size() < 3 || events.get(events.size() - 1)[4] != XID) {
                            packets.nextEvent();
                            byte[] event = packets.readAllBytes();
                            // Other tests write to this server too.
                            if (events.size() != 2
                                || (event[4] == 19
                                    && new String(event, ISO_8859_1)
                                        .contains(test.name() + "\0\4item"))) {
                              events.add(event);
                            }
                          }
                          throw new EOFException("recorded");
                        }))
        .hasMessage("recorded");
    return events;
  }

  /** Returns the exception with which the reader stops. */
  private Throwable replay(List<byte[]> events) {
    ByteArrayOutputStream packets = new ByteArrayOutputStream();
    for (byte[] event : events) {
      packets.writeBytes(
          ByteBuffer.allocate(5).order(ByteOrder.LITTLE_ENDIAN).putInt(event.length + 1).array());
      packets.writeBytes(event);
    }
    changes.clear();
    positions.clear();
    EventReader reader =
        new EventReader(
            database,
            watches,
            new StatementClassifier(database, watches),
            start,
            false,
            changes::add,
            positions::add);
    return catchThrowable(
        () -> reader.readAll(new PacketStream(new ByteArrayInputStream(packets.toByteArray()))));
  }

  private static List<byte[]> withFlippedBit(List<byte[]> events, int event, int offset) {
    List<byte[]> damaged = new ArrayList<>(events);
    damaged.set(event, events.get(event).clone());
    damaged.get(event)[offset] ^= 1;
    return damaged;
  }

  @Test
  void aFlippedBitAnywhereInARowEventStopsTheReaderBeforeTheEventHasAnEffect() {
    List<byte[]> events = recordInsert(10);
    assertThat(replay(events)).isInstanceOf(EOFException.class);
    assertThat(changes).singleElement().isInstanceOf(PendingChange.Sync.class);
    assertThat(positions).hasSize(1);
    assertThat(events.get(3)[4]).isEqualTo((byte) WRITE_ROWS);
    for (int offset = 0; offset < events.get(3).length; offset++) {
      // With a wrong length, the event ends before its checksum does.
      boolean inLength = offset >= 9 && offset < 13;
      assertThat(replay(withFlippedBit(events, 3, offset)))
          .as("byte %d", offset)
          .isInstanceOf(inLength ? IOException.class : PacketStream.DamagedEventException.class);
      assertThat(positions).isEmpty();
      if (!inLength) {
        assertThat(changes).isEmpty();
      }
    }
    assertThat(replay(withFlippedBit(events, 1, 30)))
        .isInstanceOf(PacketStream.DamagedEventException.class);
  }

  @Test
  void thePositionNeverPassesADamagedEventThatIsTooLargeToBuffer() {
    List<byte[]> events = recordInsert(1 << 20);
    assertThat(replay(events)).isInstanceOf(EOFException.class);
    assertThat(positions).hasSize(1);
    for (int offset : List.of(19, 29, 33, 37, 500_000, events.get(3).length - 1)) {
      assertThat(replay(withFlippedBit(events, 3, offset)))
          .isInstanceOf(PacketStream.DamagedEventException.class);
      assertThat(positions).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({"100, 128, 0", "101, 128, 0", "100, 0, 1"})
  void anUnknownEventCausesAResyncUnlessItIsFlaggedAsIgnorable(byte type, short flags, int resyncs)
      throws IOException {
    ByteBuffer event = ByteBuffer.allocate(40).order(ByteOrder.LITTLE_ENDIAN);
    event.put(4, type).putInt(9, 40).putShort(17, flags);
    CRC32 crc = new CRC32();
    crc.update(event.array(), 0, 36);
    List<byte[]> events = recordInsert(10);
    events.add(3, event.putInt(36, (int) crc.getValue()).array());
    assertThat(replay(events)).isInstanceOf(EOFException.class);
    assertThat(changes).filteredOn(PendingChange.Resync.class::isInstance).hasSize(resyncs);
    assertThat(changes).filteredOn(PendingChange.Sync.class::isInstance).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "INSERT INTO mysql.rds_heartbeat2(id, value) values (1,1700000000000) ON DUPLICATE KEY"
            + " UPDATE value = 1700000000000",
        "INSERT INTO `mysql`.`rds_sysinfo`(name, value) values ('key', NOW())",
        "DELETE FROM mysql.rds_sysinfo where name = 'innodb_txn_key'",
        "DELETE FROM rds_monitor",
        "UPDATE mysql.rds_replication_status SET action = 'item'"
      })
  void writesOfRdsToItsOwnTablesAreSkipped(String sql) {
    assertThat(new StatementClassifier(database, watches).classify("mysql", sql, false)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "INSERT INTO rds_heartbeat2 VALUES (1, 'secret')",
        "INSERT INTO mysql.rds_heartbeat2 VALUES (1, bump())",
        "INSERT INTO mysql.rds_heartbeat2 VALUES (1, `now`())",
        "INSERT INTO mysql.rds_heartbeat2 VALUES (1, shop.now())",
        "INSERT INTO mysql.rds_heartbeat2 SELECT * FROM some_view",
        "UPDATE mysql.rds_heartbeat2, some_view SET n = 1",
        "UPDATE mysql.rds_heartbeat2 h JOIN some_view SET n = 1",
        "DELETE FROM mysql.rds_sysinfo, v USING v JOIN w"
      })
  void aStatementThatCouldReachAnotherTableCausesAResyncThatNamesTheGrant(String sql) {
    assertThat(new StatementClassifier(database, watches).classify("shop", sql, false))
        .singleElement()
        .asString()
        .contains(sql.substring(0, 6) + " in statement format", "SELECT, TRIGGER ON *.*")
        .doesNotContain("secret");
  }
}
