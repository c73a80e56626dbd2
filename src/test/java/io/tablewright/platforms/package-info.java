/**
 * Tests of the setups in which Tablewright runs: MySQL versions, clusters, proxies, filtered
 * replicas, limited accounts, and stock servers that are set up like managed services.
 */
package io.tablewright.platforms;
