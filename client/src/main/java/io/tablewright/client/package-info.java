/**
 * Connection pools that follow Tablewright's {@code routing.json}. Start at {@link
 * io.tablewright.client.RoutedKeyspace}.
 */
@NullMarked
package io.tablewright.client;

import org.jspecify.annotations.NullMarked;
