package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.move.request.MoveSelection;
import java.util.List;

/**
 * A shop on three databases that foreign keys, triggers, views and programs join, and an empty
 * database for it on another server. Each write to the shop's orders is logged in the second
 * database, and each write to the third's invoices updates a total in the first.
 */
public final class RelatedDatabases implements AutoCloseable {
  private static final String SCHEMA =
      """
      CREATE DATABASE SHOP_log CHARACTER SET latin1 COLLATE latin1_german1_ci;
      CREATE DATABASE SHOP_billing;
      CREATE TABLE total (id INT PRIMARY KEY, writes INT NOT NULL);
      INSERT INTO total VALUES (1, 0);
      CREATE TABLE customer (id INT AUTO_INCREMENT PRIMARY KEY, code INT NOT NULL, UNIQUE (code));
      INSERT INTO customer VALUES (1, 10), (2, 20), (3, 30), (50, 500);
      DELETE FROM customer WHERE id = 50;
      CREATE TABLE SHOP_log.entry (order_id INT NOT NULL, revision INT NOT NULL, KEY (order_id));
      CREATE TABLE SHOP_billing.customer (id INT AUTO_INCREMENT PRIMARY KEY, code INT NOT NULL,
        FOREIGN KEY (code) REFERENCES SHOP.customer (code) ON DELETE CASCADE ON UPDATE CASCADE);
      INSERT INTO SHOP_billing.customer (code) VALUES (10), (20), (20), (30);
      CREATE TABLE note (id INT PRIMARY KEY, payer INT,
        FOREIGN KEY (payer) REFERENCES SHOP_billing.customer (id) ON DELETE SET NULL);
      INSERT INTO note VALUES (1, 1), (2, 2);
      CREATE FUNCTION SHOP_billing.twice(n INT) RETURNS INT DETERMINISTIC RETURN 2 * n;
      CREATE VIEW SHOP_log.entries AS SELECT COUNT(*) n FROM SHOP_log.entry;
      CREATE VIEW SHOP_billing.report AS SELECT SHOP_billing.twice(n) n FROM SHOP_log.entries;
      CREATE VIEW summary AS SELECT n FROM SHOP_billing.report;
      CREATE EVENT SHOP_log.tick ON SCHEDULE EVERY 1 DAY STARTS '2035-01-01' DO DO SHOP_billing.twice(1)\
      """;

  private final List<TestDatabase> sources;
  private final List<TestDatabase> targets;
  private final Writer orders;
  private final Writer invoices;

  public RelatedDatabases(MySqlServer from, MySqlServer to, int rows) {
    TestDatabase shop = from.createDatabase();
    sources = withFurther(shop);
    targets = withFurther(TestDatabase.create(to, shop.name()));
    for (String statement : SCHEMA.replace("SHOP", shop.name()).split(";\n", -1)) {
      shop.execute(statement);
    }
    orders = Writer.on(shop, "orders").createTable().seed(rows);
    invoices = Writer.on(sources.get(2), "orders").createTable().seed(rows);
    for (String event : List.of("INSERT", "UPDATE", "DELETE")) {
      String row = event.equals("DELETE") ? "OLD" : "NEW";
      shop.execute(
          "CREATE TRIGGER on_%s AFTER %1$s ON orders FOR EACH ROW INSERT INTO %s_log.entry VALUES (%s.id, %3$s.revision)"
              .formatted(event, shop.name(), row));
      sources
          .get(2)
          .execute(
              "CREATE TRIGGER on_%s AFTER %1$s ON orders FOR EACH ROW UPDATE %s.total SET writes = writes + 1"
                  .formatted(event, shop.name()));
    }
  }

  private static List<TestDatabase> withFurther(TestDatabase shop) {
    shop.withProgramGrants().withGrantsOn(shop.name() + "_");
    return List.of(
        shop, shop.sibling(shop.name() + "_log"), shop.sibling(shop.name() + "_billing"));
  }

  /** The shop, the log and the billing database. */
  public List<TestDatabase> sources() {
    return sources;
  }

  public List<TestDatabase> targets() {
    return targets;
  }

  public MoveSelection selection() {
    return MoveSelection.ALL.withPrograms().withDatabases(List.of(sources.get(0).name() + "_*"));
  }

  /** The writers of the shop's orders and of the billing database's. */
  public List<Writer> writers() {
    return List.of(orders, invoices);
  }

  /** Sends the writers to the sources, or to the targets. */
  public void reroute(boolean back) {
    List<TestDatabase> serving = back ? sources : targets;
    orders.reroute(_customer -> serving.get(0));
    invoices.reroute(_customer -> serving.get(2));
  }

  /** Stops the writers, and asserts that these databases hold what they and the triggers wrote. */
  public void assertServedBy(List<TestDatabase> serving) {
    orders.assertMatches(serving.get(0));
    invoices.assertMatches(serving.get(2));
    assertThat(serving.get(0).value("SELECT n FROM summary")).isEqualTo("" + 2 * orders.changes());
    assertThat(serving.get(0).value("SELECT writes FROM total")).isEqualTo("" + invoices.changes());
    for (TestDatabase log : List.of(sources.get(1), targets.get(1))) {
      assertThat(
              log.value(
                  "SELECT STATUS FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE()"))
          .isEqualTo(serving.contains(log) ? "ENABLED" : "DISABLED");
    }
  }

  @Override
  public void close() {
    writers().forEach(Writer::close);
    sources.forEach(TestDatabase::close);
    targets.forEach(TestDatabase::close);
  }
}
