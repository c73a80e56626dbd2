/**
 * Where commands read and edit work: a cluster, or the state folders of {@code tablewright run}. A
 * state folder holds no password, and only its owner can read it.
 */
@NullMarked
package io.tablewright.cli.store;

import org.jspecify.annotations.NullMarked;
