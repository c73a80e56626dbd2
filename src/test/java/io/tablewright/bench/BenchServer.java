package io.tablewright.bench;

import io.tablewright.testing.MySqlServer;

/**
 * The source's server in a benchmark. It has MySQL's defaults but for these, and its files are on
 * disk.
 */
enum BenchServer {
  ALONE("4G"),
  WITH_REPLICA("4G"),
  /** Its buffer pool holds a quarter of 2,000,000 orders. */
  SMALL_POOL("160M");

  /** The lag above which every tool pauses. It is Tablewright's default. */
  static final int MAX_LAG_SECONDS = 10;

  private final String bufferPool;

  BenchServer(String bufferPool) {
    this.bufferPool = bufferPool;
  }

  /** Servers with the same number and options are shared between runs. */
  MySqlServer get(int number) {
    return MySqlServer.shared(MySqlServer.Version.DEFAULT, options("server" + number));
  }

  String[] options(String reportedHost) {
    return new String[] {
      "--innodb-buffer-pool-size=" + bufferPool,
      "--innodb-buffer-pool-chunk-size=32M",
      "--innodb-redo-log-capacity=2G",
      "--innodb-use-native-aio=ON",
      "--report-host=" + reportedHost
    };
  }
}
