package io.tablewright.mysql.connection;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Statements that are sent in one request, so that the server finishes them even if the client
 * dies. The server stops at the first statement that fails. {@link DdlLog} logs the time of each
 * DDL statement.
 */
public final class StatementBatch {
  private final List<List<String>> requests = new ArrayList<>(List.of(new ArrayList<>()));

  private Consumer<ResultRow> rowConsumer = _row -> {};

  /** Adds the batch's one query, whose rows go to the consumer if the reply arrives. */
  public StatementBatch addQuery(String query, Consumer<ResultRow> consumer) {
    rowConsumer = consumer;
    return add(query);
  }

  public StatementBatch add(String statement) {
    requests.get(requests.size() - 1).add(statement);
    return this;
  }

  public StatementBatch addFirst(String statement) {
    requests.get(0).add(0, statement);
    return this;
  }

  /**
   * Puts the following statements into a new request, because the previous statement must be the
   * last of its request.
   */
  public StatementBatch startNewRequest() {
    requests.add(new ArrayList<>());
    return this;
  }

  public int size() {
    return requests.stream().mapToInt(List::size).sum();
  }

  public void run(Session session) {
    requests.stream()
        .filter(statements -> !statements.isEmpty())
        .forEach(statements -> session.executeAll(statements, rowConsumer));
  }
}
