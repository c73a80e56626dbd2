/**
 * The command line. {@link io.tablewright.cli.Tablewright} is the entry point.
 *
 * <p>Manifests are validated by the CRDs' own rules and run by the operator's engine. A user's
 * mistake ends in a message and an exit code, never in a stack trace. Control characters in text
 * from a server or a file are escaped before printing.
 */
@NullMarked
package io.tablewright.cli;

import org.jspecify.annotations.NullMarked;
