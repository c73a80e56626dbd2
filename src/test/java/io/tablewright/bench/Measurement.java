package io.tablewright.bench;

import java.util.Locale;

/** What a run can measure, in the order of the report's columns. */
enum Measurement {
  SECONDS("Seconds", 1),
  PENDING("Pending", 1),
  COPYING("Copying", 1),
  STREAMING("Streaming", 1),
  VERIFYING("Verifying", 1),
  CUTOVER("Cutover", 1),
  SERVER_CPU("Source's processor s", 0),
  OPERATOR_CPU("Operator's processor s", 1),
  PLANNED("Plan ÷ time", 2),
  ETA("Half-time eta ÷ time left", 2),
  LAG("Longest lag s", 1),
  STALL("Stall ms", 0),
  MEMORY("Peak MiB", 0),
  CONNECTIONS("Connections", 0),
  STATUS("Status KiB", 1),
  WRITES("Writes/s", 0),
  P99("p99 ms", 0),
  LONGEST("Longest ms", 0),
  AT_CUTOVER("Longest in last 2 s", 0);

  final String heading;
  private final int decimals;

  Measurement(String heading, int decimals) {
    this.heading = heading;
    this.decimals = decimals;
  }

  String format(double value) {
    return String.format(
        Locale.ROOT, "%." + (this == SECONDS && value < 10 ? 2 : decimals) + "f", value);
  }

  /** The measurement that holds the time spent in this status phase. */
  static Measurement ofPhase(String phase) {
    return switch (phase) {
      case "Copying" -> COPYING;
      case "Streaming" -> STREAMING;
      case "Verifying" -> VERIFYING;
      case "AwaitingCutover", "CuttingOver" -> CUTOVER;
      default -> PENDING;
    };
  }
}
