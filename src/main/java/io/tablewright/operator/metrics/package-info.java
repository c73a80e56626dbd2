/**
 * Collects the engine's chunk, sync and stall times into Prometheus histograms. The number of
 * series is fixed, however much work there is.
 */
@NullMarked
package io.tablewright.operator.metrics;

import org.jspecify.annotations.NullMarked;
