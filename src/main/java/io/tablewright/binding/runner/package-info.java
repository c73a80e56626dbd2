/**
 * Drives one job for the operator, a worker or the command line. Each of these hosts supplies the
 * interfaces in this package, and calls {@code LocalRunner.poll} until the job ends.
 *
 * <p>No cutover starts while the job's inputs cannot be read or a dependency is incomplete. Nothing
 * here uses a Kubernetes client.
 */
@NullMarked
package io.tablewright.binding.runner;

import org.jspecify.annotations.NullMarked;
