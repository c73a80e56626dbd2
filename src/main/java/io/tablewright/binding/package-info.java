/**
 * Binds the resources to the engine: specs become jobs and controls, and a job's status becomes the
 * resource's status.
 *
 * <p>The operator, its workers and the command line all use it, so they read a manifest and drive
 * its job alike. Nothing here writes to the API server.
 */
@NullMarked
package io.tablewright.binding;

import org.jspecify.annotations.NullMarked;
