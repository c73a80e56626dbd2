package io.tablewright.faults;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;

/** The two shared servers of the fault tests. */
final class FaultServers {
  private FaultServers() {}

  static MySqlServer main() {
    return MySqlServer.shared(Version.DEFAULT);
  }

  /**
   * Has local_infile on, so a move loads rows by LOAD DATA here, and by INSERT on the main server.
   */
  static MySqlServer other() {
    return MySqlServer.shared(Version.DEFAULT, "--local-infile=ON");
  }
}
