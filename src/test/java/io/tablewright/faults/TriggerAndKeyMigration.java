package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** A scenario that migrates a table with triggers, and with foreign keys to and from it. */
record TriggerAndKeyMigration(
    TestDatabase database, Writer writer, List<Object> triggersAndForeignKeys)
    implements FaultScenario {
  private static final int REFUSED_BY_TRIGGER = 1644;
  private static final int NO_PARENT = 1452;
  private static final int NO_PARENT_UNNAMED = 1216;

  static TriggerAndKeyMigration on(MySqlServer server, int rows) {
    TestDatabase database = server.createDatabase();
    database.execute(
        """
        CREATE TABLE customers (id INT PRIMARY KEY);
        INSERT INTO customers
          WITH RECURSIVE n (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id <= %d)
          SELECT id FROM n;
        CREATE TABLE orders (%s, CONSTRAINT placed_by FOREIGN KEY (customer_id) REFERENCES customers (id));
        CREATE TABLE items (id INT PRIMARY KEY, order_id INT NOT NULL,
          CONSTRAINT part_of FOREIGN KEY (order_id) REFERENCES orders (id) ON DELETE CASCADE);
        CREATE TABLE audit (id INT AUTO_INCREMENT PRIMARY KEY, order_id INT NOT NULL)\
        """
            .formatted(Writer.CUSTOMERS, Writer.COLUMNS));
    Writer writer = Writer.on(database, "orders").seed(rows);
    // Both kinds of trigger body: a simple one ends a batch of the swap, and BEGIN … END does not.
    String trigger = "CREATE TRIGGER %s ON orders FOR EACH ROW %s";
    database.execute(
        trigger.formatted("placed AFTER INSERT", "INSERT INTO audit (order_id) VALUES (NEW.id)"));
    database.execute(
        trigger.formatted(
            "amended AFTER UPDATE", "BEGIN INSERT INTO audit (order_id) VALUES (NEW.id); END"));
    database.execute(
        trigger.formatted("removed BEFORE DELETE", "INSERT INTO audit (order_id) VALUES (OLD.id)"));
    return new TriggerAndKeyMigration(database, writer, triggersAndForeignKeys(database));
  }

  private static List<Object> triggersAndForeignKeys(TestDatabase database) {
    return List.of(
        database.query(
            """
            SELECT TRIGGER_NAME, EVENT_OBJECT_TABLE, ACTION_TIMING, EVENT_MANIPULATION, DEFINER, ACTION_STATEMENT
            FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() ORDER BY 1\
            """),
        database.query(
            """
            SELECT CONSTRAINT_NAME, TABLE_NAME, UNIQUE_CONSTRAINT_SCHEMA, REFERENCED_TABLE_NAME, DELETE_RULE
            FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE() ORDER BY 1\
            """));
  }

  @Override
  public Job job(FaultProxy network) {
    return MigrationJob.of(
        "test",
        "widen",
        Topology.single(network.endpoint(database)),
        "ALTER TABLE orders MODIFY revision BIGINT NOT NULL, ADD COLUMN added INT",
        Strategy.Copy);
  }

  @Override
  public List<TestDatabase> databases() {
    return List.of(database);
  }

  /** Writes, and also checks each foreign key in a transaction that is rolled back. */
  @Override
  public void useApplication() {
    writer.write(6);
    try (Connection connection = database.connect()) {
      connection.setAutoCommit(false);
      assertRefused(
          connection, "INSERT INTO orders (id, customer_id, revision) VALUES (-1, -1, 0)");
      assertRefused(connection, "INSERT INTO items VALUES (1, -1)");
      insertAndDeleteAnOrder(connection);
      connection.rollback();
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  private static void insertAndDeleteAnOrder(Connection connection) {
    try {
      int customer = Writer.CUSTOMERS + 1;
      Jdbc.execute(
          connection,
          "INSERT INTO orders (id, customer_id, revision) VALUES (-2, %d, 0)".formatted(customer));
      Jdbc.execute(connection, "INSERT INTO items VALUES (2, -2)");
      assertThatThrownBy(
              () -> Jdbc.execute(connection, "DELETE FROM customers WHERE id = " + customer))
          .isInstanceOf(Jdbc.Failure.class);
      Jdbc.execute(connection, "DELETE FROM orders WHERE id = -2");
      assertThat(Jdbc.query(connection, "SELECT * FROM items"))
          .as("items after a cascade")
          .isEmpty();
    } catch (Jdbc.Failure e) {
      assertThat(e.code()).as(e.getMessage()).isEqualTo(REFUSED_BY_TRIGGER);
    }
  }

  private static void assertRefused(Connection connection, String statement) {
    assertThatThrownBy(() -> Jdbc.execute(connection, statement), statement)
        .isInstanceOfSatisfying(
            Jdbc.Failure.class,
            e -> assertThat(e.code()).isIn(NO_PARENT, NO_PARENT_UNNAMED, REFUSED_BY_TRIGGER));
  }

  @Override
  public void assertDone() {
    writer.stop();
    assertAcceptsWrites();
    useApplication();
    writer.assertMatches(database);
    assertThat(database.value("SELECT COUNT(*) FROM audit"))
        .as("one firing for each acknowledged change")
        .isEqualTo(String.valueOf(writer.changes()));
    assertThat(triggersAndForeignKeys(database)).isEqualTo(triggersAndForeignKeys);
    assertThat(database.query("SHOW CREATE TABLE orders").get(0).get(1))
        .contains("`revision` bigint", "`added` int");
    assertThat(Leftovers.in(database)).as("all but the retained table is gone").hasSize(1);
  }
}
