/**
 * Runs work in this process for {@code tablewright run}, without Kubernetes. A run that is
 * interrupted or killed continues when the same command is repeated.
 */
@NullMarked
package io.tablewright.cli.standalone;

import org.jspecify.annotations.NullMarked;
