/**
 * Threads, waits and a monotonic clock. Every wait here ends with a {@code CancellationException}
 * when its thread is interrupted, so work is stopped by interrupting its {@code TaskScope}.
 */
@NullMarked
package io.tablewright.common.concurrent;

import org.jspecify.annotations.NullMarked;
