package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Digests;
import io.tablewright.mysql.sql.Sql;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * An application that transfers money between accounts, and opens and closes customers, whose cards
 * and charges go by cascades. Each teller numbers its commits in the database and records its rows
 * after each, so that any copy can be compared with the state that it claims to be.
 */
public final class Bank implements AutoCloseable {
  private static final int TELLERS = 2;
  private static final int ACCOUNTS = 150;
  private static final int MAX_COMMITS = 20_000;

  private final List<Teller> tellers = new ArrayList<>();
  private final List<Thread> threads = new ArrayList<>();
  private final boolean usesXa;
  private volatile boolean running;

  public Bank(TestDatabase database, boolean usesXa) {
    this.usesXa = usesXa;
    database.execute(
        """
        CREATE TABLE teller (teller INT PRIMARY KEY, commits INT NOT NULL);
        CREATE TABLE account (id INT PRIMARY KEY, teller INT NOT NULL, balance INT NOT NULL, place INT NOT NULL, UNIQUE (teller, place));
        CREATE TABLE customer (id INT PRIMARY KEY, teller INT NOT NULL);
        CREATE TABLE card (id INT PRIMARY KEY, teller INT NOT NULL, customer INT NOT NULL, FOREIGN KEY (customer) REFERENCES customer (id) ON DELETE CASCADE);
        CREATE TABLE charge (id INT PRIMARY KEY, teller INT NOT NULL, card INT NOT NULL, FOREIGN KEY (card) REFERENCES card (id) ON DELETE CASCADE)
        """);
    IntStream.range(0, TELLERS).forEach(id -> tellers.add(new Teller(id, database)));
  }

  private final class Teller {
    private final int id;
    private final Random random;
    private final Map<Integer, Integer> balances = new TreeMap<>();
    private final Map<Integer, Integer> places = new TreeMap<>();
    private final Set<Integer> customers = new TreeSet<>();

    /** Each card has one charge, with the same id. */
    private final Map<Integer, Integer> cardHolders = new TreeMap<>();

    private final List<String> states = new CopyOnWriteArrayList<>();
    private volatile TestDatabase database;

    Teller(int id, TestDatabase database) {
      this.id = id;
      this.database = database;
      random = new Random(id);
      List<String> statements =
          new ArrayList<>(List.of("INSERT INTO teller VALUES (%d, 0)".formatted(id)));
      for (int i = 0; i < ACCOUNTS; i++) {
        balances.put(i * TELLERS + id, 100);
        places.put(i * TELLERS + id, i);
      }
      statements.add(
          "INSERT INTO account VALUES "
              + Sql.list(
                  places.keySet(),
                  account -> "(%d, %d, 100, %d)".formatted(account, id, places.get(account))));
      IntStream.range(-10, 0).forEach(i -> open(i * TELLERS + id, statements));
      database.execute(String.join("; ", statements));
      states.add(state());
    }

    private void open(int customer, List<String> statements) {
      customers.add(customer);
      cardHolders.put(customer, customer);
      statements.add(
          "INSERT INTO customer VALUES (%1$d, %2$d); INSERT INTO card VALUES (%1$d, %2$d, %1$d); INSERT INTO charge VALUES (%1$d, %2$d, %1$d)"
              .formatted(customer, id));
    }

    private int any(Collection<Integer> ids) {
      return List.copyOf(ids).get(random.nextInt(ids.size()));
    }

    void commit(Connection connection) {
      int number = states.size();
      List<String> statements =
          new ArrayList<>(
              List.of("UPDATE teller SET commits = %d WHERE teller = %d".formatted(number, id)));
      int from = any(balances.keySet());
      int to = any(balances.keySet());
      balances.merge(from, -7, Integer::sum);
      balances.merge(to, 7, Integer::sum);
      // The two accounts also swap a unique value, which chunks from different moments then hold
      // twice.
      places.put(from, places.put(to, places.get(from)));
      statements.add("UPDATE account SET place = -1 WHERE id = " + from);
      Stream.of(to, from)
          .forEach(
              account ->
                  statements.add(
                      "UPDATE account SET balance = %d, place = %d WHERE id = %d"
                          .formatted(balances.get(account), places.get(account), account)));
      if (number % 3 == 0) {
        open(number * TELLERS + id, statements);
        int card = any(cardHolders.keySet());
        int closed = any(customers);
        statements.add(
            "UPDATE card SET customer = %d WHERE id = %d; DELETE FROM customer WHERE id = %1$d"
                .formatted(closed, card));
        cardHolders.put(card, closed);
        customers.remove(closed);
        cardHolders.values().removeIf(holder -> holder == closed);
      }
      states.add(state());
      String body = String.join("; ", statements);
      if (usesXa && id == 0) {
        Jdbc.execute(
            connection,
            "XA START '%1$s'; %2$s; XA END '%1$s'; XA PREPARE '%1$s'"
                .formatted(database.name(), body));
        LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        Jdbc.execute(connection, "XA COMMIT '%s'".formatted(database.name()));
      } else {
        commitWithRetry(connection, body);
      }
    }

