/**
 * The format {@code routing.json}, and how a move changes it. The operator writes it to a
 * ConfigMap, and the command line to a file.
 */
@NullMarked
package io.tablewright.binding.routing;

import org.jspecify.annotations.NullMarked;
