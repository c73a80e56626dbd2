package io.tablewright.testing;

import java.net.InetSocketAddress;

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
}
