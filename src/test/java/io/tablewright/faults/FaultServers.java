package io.tablewright.faults;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;

/** The two shared servers of the fault tests. */
final class FaultServers {
  private FaultServers() {}

  static MySqlServer main() {
    return MySqlServer.shared(Version.V9_7);
  }

  /** Rows reach this one by LOAD DATA, and the main one by INSERT. */
  static MySqlServer other() {
    return MySqlServer.shared(Version.V9_7, "--local-infile=ON");
  }
}
