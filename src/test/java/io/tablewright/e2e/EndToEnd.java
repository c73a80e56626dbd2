package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;

/** The base class of end-to-end tests: a running operator, and a new namespace for each test. */
abstract class EndToEnd {
  @AutoClose final TestNamespace namespace = new TestNamespace();
  OperatorProcess operator;

  @BeforeEach
  void findOperator() {
    operator = OperatorProcess.shared();
  }

  @AfterEach
  void noPasswordWasLogged() {
    assertThat(operator.log()).doesNotContain(MySqlServer.PASSWORD);
  }

  /** Kills the operator with SIGKILL, and starts a new process. */
  void killAndRestartOperator() {
    operator.close();
    operator = OperatorProcess.shared();
  }

  static String idType(TestDatabase database) {
    return database.value(
        "SELECT DATA_TYPE FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND"
            + " TABLE_NAME = 'orders' AND COLUMN_NAME = 'id'");
  }

  /** Counts the open connections of the database's account, which only the operator uses. */
  static int operatorConnections(TestDatabase database) {
    return database
        .server()
        .query(
            "SELECT ID FROM performance_schema.processlist WHERE USER = '%s'"
                .formatted(database.name()))
        .size();
  }
}