    /**
     * The table locks of a backup that takes positions can make a transaction the victim of a
     * deadlock.
     */
    private static void commitWithRetry(Connection connection, String body) {
      for (int tries = 1; ; tries++) {
        try {
          Jdbc.execute(connection, "BEGIN; " + body + "; COMMIT");
          return;
        } catch (Jdbc.Failure e) {
          if (tries == 10 || !e.getMessage().contains("Deadlock")) {
            throw e;
          }
        }
      }
    }

    private String state() {
      return Digests.of(
          List.of(
              balances.toString(),
              places.toString(),
              customers.toString(),
              cardHolders.toString(),
              cardHolders.keySet().toString()));
    }

    void assertRecorded(List<TestDatabase> copy) {
      Map<Integer, Integer> copiedBalances = read(copy, "id, balance FROM account");
      assertThat(copiedBalances.values().stream().mapToInt(balance -> balance).sum())
          .as("the total of teller %d", id)
          .isEqualTo(100 * ACCOUNTS);
      int commits = read(copy, "teller, commits FROM teller").get(id);
      String found =
          Digests.of(
              Stream.of(
                      copiedBalances,
                      read(copy, "id, place FROM account"),
                      read(copy, "id, 0 FROM customer").keySet(),
                      read(copy, "id, customer FROM card"),
                      read(copy, "id, 0 FROM charge").keySet())
                  .map(Object::toString)
                  .toList());
      assertThat(found)
          .as("the rows after commit %d of teller %d", commits, id)
          .isEqualTo(states.get(commits));
    }

    private Map<Integer, Integer> read(List<TestDatabase> copy, String query) {
      Map<Integer, Integer> values = new TreeMap<>();
      copy.forEach(
          shard ->
              shard
                  .query("SELECT " + query + " WHERE teller = " + id)
                  .forEach(
                      row ->
                          assertThat(
                                  values.put(
                                      Integer.valueOf(row.get(0)), Integer.valueOf(row.get(1))))
                              .as("a second row %s", row)
                              .isNull()));
      return values;
    }
  }

  public TestDatabase database() {
    return tellers.get(0).database;
  }

  /** Has each teller write to the shard with its number, which must already have its rows. */
  public Bank spreadOver(List<TestDatabase> shards) {
    tellers.forEach(teller -> teller.database = shards.get(teller.id % shards.size()));
    return this;
  }

  public Bank start() {
    running = true;
    for (Teller teller : tellers) {
      Thread thread =
          new Thread(
              () ->
                  Jdbc.using(
                      teller.database.connect(),
                      connection -> {
                        Jdbc.execute(connection, "SET transaction_isolation = 'READ-COMMITTED'");
                        while (running && teller.states.size() < MAX_COMMITS) {
                          teller.commit(connection);
                          LockSupport.parkNanos(Duration.ofMillis(25).toNanos());
                        }
                        return true;
                      }),
              "teller");
      thread.setDaemon(true);
      thread.start();
      threads.add(thread);
    }
    return this;
  }

  /**
   * Asserts that the databases together hold, for each teller, the rows that it had after one of
   * its commits.
   */
  public void assertWasOnceEqualTo(TestDatabase... copy) {
    tellers.forEach(teller -> teller.assertRecorded(List.of(copy)));
  }

  /** Stops the tellers, none of which may have met an error. */
  public void stop() {
    assertThat(threads).allMatch(Thread::isAlive, "still writing");
    close();
  }

  @Override
  public void close() {
    running = false;
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .until(() -> threads.stream().noneMatch(Thread::isAlive));
    threads.clear();
  }
}
