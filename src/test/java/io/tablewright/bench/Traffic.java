package io.tablewright.bench;

import java.util.Map;
import java.util.function.Supplier;

/** What the application does during a run. */
interface Traffic {
  Traffic NONE = _databases -> Map::of;

  /** Starts writing. The returned supplier stops the writes, and gives their measurements. */
  Supplier<Map<Measurement, Double>> start(BenchDatabases databases);
}
