package io.tablewright.mysql.check.finding;

import java.util.List;

/** One check of a server. It writes nothing. */
public interface Check {
  /** The subject, as the output of {@code tablewright doctor} names it. */
  String name();

  List<Finding> run(CheckedServer server);
}
