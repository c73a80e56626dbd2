/**
 * The operator's settings, and the error that ends the process when it is installed wrongly. The
 * names of the settings are public and must not change.
 */
@NullMarked
package io.tablewright.operator.config;

import org.jspecify.annotations.NullMarked;
