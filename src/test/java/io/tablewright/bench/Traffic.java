package io.tablewright.bench;

import java.util.Map;
import java.util.function.Supplier;

/** What the application does during a run. */
interface Traffic {
  Traffic NONE = _rig -> Map::of;

  /** Starts writing. The result stops it, and gives the figures. */
  Supplier<Map<Figure, Double>> start(BenchDatabases rig);
}
