/** The operator's thread pools. Each is named for its purpose, and none is bounded. */
@NullMarked
package io.tablewright.operator.threads;

import org.jspecify.annotations.NullMarked;
