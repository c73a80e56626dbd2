package io.tablewright.mysql.connection;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Statements that are sent together, so that the server finishes them even if the client dies. */
public final class StatementBatch {
  private final List<List<String>> sendings = new ArrayList<>(List.of(new ArrayList<>()));

  private Consumer<ResultRow> answers = _row -> {};

  /** Adds the batch's one query, whose rows go to the consumer if the reply arrives. */
  public StatementBatch ask(String query, Consumer<ResultRow> consumer) {
    answers = consumer;
    return add(query);
  }

  public StatementBatch add(String statement) {
    sendings.get(sendings.size() - 1).add(statement);
    return this;
  }

  public StatementBatch addFirst(String statement) {
    sendings.get(0).add(0, statement);
    return this;
  }

  /** Sends what follows by itself, for a statement that must be the last of its text. */
  public StatementBatch cut() {
    sendings.add(new ArrayList<>());
    return this;
  }

  public int size() {
    return sendings.stream().mapToInt(List::size).sum();
  }

  public void run(Session session) {
    sendings.stream()
        .filter(statements -> !statements.isEmpty())
        .forEach(statements -> session.executeAll(statements, answers));
  }
}
