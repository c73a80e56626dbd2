/**
 * What differs between a self-managed server and the managed services: how each is recognised, and
 * the remedies that its users can follow. Nothing here connects to a server.
 */
@NullMarked
package io.tablewright.mysql.platform;

import org.jspecify.annotations.NullMarked;
