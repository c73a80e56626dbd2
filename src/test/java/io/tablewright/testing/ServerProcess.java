package io.tablewright.testing;

import java.net.InetSocketAddress;
import org.junit.jupiter.api.Assumptions;

/** One mysqld and its data, in Docker or local. The port stays the same across restarts. */
interface ServerProcess extends AutoCloseable {
  /** Starts the server on its existing data, without waiting until it accepts connections. */
  void start();

  /** Kills the server without a clean shutdown, and waits until the process has exited. */
  void kill();

  boolean isAlive();

  String log();

  /** Where another server reaches this one. */
  InetSocketAddress addressForServers();

  /** Kills the server and deletes its data. */
  @Override
  void close();

  /** Copies the data of the stopped server, and returns an action that puts the copy back. */
  default Runnable snapshot() {
    return Assumptions.abort("Only a local server's data can be copied.");
  }
}
