package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;

/** What every end-to-end test starts with: a running operator, and a namespace of its own. */
abstract class EndToEnd {
  @AutoClose final TestNamespace site = new TestNamespace();
  OperatorProcess operator;

  @BeforeEach
  void findOperator() {
    operator = OperatorProcess.shared();
  }

  @AfterEach
  void noPasswordWasLogged() {
    assertThat(operator.log()).doesNotContain(MySqlServer.PASSWORD);
  }

  /** As {@code kill -9}, and a new process after it. */
  void killAndRestartOperator() {
    operator.close();
    operator = OperatorProcess.shared();
  }

  static String idType(TestDatabase database) {
    return database.value(
        "SELECT DATA_TYPE FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND"
            + " TABLE_NAME = 'orders' AND COLUMN_NAME = 'id'");
  }

  /** How many connections the database's own account has open, which only the operator uses. */
  static int operatorConnections(TestDatabase database) {
    return database
        .server()
        .query(
            "SELECT ID FROM performance_schema.processlist WHERE USER = '%s'"
                .formatted(database.name()))
        .size();
  }
}
