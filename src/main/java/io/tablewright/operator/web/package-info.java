/**
 * Serves the probes, the metrics and the status page from every replica. All of it is read-only,
 * and the page listens on loopback only.
 */
@NullMarked
package io.tablewright.operator.web;

import org.jspecify.annotations.NullMarked;
